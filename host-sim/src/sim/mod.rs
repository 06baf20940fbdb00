//! The simulator: devices on a radio, driven by one clock. A node is an index here.

mod bit_errors;
mod chance;
mod conditions;
mod device;
mod districts;
pub(crate) mod faults;
mod medium;
mod mesh;
mod noise;
mod radio;
mod run;
mod simulated;
mod station;
mod testbed;
mod timing;
mod transit;
mod verdict;

pub use conditions::Conditions;
pub use device::{Device, Polled, Report};
pub use mesh::Mesh;
pub use radio::Radio;
pub use run::{Progress, RunOptions};
pub use simulated::{Simulated, configured};
pub use testbed::{Testbed, testbed_on};

#[cfg(test)]
mod tests;

//! The proxmesh simulator: the code that runs on the nodes, on a simulated radio.
//!
//! This package is the `proxmesh` command. As a library it runs nodes that are written in Rust:
//! a [`Testbed`] holds them, on a [`Radio`] with some [`Topology`].
//!
//! ```
//! use proxmesh::{AutoNode, Objective, Setup};
//! use proxmesh_sim::{Radio, Testbed, Topology};
//!
//! struct Near(f32);
//!
//! impl Objective<1> for Near {
//!     fn value(&self, [x]: &[f32; 1]) -> f32 {
//!         0.5 * (x - self.0) * (x - self.0)
//!     }
//!
//!     fn gradient(&self, [x]: &[f32; 1]) -> [f32; 1] {
//!         [x - self.0]
//!     }
//! }
//!
//! let radio = Radio::new(Topology::from_edges(2, [[0, 1]]).with_loss(0.5), 1);
//! let mut pair = Testbed::new(radio, |id, boot| -> Result<AutoNode<Near, 1, 1>, _> {
//!     Setup::new(id, [1 - id]).start(Near(10.0 * id as f32), boot)
//! })?;
//! pair.run(100)?;
//! assert!(pair.estimates().iter().all(|x| (x[0] - 5.0).abs() < 1e-3));
//! # Ok::<(), proxmesh_sim::Error>(())
//! ```

mod board;
mod cli;
mod draws;
mod error;
mod examples;
mod experiment;
mod gateway;
mod heap;
mod input;
mod network;
mod number;
mod outcome;
mod output;
mod plan;
mod problem;
mod report;
mod scenario;
mod sim;
mod study;

use error::Warnings;
pub use error::{Error, Result};
pub use network::Topology;
pub use outcome::Traffic;
pub use sim::{Radio, Testbed};

/// For the command's `main` and the project's own tests. Any version may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::board::{Console, Emulator, Fault};
    pub use crate::cli::main;
    pub use crate::draws::Draws;
    pub use crate::error::Warnings;
    pub use crate::examples::ALL as EXAMPLES;
    pub use crate::experiment::{ALL as EXPERIMENTS, Rig, Squares, Trial, graphs};
    pub use crate::heap::Heap;
    pub use crate::network::{Graph, Topology};
    pub use crate::outcome::{Outcome, Status};
    pub use crate::plan::{Deployment, Provisioner, method_names};
    pub use crate::report::{Axis, Chart, Page, Tone};
    pub use crate::scenario::Scenario;
    pub use crate::sim::{
        Device, Polled, Radio, Report, RunOptions, Simulated, configured, testbed_on,
    };
}

//! Jobs turn a node's readings into its local cost, and a method's point into the user's units.
//!
//! Readings and estimates are `f64` in raw units. A job removes offset and scale in `f64`, so the
//! cost and the frames can work in `f32` or less on numbers of order one.
//!
//! This is a part of `proxmesh`. Only what that crate exports stays the same between versions.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod age;
mod any;
mod charger;
mod charging;
mod field;
mod job;
mod locate;
mod loss;
mod parameters;
mod partitioned;
mod plain;
mod program;
mod regression;
mod resource;
mod track;

pub use any::{AnyJob, SummableJob};
pub use charger::{Charger, ChargerObjective, ChargerParameters};
pub use charging::{Charging, ChargingObjective, ChargingParameters, VisitsParameters};
pub use field::{Field, FieldParameters};
pub use job::{BuildJob, Job, ReadingError};
pub use locate::{Locate, LocateParameters};
pub use loss::Fit;
pub use partitioned::{Partitioned, PartitionedParameters};
pub use plain::{Plain, Shared};
pub use program::{Program, ProgramParameters};
pub use regression::{Regression, RegressionParameters};
pub use resource::{Resource, ResourceParameters};
pub use track::{Evidence, Motion, TargetFilter, Track, TrackParameters};

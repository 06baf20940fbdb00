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

pub mod board;
pub mod cli;
pub mod draws;
pub mod experiment;
pub mod heap;
pub mod network;
pub mod outcome;
pub mod output;
pub mod plan;
pub mod problem;
pub mod report;
pub mod sim;
mod study;

pub mod error;
pub mod examples;
pub mod input;
pub mod scenario;

pub use error::{Error, Result, Warnings};
pub use network::Topology;
pub use outcome::Traffic;
pub use sim::{Radio, Testbed};

//! Microcontrollers on a lossy radio solve one optimization problem together, with no server.
//!
//! This is the one crate that firmware depends on. It needs neither `std` nor an allocator.
//!
//! Write a node's cost as an [`Objective`], and start it from a [`Setup`]. The [`Node`](node::Node)
//! reads no clock and does no I/O: your loop gives it the time and the frames that it hears.
//!
//! ```
//! use proxmesh::node::Boot;
//! use proxmesh::{AutoNode, Objective, Setup};
//!
//! /// Half the squared distance from this node's reading, so the network agrees on the mean.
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
//! let mut a: AutoNode<Near, 1, 1> = Setup::new(1, [2]).start(Near(20.0), Boot::default())?;
//! let mut b: AutoNode<Near, 1, 1> = Setup::new(2, [1]).start(Near(24.0), Boot::default())?;
//! while a.round() < 30 {
//!     let now = a.deadline().min(b.deadline());
//!     while let Some(frame) = a.poll(now) {
//!         b.receive(now, frame);
//!     }
//!     while let Some(frame) = b.poll(now) {
//!         a.receive(now, frame);
//!     }
//! }
//! let mut mean = [0.0];
//! a.estimate(&mut mean);
//! assert!((mean[0] - 22.0).abs() < 1e-3);
//! # Ok::<(), proxmesh::node::ConfigError>(())
//! ```
//!
//! The feature `defmt` makes errors and counters printable by [defmt](https://defmt.ferrous-systems.com).
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod objective;
mod setup;

pub use objective::{Objective, ObjectiveJob};
pub use setup::{AutoNode, Setup};

/// Costs, proximal operators and local solvers.
pub mod math {
    pub use proxmesh_math::{
        Buffer, BuildError, CapacityError, Composite, Cost, Curvature, Fixed, Prox, Pull, Real,
        Smooth, Storage, operator, share, solve, stack, surrogate,
    };
}

/// The distributed methods. [`Catalogued`](methods::Catalogued) plans and builds any of them.
pub mod methods {
    pub use proxmesh_methods::auto::{Parameters as AutoParameters, Quiet};
    pub use proxmesh_methods::consensus::dpgm::{Distances, ErrorBound};
    pub use proxmesh_methods::listed::*;
    pub use proxmesh_methods::shared::BlockAverage;
    pub use proxmesh_methods::{
        AnyMethod, BuildMethod, Catalogued, CostFacts, Coupling, Facts, GraphFacts, Method,
        SettingError,
    };
}

/// Jobs turn readings into a cost. The built-in ones are made from a stored [`Config`](node::Config).
pub mod jobs {
    pub use proxmesh_jobs::{
        AnyJob, BuildJob, Charging, Field, Job, Locate, Partitioned, Plain, Program, ReadingError,
        Regression, Resource, Shared,
    };
}

/// The node, and what it is told.
pub mod node {
    pub use proxmesh_methods::Direction;
    pub use proxmesh_node::{
        Boot, Config, ConfigError, Counters, Credentials, Discovery, Micros, Neighbour, Node,
        PlannedLink, Precision, Settings,
    };
}

/// What a driver needs to know about frames.
pub mod wire {
    pub use proxmesh_wire::secure::{Key, Session};
    pub use proxmesh_wire::{Format, MAX_FRAME, NodeId, WireError, serial};
}

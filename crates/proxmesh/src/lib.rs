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
//! | To write | See |
//! |---|---|
//! | a cost with nalgebra's vectors and matrices | [`VectorObjective`] |
//! | a node with another method, or with a built-in job | [`Setup::start_with`] |
//! | a job of your own | [`jobs::Job`] |
//! | a method of your own | [`methods::Method`] |
//!
//! The feature `defmt` makes errors and counters printable by [defmt](https://defmt.ferrous-systems.com).
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod objective;
mod setup;
mod vector_objective;

pub use objective::{Objective, ObjectiveJob};
pub use setup::{AutoNode, Setup};
pub use vector_objective::VectorObjective;

/// The version of nalgebra that [`VectorObjective`] uses.
pub use nalgebra;

/// Costs, proximal operators and local solvers.
pub mod math {
    pub use proxmesh_math::{
        Buffer, BuildError, CapacityError, Composite, Cost, Curvature, Fixed, Packable, Packed,
        Prox, Pull, Real, Recipe, Smooth, Storage, operator, share, solve, stack, surrogate,
    };

    /// Arithmetic on slices, with the same bits on every target. Each function works on the
    /// shortest of its slices.
    pub mod vector {
        pub use proxmesh_math::vector::{
            add_scaled, copy, distance, dot, largest, norm, scale, set_scaled,
        };
    }
}

/// The distributed methods. [`Catalogued`](methods::Catalogued) plans and builds any of them.
pub mod methods {
    pub use proxmesh_methods::auto::{Parameters as AutoParameters, Quiet};
    pub use proxmesh_methods::consensus::ddpg::Multipliers;
    pub use proxmesh_methods::consensus::dpgm::{Distances, ErrorBound};
    pub use proxmesh_methods::listed::*;
    pub use proxmesh_methods::resource::decomposition::Decomposition;
    pub use proxmesh_methods::shared::{
        BlockAverage, Inbox, Selection, Silent, Weights, starting_point,
    };
    pub use proxmesh_methods::{
        AnyMethod, BuildMethod, Catalogued, Context, Convexity, CostFacts, Coupling, Facts,
        GraphFacts, Link, LinkState, Links, Message, Method, Part, Peak, Profile, Recipient,
        SettingError,
    };
    pub use rand_core::Rng;

    /// Each method's settings. Their fields are the keys of a scenario's `[method]`.
    ///
    /// Start from `default()`, and set the fields that you want. [`Catalogued::plan`] checks them and
    /// fills in the rest. [`Setup::start_with`](crate::Setup::start_with) has an example.
    pub mod settings {
        pub use proxmesh_methods::auto::Settings as AutoSettings;
        pub use proxmesh_methods::consensus::constant_step::Settings as ConstantStepSettings;
        pub use proxmesh_methods::consensus::ddpg::{ConstraintsIn, Settings as DdpgSettings};
        pub use proxmesh_methods::consensus::dgd::Settings as DgdSettings;
        pub use proxmesh_methods::consensus::dpgm::Settings as DpgmSettings;
        pub use proxmesh_methods::consensus::dppd::Settings as DppdSettings;
        pub use proxmesh_methods::consensus::successive::{
            Gradient, Model, Order, Settings as SuccessiveSettings,
        };
        pub use proxmesh_methods::partitioned::pcd::{HessianModel, Settings as PcdSettings};
        pub use proxmesh_methods::partitioned::pdd::{Settings as PddSettings, StepRule};
        pub use proxmesh_methods::resource::decomposition::Settings as DecompositionSettings;
        pub use proxmesh_methods::resource::dual_subgradient::Settings as DualSubgradientSettings;
        pub use proxmesh_methods::tree::Settings as TreeSettings;
    }
}

/// Jobs turn readings into a cost. A built-in one is made from its parameters, or from a stored
/// [`Config`](node::Config).
pub mod jobs {
    pub use proxmesh_jobs::{
        AnyJob, BuildJob, Charging, ChargingObjective, ChargingParameters, Field, FieldParameters,
        Fit, Job, Locate, LocateParameters, Partitioned, PartitionedParameters, Plain, Program,
        ProgramParameters, ReadingError, Regression, RegressionParameters, Resource,
        ResourceParameters, Shared, Track, TrackParameters,
    };
}

/// A shared upper limit that holds at every moment.
///
/// Give [`Node::new`](node::Node::new) the method [`Allowances`](limit::Allowances), and a job whose
/// [`consumer`](jobs::Job::consumer) bids and obeys its permits, such as a [`Charger`](limit::Charger).
pub mod limit {
    pub use proxmesh_jobs::{Charger, ChargerObjective, ChargerParameters};
    pub use proxmesh_math::consumer::{Bids, Consumer, Permit};
    pub use proxmesh_methods::allowance::{AllowanceParameters, Allowances};
}

/// The node, and what it is told.
pub mod node {
    pub use proxmesh_methods::Direction;
    pub use proxmesh_node::{
        Boot, Config, ConfigError, Counters, Credentials, Discovery, Health, Micros, Neighbour,
        Node, PlannedLink, Precision, Settings, State, Timing,
    };
}

/// What a driver needs to know about frames.
pub mod wire {
    pub use proxmesh_wire::secure::{Aes128, Key, Session, SoftwareAes, cipher};
    pub use proxmesh_wire::{
        Fingerprint, Format, FrameVersion, MAX_FRAME, NodeId, WireError, serial,
    };
}

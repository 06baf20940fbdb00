//! The images that `cargo xtask flash` chooses from: `admm` on one job each, and `tree`, all in `f32`.
//!
//! Each has room for 13 neighbours, which is discovery's largest table and its spare slot, and fits
//! the 128 KiB of RAM of an nRF52833.

use proxmesh_math::Fixed;
use proxmesh_methods::allowance::Allowances;
#[doc(hidden)]
pub use proxmesh_methods::census::Census;
use proxmesh_methods::listed::{Auto, AutoTied};
use proxmesh_node::{Config, ConfigError, Discovery};

use crate::Image;

pub(crate) const NEIGHBOURS: usize = Discovery::LARGEST_TABLE as usize + 1;

/// `auto`, for a plan whose limit stays whole when nodes are off.
type CountingAuto<T, S> = Census<T, S, Auto<T, S>>;

macro_rules! images {
    ($($(#[$doc:meta])* $job:ident: $method:ident, $unknowns:literal x $rows:expr,)+) => {$(
        $(#[$doc])*
        pub struct $job;

        impl Image for $job {
            type Real = f32;
            type Storage = Fixed<$unknowns, NEIGHBOURS>;
            type Method = $method<f32, Self::Storage>;
            type Job = proxmesh_jobs::$job<f32, Fixed<$unknowns, { $rows }>>;

            fn job(config: &Config<'_>) -> Result<Self::Job, ConfigError> {
                config.build_job()
            }
        }
    )+};
}

images! {
    /// A field of up to degree 3.
    Field: Auto, 10 x NEIGHBOURS,
    /// Up to 12 targets in a plane, or 8 in space.
    Locate: Auto, 24 x NEIGHBOURS,
    /// Up to 19 regressors. With a Huber or logistic fit, up to 64 rows in a time step.
    Regression: Auto, 20 x 64,
    /// A car's charging plan of up to 64 slots, or a charger's of up to 13 visits.
    Charging: CountingAuto, 64 x NEIGHBOURS,
    /// A live charger, with up to 288 prices.
    Charger: Allowances, 288 x NEIGHBOURS,
    /// A program of up to 32 shared unknowns, with up to 32 rows at a node.
    Program: Auto, 32 x 32,
    /// A program that shares resources, with up to 23 unknowns and sums together, and 24 rows.
    Resource: Auto, 24 x 24,
    /// A program of up to 24 unknowns, a node's own and its neighbours', and 24 rows.
    Partitioned: AutoTied, 24 x 24,
}

/// `tree` on a field, on ranges or on a regression, with up to 10 unknowns and 64 rows in a time step.
pub struct Tree;

impl Image for Tree {
    type Real = f32;
    // The motion model adds an uncertainty to the estimate of each of five targets.
    type Storage = Fixed<15, NEIGHBOURS>;
    type Method = proxmesh_methods::listed::Tree<f32, Self::Storage>;
    type Job = proxmesh_jobs::SummableJob<f32, Fixed<10, 64>>;

    fn job(config: &Config<'_>) -> Result<Self::Job, ConfigError> {
        config.build_job()
    }
}

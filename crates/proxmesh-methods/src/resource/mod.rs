//! Methods for nodes that each have their own variables, and share sums.
//!
//! They run on a [`Dual`](proxmesh_math::share::Dual) cost. Their estimate is the node's prices, and
//! its plan stays with that cost.

pub mod ddpm;
pub mod decomposition;
pub mod dual_subgradient;
pub mod rsdd;

mod stopping;

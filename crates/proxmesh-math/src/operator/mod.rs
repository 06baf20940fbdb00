//! Functions to build costs from. Each is [`Smooth`](crate::Smooth), [`Prox`](crate::Prox) or both.
//!
//! Your own function joins them by implementing either trait:
//!
//! ```
//! use proxmesh_math::operator::LeastSquares;
//! use proxmesh_math::solve::Budget;
//! use proxmesh_math::{Composite, Cost, Fixed, Prox, Pull};
//!
//! /// A price on what is drawn, and none on what is fed back: Σ price · max(x, 0).
//! struct Tariff {
//!     price: f32,
//! }
//!
//! impl Prox<f32> for Tariff {
//!     fn value(&self, x: &[f32]) -> f32 {
//!         x.iter().map(|x| self.price * x.max(0.0)).sum()
//!     }
//!
//!     fn prox(&self, step: f32, x: &mut [f32]) {
//!         x.iter_mut().for_each(|x| *x -= x.min(step * self.price).max(0.0));
//!     }
//! }
//!
//! let wishes = LeastSquares { rows: &[1.0, 0.0, 0.0, 1.0], targets: &[3.0, -2.0] };
//! let mut cost = Composite::<f32, Fixed<2, 0>, _, _>::new(2, wishes, Tariff { price: 1.0 })?;
//! let mut x = [0.0; 2];
//! cost.prox(Pull { weight: 0.0, linear: &[0.0; 2] }, &mut x, Budget::tight(100))?;
//! assert!((x[0] - 2.0).abs() < 1e-5 && (x[1] + 2.0).abs() < 1e-5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ball;
mod bounds;
mod conjugate;
mod elastic_net;
mod group;
mod half_space;
mod hinge;
mod huber;
mod indicator;
mod l1;
mod l2;
mod least_squares;
mod linear;
mod log_barrier;
mod log_penalty;
mod logistic;
mod polyhedral;
mod quadratic;
mod scratch;
mod separable;
mod simplex;
mod sum;
mod zero;

pub use ball::Ball;
pub use bounds::Bounds;
pub use conjugate::{Conjugate, Fenchel};
pub use elastic_net::ElasticNet;
pub use group::{GroupL2, SparseGroup};
pub use half_space::HalfSpace;
pub use hinge::Hinge;
pub use huber::{Huber, HuberPenalty};
pub use l1::L1;
pub use l2::{L2, SquaredL2};
pub use least_squares::LeastSquares;
pub use linear::Linear;
pub use log_barrier::LogBarrier;
pub use log_penalty::{LogConcave, LogPenalty};
pub use logistic::Logistic;
pub use polyhedral::Polyhedral;
pub use quadratic::Quadratic;
pub use separable::{Penalty, Separable};
pub use simplex::Simplex;
pub use sum::{Regularized, Split, Sum};
pub use zero::Zero;

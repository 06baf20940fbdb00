//! Functions to build costs from. Each is [`Smooth`](crate::Smooth), [`Prox`](crate::Prox) or both.

mod bounds;
mod l1;
mod l2;
mod least_squares;
mod quadratic;
mod separable;
mod zero;

pub use bounds::Bounds;
pub use l1::L1;
pub use l2::{L2, SquaredL2};
pub use least_squares::LeastSquares;
pub use quadratic::Quadratic;
pub use separable::{Penalty, Separable};
pub use zero::Zero;

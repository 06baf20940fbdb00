//! Central solvers for the judges. They work in `f64`, and share no solver with the nodes.

mod fit;
mod qp;

pub(super) use fit::{Penalties, Sample, fit, loss};
pub(super) use qp::Qp;

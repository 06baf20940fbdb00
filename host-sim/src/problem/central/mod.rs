//! Central solvers for the judges. They work in `f64`, and share no solver with the nodes.

mod fit;
mod qp;

pub(crate) use fit::{Penalties, Sample, fit, loss};
pub(crate) use qp::Qp;

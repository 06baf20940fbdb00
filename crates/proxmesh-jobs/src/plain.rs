//! A job for a cost of your own.

use proxmesh_math::{Cost, Real};

use crate::Job;

/// Any cost as a job. It takes no readings, and its estimate is the cost's own x.
#[derive(Clone, Debug)]
pub struct Plain<C>(pub C);

impl<T: Real, C: Cost<T>> Job<T> for Plain<C> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        &mut self.0
    }

    fn outputs(&self) -> usize {
        self.0.dimension()
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        estimate.iter_mut().zip(x).for_each(|(estimate, x)| *estimate = x.to_f64());
    }
}

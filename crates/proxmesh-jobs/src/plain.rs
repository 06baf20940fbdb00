//! Jobs for a cost or a share of your own.

use proxmesh_math::share::{Dual, Share};
use proxmesh_math::{Cost, Real, Storage};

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

/// Any share of a resource as a job. It takes no readings, and its estimate is the node's plan.
pub struct Shared<T: Real, S: Storage, R>(pub Dual<T, S, R>);

impl<T: Real, S: Storage, R: Share<T>> Job<T> for Shared<T, S, R> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        &mut self.0
    }

    fn outputs(&self) -> usize {
        self.0.plan().len()
    }

    fn express(&self, _: &[T], estimate: &mut [f64]) {
        estimate.iter_mut().zip(self.0.plan()).for_each(|(estimate, x)| *estimate = x.to_f64());
    }
}

//! The inexact proximal step of any smooth function plus an operator.

use super::{Accuracy, Budget, Solution, SolveError, Stop, error_bound};
use crate::vector::{copy, distance, norm};
use crate::{Buffer, CapacityError, Prox, Pull, Real, Smooth, Storage};

/// Accelerated proximal gradient descent, which drops its momentum whenever that points uphill.
pub struct ProximalGradient<T: Real, S: Storage> {
    start: S::Vector<T>,
    ahead: S::Vector<T>,
    next: S::Vector<T>,
}

impl<T: Real, S: Storage> ProximalGradient<T, S> {
    /// A solver for `dimension` unknowns.
    pub fn new(dimension: usize) -> Result<Self, CapacityError> {
        Ok(Self {
            start: Buffer::zeros(dimension)?,
            ahead: Buffer::zeros(dimension)?,
            next: Buffer::zeros(dimension)?,
        })
    }

    /// The number of unknowns.
    pub fn dimension(&self) -> usize {
        self.start.len()
    }

    /// x ≈ argmin `smooth` + `nonsmooth` + `pull`, starting from x.
    pub fn solve(
        &mut self,
        smooth: &dyn Smooth<T>,
        nonsmooth: &dyn Prox<T>,
        pull: Pull<'_, T>,
        x: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T> {
        let (start, ahead, next) = (&mut *self.start, &mut *self.ahead, &mut *self.next);
        if x.len() != start.len() || pull.linear.len() != start.len() {
            return Err(SolveError::Shape);
        }
        let curvature = smooth.curvature();
        let convexity = curvature.least + pull.weight;
        let lipschitz = curvature.most + pull.weight;
        // Any step is safe for a linear function.
        let step = if lipschitz > T::ZERO { T::ONE / lipschitz } else { T::ONE };
        copy(start, x);
        copy(ahead, x);
        let mut error = T::INFINITY;
        let mut run = T::ZERO;
        for iterations in 1..=budget.iterations {
            smooth.gradient(ahead, next);
            for ((next, &ahead), &linear) in next.iter_mut().zip(&*ahead).zip(pull.linear) {
                *next = ahead - step * (*next + pull.weight * ahead - linear);
            }
            nonsmooth.prox(step, next);
            let stride = distance(next, ahead);
            if !stride.is_finite() {
                return Err(SolveError::NonFinite);
            }
            // The whole cost has a subgradient at `next` that is no longer than stride / step.
            error = error_bound(stride / step, convexity);
            let settled = stride <= T::EPSILON * norm(next);
            if settled || budget.accepts(error, distance(next, start)) {
                copy(x, next);
                return Ok(Accuracy { stop: Stop::Converged, error, iterations });
            }
            let uphill = (ahead.iter().zip(&*next).zip(&*x))
                .fold(T::ZERO, |sum, ((&ahead, &next), &x)| sum + (ahead - next) * (next - x));
            run = if uphill > T::ZERO { T::ZERO } else { run + T::ONE };
            let momentum = run / (run + T::of(3.0));
            for ((ahead, x), &next) in ahead.iter_mut().zip(x.iter_mut()).zip(&*next) {
                *ahead = next + momentum * (next - *x);
                *x = next;
            }
        }
        Ok(Accuracy { stop: Stop::OutOfBudget, error, iterations: budget.iterations })
    }
}

//! A cost made of any smooth function and any operator.

use crate::solve::{Budget, ProximalGradient, Solution, exact};
use crate::{CapacityError, Cost, Prox, Pull, Real, Smooth, Storage};

/// The cost f + g. Its proximal step is solved inexactly, by [`ProximalGradient`].
pub struct Composite<T: Real, S: Storage, F, G> {
    /// f.
    pub smooth: F,
    /// g.
    pub nonsmooth: G,
    solver: ProximalGradient<T, S>,
}

impl<T: Real, S: Storage, F: Smooth<T>, G: Prox<T>> Composite<T, S, F, G> {
    /// f + g on `dimension` unknowns.
    pub fn new(dimension: usize, smooth: F, nonsmooth: G) -> Result<Self, CapacityError> {
        Ok(Self { smooth, nonsmooth, solver: ProximalGradient::new(dimension)? })
    }
}

impl<T: Real, S: Storage, F: Smooth<T>, G: Prox<T>> Cost<T> for Composite<T, S, F, G> {
    fn dimension(&self) -> usize {
        self.solver.dimension()
    }

    fn smooth(&self) -> &dyn Smooth<T> {
        &self.smooth
    }

    fn nonsmooth_value(&self, x: &[T]) -> T {
        self.nonsmooth.value(x)
    }

    fn prox_nonsmooth(&mut self, step: T, x: &mut [T], _: Budget<T>) -> Solution<T> {
        self.nonsmooth.prox(step, x);
        exact(x)
    }

    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        self.solver.solve(&self.smooth, &self.nonsmooth, pull, x, budget)
    }
}

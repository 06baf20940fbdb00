//! A linear function.

use crate::vector::{add_scaled, copy, dot};
use crate::{Curvature, Prox, Real, Smooth};

/// cᵀx. Its prox is a step down the slope.
#[derive(Clone, Copy, Debug)]
pub struct Linear<'a, T> {
    /// c, one entry per unknown.
    pub slope: &'a [T],
}

impl<T: Real> Smooth<T> for Linear<'_, T> {
    fn value(&self, x: &[T]) -> T {
        dot(self.slope, x)
    }

    fn gradient(&self, _: &[T], gradient: &mut [T]) {
        copy(gradient, self.slope);
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature::default()
    }
}

impl<T: Real> Prox<T> for Linear<'_, T> {
    fn value(&self, x: &[T]) -> T {
        dot(self.slope, x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        add_scaled(x, -step, self.slope);
    }
}

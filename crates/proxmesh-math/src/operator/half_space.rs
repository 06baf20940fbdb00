//! A half-space.

use super::indicator::indicator;
use crate::vector::{add_scaled, dot, dot_with_size};
use crate::{Prox, Real};

/// The indicator of aᵀx ≤ b. Its prox is x − a · max(0, aᵀx − b) / ‖a‖².
#[derive(Clone, Copy, Debug)]
pub struct HalfSpace<'a, T> {
    /// a, not zero.
    pub normal: &'a [T],
    /// b.
    pub limit: T,
}

impl<T: Real> Prox<T> for HalfSpace<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let (value, size) = dot_with_size(self.normal, x);
        indicator(value - self.limit, size)
    }

    fn prox(&self, _: T, x: &mut [T]) {
        // The second pass removes the rounding that a distant x leaves.
        for _ in 0..2 {
            let excess = dot(self.normal, x) - self.limit;
            if excess > T::ZERO {
                add_scaled(x, -excess / dot(self.normal, self.normal), self.normal);
            }
        }
    }
}

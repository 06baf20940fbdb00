//! A box.

use crate::{Prox, Real};

/// The indicator of `lower` ≤ x ≤ `upper`. Its prox clips each entry.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<'a, T> {
    /// One entry per unknown: −∞ for no bound.
    pub lower: &'a [T],
    /// One entry per unknown: +∞ for no bound.
    pub upper: &'a [T],
}

impl<T: Real> Prox<T> for Bounds<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let mut limits = x.iter().zip(self.lower.iter().zip(self.upper));
        let inside = limits.all(|(x, (lower, upper))| lower <= x && x <= upper);
        if inside { T::ZERO } else { T::INFINITY }
    }

    fn prox(&self, _: T, x: &mut [T]) {
        for (x, (&lower, &upper)) in x.iter_mut().zip(self.lower.iter().zip(self.upper)) {
            *x = x.clip(lower, upper);
        }
    }
}

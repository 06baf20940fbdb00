//! A box.

use crate::{Prox, Real};

/// The indicator of `lower` ≤ x ≤ `upper`. Its prox clips each entry. An empty side is no bound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds<'a, T> {
    /// One entry per unknown: −∞ for no bound.
    pub lower: &'a [T],
    /// One entry per unknown: +∞ for no bound.
    pub upper: &'a [T],
}

impl<T: Real> Prox<T> for Bounds<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let inside = x.iter().zip(self.lower).all(|(x, lower)| lower <= x)
            && x.iter().zip(self.upper).all(|(x, upper)| x <= upper);
        if inside { T::ZERO } else { T::INFINITY }
    }

    fn prox(&self, _: T, x: &mut [T]) {
        x.iter_mut().zip(self.lower).for_each(|(x, &lower)| *x = x.max(lower));
        x.iter_mut().zip(self.upper).for_each(|(x, &upper)| *x = x.min(upper));
    }
}

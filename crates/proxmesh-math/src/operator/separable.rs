//! An l1 term and bounds for each unknown on its own.

use crate::{Prox, Real};

/// `weight` |x − `kink`| on the interval from `lower` to `upper`, for one unknown.
///
/// This is what an l1 norm and a box become once the unknowns are shifted and scaled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Penalty<T> {
    /// Not negative.
    pub weight: T,
    /// Where the l1 term is least.
    pub kink: T,
    /// −∞ for no bound.
    pub lower: T,
    /// +∞ for no bound.
    pub upper: T,
}

impl<T: Real> Default for Penalty<T> {
    fn default() -> Self {
        Self { weight: T::ZERO, kink: T::ZERO, lower: -T::INFINITY, upper: T::INFINITY }
    }
}

impl<T: Real> Penalty<T> {
    /// The proximal point of `step` times this penalty at x.
    #[inline]
    pub fn prox(&self, step: T, x: T) -> T {
        let threshold = step * self.weight;
        // The soft threshold, in a form that loses no digits to a distant kink.
        self.kink.clip(x - threshold, x + threshold).clip(self.lower, self.upper)
    }

    /// The point nearest to zero in `slope` plus the subdifferential at x.
    pub(crate) fn least_subgradient(&self, x: T, slope: T) -> T {
        let left = if x > self.kink { self.weight } else { -self.weight };
        let right = if x < self.kink { -self.weight } else { self.weight };
        let least = if x <= self.lower { -T::INFINITY } else { slope + left };
        let most = if x >= self.upper { T::INFINITY } else { slope + right };
        T::ZERO.clip(least, most)
    }
}

/// The sum of one [`Penalty`] per unknown.
#[derive(Clone, Copy, Debug)]
pub struct Separable<'a, T>(pub &'a [Penalty<T>]);

impl<T: Real> Prox<T> for Separable<'_, T> {
    fn value(&self, x: &[T]) -> T {
        self.0.iter().zip(x).fold(T::ZERO, |sum, (penalty, &x)| {
            let inside = penalty.lower <= x && x <= penalty.upper;
            if inside { sum + penalty.weight * (x - penalty.kink).abs() } else { T::INFINITY }
        })
    }

    fn prox(&self, step: T, x: &mut [T]) {
        self.0.iter().zip(x).for_each(|(penalty, x)| *x = penalty.prox(step, *x));
    }
}

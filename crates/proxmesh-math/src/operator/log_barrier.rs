//! The logarithmic barrier of the positive orthant.

use crate::{Curvature, Prox, Real, Smooth};

/// −`weight` Σⱼ ln xⱼ, which is infinite unless x > 0.
///
/// Its prox at v is the positive root of x² − vx − step · `weight`.
#[derive(Clone, Copy, Debug)]
pub struct LogBarrier<T> {
    /// Positive.
    pub weight: T,
}

impl<T: Real> Smooth<T> for LogBarrier<T> {
    fn value(&self, x: &[T]) -> T {
        let term = |x: T| if x <= T::ZERO { T::INFINITY } else { -self.weight * x.ln() };
        x.iter().fold(T::ZERO, |sum, &x| sum + term(x))
    }

    /// Infinite outside the domain, which tells a solver to step back.
    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        for (slope, &x) in gradient.iter_mut().zip(x) {
            *slope = if x <= T::ZERO { -T::INFINITY } else { -self.weight / x };
        }
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature { least: T::ZERO, most: T::INFINITY }
    }
}

impl<T: Real> Prox<T> for LogBarrier<T> {
    fn value(&self, x: &[T]) -> T {
        Smooth::value(self, x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let product = step * self.weight;
        for x in x {
            let half = T::HALF * x.abs();
            let larger = half + (half * half + product).sqrt();
            // The smaller root's magnitude comes from the product, as the difference would cancel.
            *x = if *x >= T::ZERO { larger } else { product / larger };
        }
    }
}

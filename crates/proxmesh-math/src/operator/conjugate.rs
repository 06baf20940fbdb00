//! Convex conjugates: g*(y) = sup yᵀx − g(x).

use super::indicator::indicator;
use super::scratch::Scratch;
use super::{Ball, Bounds, ElasticNet, L1, L2, Simplex, SquaredL2};
use crate::vector::{dot, largest, norm, set_scaled};
use crate::{CapacityError, Prox, Real, Storage};

/// An operator whose conjugate has a known value. The conjugate's prox needs nothing more.
pub trait Fenchel<T: Real>: Prox<T> {
    /// g*(y).
    fn conjugate_value(&self, y: &[T]) -> T;
}

/// g*. By Moreau's identity its prox at v is v − step · prox_{g / step}(v / step).
pub struct Conjugate<T: Real, S: Storage, G> {
    /// g.
    pub inner: G,
    scratch: Scratch<T, S>,
}

impl<T: Real, S: Storage, G: Fenchel<T>> Conjugate<T, S, G> {
    /// g* on `dimension` unknowns.
    pub fn new(dimension: usize, inner: G) -> Result<Self, CapacityError> {
        Ok(Self { inner, scratch: Scratch::new(dimension)? })
    }
}

impl<T: Real, S: Storage, G: Fenchel<T>> Prox<T> for Conjugate<T, S, G> {
    fn value(&self, y: &[T]) -> T {
        self.inner.conjugate_value(y)
    }

    fn prox(&self, step: T, y: &mut [T]) {
        self.scratch.lend(y, |y, x| {
            set_scaled(x, T::ONE / step, y);
            self.inner.prox(T::ONE / step, x);
            // In this form an entry that g's prox leaves alone gives exactly zero.
            y.iter_mut().zip(&*x).for_each(|(y, &x)| *y = step * (T::ONE / step * *y - x));
        });
    }
}

impl<T: Real> Fenchel<T> for L1<T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        indicator(largest(y) - self.weight, self.weight)
    }
}

impl<T: Real> Fenchel<T> for L2<T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        indicator(norm(y) - self.weight, self.weight)
    }
}

impl<T: Real> Fenchel<T> for SquaredL2<T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        ElasticNet { l1: T::ZERO, l2: self.weight }.conjugate_value(y)
    }
}

impl<T: Real> Fenchel<T> for ElasticNet<T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        if self.l2 == T::ZERO {
            return L1 { weight: self.l1 }.conjugate_value(y);
        }
        let beyond = y.iter().map(|y| (y.abs() - self.l1).max(T::ZERO));
        T::HALF * beyond.fold(T::ZERO, |sum, beyond| sum + beyond * beyond) / self.l2
    }
}

impl<T: Real> Fenchel<T> for Bounds<'_, T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        let size = largest(y);
        y.iter().enumerate().fold(T::ZERO, |sum, (j, &y)| {
            let side = if y > T::ZERO { self.upper } else { self.lower };
            let limit = side.get(j).filter(|limit| limit.is_finite());
            sum + limit.map_or_else(|| indicator(y.abs(), size), |&limit| limit * y)
        })
    }
}

impl<T: Real> Fenchel<T> for Ball<'_, T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        dot(self.centre, y) + self.radius * norm(y)
    }
}

impl<T: Real> Fenchel<T> for Simplex<T> {
    fn conjugate_value(&self, y: &[T]) -> T {
        self.total * y.iter().copied().fold(-T::INFINITY, T::max)
    }
}

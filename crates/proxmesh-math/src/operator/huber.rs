//! Huber's function: h(r) = ½r² up to a threshold δ, and δ(|r| − ½δ) beyond it.

use crate::vector::{add_scaled, dot, rows};
use crate::{Curvature, Prox, Real, Smooth};

fn huber<T: Real>(residual: T, threshold: T) -> T {
    let slope = residual.clip(-threshold, threshold);
    slope * (residual - T::HALF * slope)
}

/// Σᵢ h(aᵢᵀx − yᵢ), on borrowed data: least squares in which an outlier's pull is limited.
#[derive(Clone, Copy, Debug)]
pub struct Huber<'a, T> {
    /// A, row by row.
    pub rows: &'a [T],
    /// y, one entry per row.
    pub targets: &'a [T],
    /// δ, not negative.
    pub threshold: T,
}

impl<T: Real> Smooth<T> for Huber<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let samples = rows(self.rows, x.len()).zip(self.targets);
        samples.fold(T::ZERO, |sum, (a, &y)| sum + huber(dot(a, x) - y, self.threshold))
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        gradient.fill(T::ZERO);
        for (a, &y) in rows(self.rows, x.len()).zip(self.targets) {
            add_scaled(gradient, (dot(a, x) - y).clip(-self.threshold, self.threshold), a);
        }
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature { least: T::ZERO, most: dot(self.rows, self.rows) }
    }
}

/// `weight` Σⱼ h(xⱼ). Its prox shrinks small entries by a factor, and large ones by an amount.
#[derive(Clone, Copy, Debug)]
pub struct HuberPenalty<T> {
    /// Not negative.
    pub weight: T,
    /// δ, not negative.
    pub threshold: T,
}

impl<T: Real> Prox<T> for HuberPenalty<T> {
    fn value(&self, x: &[T]) -> T {
        self.weight * x.iter().fold(T::ZERO, |sum, &x| sum + huber(x, self.threshold))
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let strength = step * self.weight;
        let most = strength * self.threshold;
        x.iter_mut().for_each(|x| *x = (*x / (T::ONE + strength)).clip(*x - most, *x + most));
    }
}

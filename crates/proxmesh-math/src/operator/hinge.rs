//! The hinge loss.

use crate::{Prox, Real};

/// `weight` Σⱼ max(0, 1 − yⱼxⱼ). Its prox moves each entry toward its margin, and no farther.
#[derive(Clone, Copy, Debug)]
pub struct Hinge<'a, T> {
    /// Not negative.
    pub weight: T,
    /// y, one entry per unknown: usually ±1.
    pub labels: &'a [T],
}

impl<T: Real> Prox<T> for Hinge<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let shortfalls = x.iter().zip(self.labels).map(|(&x, &y)| (T::ONE - y * x).max(T::ZERO));
        self.weight * shortfalls.fold(T::ZERO, |sum, shortfall| sum + shortfall)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        for (x, &y) in x.iter_mut().zip(self.labels) {
            *x += y * ((T::ONE - y * *x) / (y * y)).clip(T::ZERO, step * self.weight);
        }
    }
}

//! The l1 norm.

use crate::{Prox, Real};

/// `weight` ‖x‖₁. Its prox is the soft threshold.
#[derive(Clone, Copy, Debug)]
pub struct L1<T> {
    /// Not negative.
    pub weight: T,
}

impl<T: Real> Prox<T> for L1<T> {
    fn value(&self, x: &[T]) -> T {
        self.weight * x.iter().fold(T::ZERO, |sum, x| sum + x.abs())
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let threshold = step * self.weight;
        x.iter_mut().for_each(|x| *x -= x.clip(-threshold, threshold));
    }
}

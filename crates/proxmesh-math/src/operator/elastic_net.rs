//! The elastic net.

use super::{L1, Regularized};
use crate::{Prox, Real};

/// `l1` ‖x‖₁ + ½ `l2` ‖x‖₂². Its prox is the soft threshold, divided by 1 + step · `l2`.
#[derive(Clone, Copy, Debug)]
pub struct ElasticNet<T> {
    /// Not negative.
    pub l1: T,
    /// Not negative.
    pub l2: T,
}

impl<T: Real> ElasticNet<T> {
    fn as_sum(&self) -> Regularized<'_, T, L1<T>> {
        Regularized { inner: L1 { weight: self.l1 }, weight: self.l2, linear: &[] }
    }
}

impl<T: Real> Prox<T> for ElasticNet<T> {
    fn value(&self, x: &[T]) -> T {
        self.as_sum().value(x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        self.as_sum().prox(step, x);
    }
}

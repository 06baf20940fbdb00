//! The function that is zero everywhere.

use crate::{Curvature, Prox, Real, Smooth};

/// 0: stands for the part that a cost does not have.
#[derive(Clone, Copy, Debug, Default)]
pub struct Zero;

impl<T: Real> Smooth<T> for Zero {
    fn value(&self, _: &[T]) -> T {
        T::ZERO
    }

    fn gradient(&self, _: &[T], gradient: &mut [T]) {
        gradient.fill(T::ZERO);
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature::default()
    }
}

impl<T: Real> Prox<T> for Zero {
    fn value(&self, _: &[T]) -> T {
        T::ZERO
    }

    fn prox(&self, _: T, _: &mut [T]) {}
}

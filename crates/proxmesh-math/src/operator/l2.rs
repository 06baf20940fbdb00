//! The Euclidean norm and its square.

use crate::vector::{dot, norm, scale, set_scaled};
use crate::{Curvature, Prox, Real, Smooth};

/// `weight` ‖x‖₂. Its prox shortens x, or sets all of it to zero.
#[derive(Clone, Copy, Debug)]
pub struct L2<T> {
    /// Not negative.
    pub weight: T,
}

impl<T: Real> Prox<T> for L2<T> {
    fn value(&self, x: &[T]) -> T {
        self.weight * norm(x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let (length, threshold) = (norm(x), step * self.weight);
        scale(x, if length > threshold { T::ONE - threshold / length } else { T::ZERO });
    }
}

/// ½ `weight` ‖x‖₂², the ridge penalty.
#[derive(Clone, Copy, Debug)]
pub struct SquaredL2<T> {
    /// Not negative.
    pub weight: T,
}

impl<T: Real> Smooth<T> for SquaredL2<T> {
    fn value(&self, x: &[T]) -> T {
        T::HALF * self.weight * dot(x, x)
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        set_scaled(gradient, self.weight, x);
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature { least: self.weight, most: self.weight }
    }
}

impl<T: Real> Prox<T> for SquaredL2<T> {
    fn value(&self, x: &[T]) -> T {
        Smooth::value(self, x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        scale(x, T::ONE / (T::ONE + step * self.weight));
    }
}

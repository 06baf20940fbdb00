//! Sums whose gradient or prox follows from that of their parts.

use super::scratch::Scratch;
use crate::vector::{add_scaled, dot, scale};
use crate::{CapacityError, Curvature, Prox, Real, Smooth, Storage};

/// f₁ + f₂, for two smooth functions.
pub struct Sum<T: Real, S: Storage, F, G> {
    /// f₁.
    pub first: F,
    /// f₂.
    pub second: G,
    scratch: Scratch<T, S>,
}

impl<T: Real, S: Storage, F: Smooth<T>, G: Smooth<T>> Sum<T, S, F, G> {
    /// f₁ + f₂ on `dimension` unknowns.
    pub fn new(dimension: usize, first: F, second: G) -> Result<Self, CapacityError> {
        Ok(Self { first, second, scratch: Scratch::new(dimension)? })
    }
}

impl<T: Real, S: Storage, F: Smooth<T>, G: Smooth<T>> Smooth<T> for Sum<T, S, F, G> {
    fn value(&self, x: &[T]) -> T {
        self.first.value(x) + self.second.value(x)
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        self.scratch.lend(gradient, |gradient, second| {
            self.first.gradient(x, gradient);
            self.second.gradient(x, second);
            add_scaled(gradient, T::ONE, second);
        });
    }

    fn curvature(&self) -> Curvature<T> {
        let (first, second) = (self.first.curvature(), self.second.curvature());
        Curvature { least: first.least + second.least, most: first.most + second.most }
    }
}

/// g(x) + ½ `weight` ‖x‖² + cᵀx. Its prox is g's, at a shifted point and with a shorter step.
#[derive(Clone, Copy, Debug)]
pub struct Regularized<'a, T, G> {
    /// g.
    pub inner: G,
    /// Not negative.
    pub weight: T,
    /// c. Empty for zero.
    pub linear: &'a [T],
}

impl<T: Real, G: Prox<T>> Prox<T> for Regularized<'_, T, G> {
    fn value(&self, x: &[T]) -> T {
        self.inner.value(x) + T::HALF * self.weight * dot(x, x) + dot(self.linear, x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let shrink = T::ONE / (T::ONE + step * self.weight);
        add_scaled(x, -step, self.linear);
        scale(x, shrink);
        self.inner.prox(step * shrink, x);
    }
}

/// g₁ of the first `at` unknowns, plus g₂ of the rest. Its prox is each one's on its own part.
#[derive(Clone, Copy, Debug)]
pub struct Split<F, G> {
    /// g₁.
    pub head: F,
    /// How many unknowns g₁ has.
    pub at: usize,
    /// g₂.
    pub tail: G,
}

impl<T: Real, F: Prox<T>, G: Prox<T>> Prox<T> for Split<F, G> {
    fn value(&self, x: &[T]) -> T {
        let (head, tail) = x.split_at(self.at.min(x.len()));
        self.head.value(head) + self.tail.value(tail)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let (head, tail) = x.split_at_mut(self.at.min(x.len()));
        self.head.prox(step, head);
        self.tail.prox(step, tail);
    }
}

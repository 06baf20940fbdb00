//! The loss of logistic regression.

use crate::vector::{add_scaled, dot, rows};
use crate::{Curvature, Real, Smooth};

/// Σᵢ ln(1 + exp(−yᵢ aᵢᵀx)), on borrowed data. It does not overflow at any margin.
#[derive(Clone, Copy, Debug)]
pub struct Logistic<'a, T> {
    /// A, row by row.
    pub rows: &'a [T],
    /// One per row. yᵢ is +1 for a positive label, and −1 for any other: 0 and −1 both serve.
    pub labels: &'a [T],
}

impl<T: Real> Logistic<'_, T> {
    fn samples(&self, width: usize) -> impl Iterator<Item = (&[T], T)> {
        let signs = self.labels.iter().map(|&label| if label > T::ZERO { T::ONE } else { -T::ONE });
        rows(self.rows, width).zip(signs)
    }
}

impl<T: Real> Smooth<T> for Logistic<'_, T> {
    fn value(&self, x: &[T]) -> T {
        self.samples(x.len()).fold(T::ZERO, |sum, (a, y)| {
            let margin = y * dot(a, x);
            sum + ((-margin).max(T::ZERO) + (-margin.abs()).exp().ln_1p())
        })
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        gradient.fill(T::ZERO);
        for (a, y) in self.samples(x.len()) {
            add_scaled(gradient, -y / (T::ONE + (y * dot(a, x)).exp()), a);
        }
    }

    fn curvature(&self) -> Curvature<T> {
        Curvature { least: T::ZERO, most: T::of(0.25) * dot(self.rows, self.rows) }
    }
}

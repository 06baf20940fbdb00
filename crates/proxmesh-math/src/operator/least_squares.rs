//! The sum of squared residuals.

use crate::vector::{add_scaled, dot, rows};
use crate::{Curvature, Real, Smooth};

/// ½‖Ax − y‖², on borrowed data.
#[derive(Clone, Copy, Debug)]
pub struct LeastSquares<'a, T> {
    /// A, row by row.
    pub rows: &'a [T],
    /// y, one entry per row.
    pub targets: &'a [T],
}

impl<T: Real> Smooth<T> for LeastSquares<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let residuals = rows(self.rows, x.len()).zip(self.targets).map(|(a, &y)| dot(a, x) - y);
        T::HALF * residuals.fold(T::ZERO, |sum, residual| sum + residual * residual)
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        gradient.fill(T::ZERO);
        for (a, &y) in rows(self.rows, x.len()).zip(self.targets) {
            add_scaled(gradient, dot(a, x) - y, a);
        }
    }

    /// The upper bound is the trace of AᵀA, which is exact for one row.
    fn curvature(&self) -> Curvature<T> {
        Curvature { least: T::ZERO, most: dot(self.rows, self.rows) }
    }
}

//! A quadratic form.

use crate::vector::{dot, norm, rows};
use crate::{Curvature, Real, Smooth};

/// ½ xᵀPx + qᵀx, on borrowed data.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic<'a, T> {
    /// P, symmetric, row by row.
    pub hessian: &'a [T],
    /// q.
    pub linear: &'a [T],
}

impl<T: Real> Smooth<T> for Quadratic<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let terms = rows(self.hessian, x.len()).zip(self.linear).zip(x);
        terms.fold(T::ZERO, |sum, ((row, &q), &x_k)| sum + x_k * (T::HALF * dot(row, x) + q))
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        let terms = rows(self.hessian, x.len()).zip(self.linear);
        gradient.iter_mut().zip(terms).for_each(|(slope, (row, &q))| *slope = dot(row, x) + q);
    }

    /// Gershgorin's discs, and the Frobenius norm where that is the tighter upper bound.
    fn curvature(&self) -> Curvature<T> {
        let (mut least, mut most) = (T::INFINITY, T::ZERO);
        for (k, row) in rows(self.hessian, self.linear.len()).enumerate() {
            let diagonal = row.get(k).copied().unwrap_or_default();
            let reach = row.iter().fold(T::ZERO, |sum, entry| sum + entry.abs());
            least = least.min(diagonal - (reach - diagonal.abs()));
            most = most.max(reach);
        }
        let most = most.min(norm(self.hessian));
        Curvature { least: least.clip(-most, most), most }
    }
}

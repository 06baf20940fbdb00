//! Choosing units and the proximal term, and building the basis afresh.

use super::work::{Status, Work, by_precision, is_in_range};
use crate::Real;
use crate::solve::SolveError;
use crate::vector::{add_scaled, copy, dot, is_finite, largest, row, row_mut, rows, scale};

/// A first proximal step may be this many times as long as the problem seems wide.
const OVERSHOOT: f64 = 64.0;
/// The proximal term is chosen again once the linear term has changed by this factor.
const DRIFT: f64 = 64.0;

/// As a share of the largest curvature. Any less would be lost in rounding.
fn least_damping<T: Real>() -> T {
    by_precision(3e-4, 1e-7)
}

impl<T: Real> Work<'_, T> {
    /// Brings the basis up to date with this call's problem.
    pub fn prepare(&mut self) -> Result<(), SolveError> {
        let (memory, weight) = (*self.memory, self.pull.weight);
        let curved = !self.program.hessian.is_empty();
        if !memory.factored || curved != memory.curved {
            return self.factor();
        }
        self.measure_slope();
        let drift = T::of(DRIFT);
        let drifted = self.slope > drift * memory.slope
            || (self.slope > T::ZERO && drift * self.slope < memory.slope);
        if self.is_damped() && drifted {
            return self.factor();
        }
        if weight != memory.weight {
            if curved || self.is_damped() || weight <= T::ZERO {
                return self.factor();
            }
            // The Hessian is a multiple of I before and after, so only Z's length changes.
            let ratio = weight / memory.weight;
            scale(&mut self.basis.vectors[memory.active * self.x.len()..], T::ONE / ratio.sqrt());
            self.memory.weight = weight;
            self.memory.least *= ratio;
            self.memory.most *= ratio;
            self.memory.wear += T::ONE;
        }
        for slot in (0..memory.active).rev() {
            if !is_in_range(self.limit(&self.members[slot])) {
                self.members[slot].multiplier = T::ZERO;
                self.release(slot);
            }
        }
        Ok(())
    }

    /// Builds the basis from the data, and takes in again the members that still fit.
    pub fn factor(&mut self) -> Result<(), SolveError> {
        self.memory.factored = false;
        if !is_finite(self.program.hessian) || !is_finite(self.program.rows) {
            return Err(SolveError::NonFinite);
        }
        self.choose_units();
        self.measure_slope();
        let curvatures =
            (0..self.x.len()).map(|j| self.diagonal(j) * self.units[j] * self.units[j]);
        self.memory.most = curvatures.fold(T::ZERO, T::max);
        self.memory.damping = T::ZERO;
        if !self.orthonormalize() {
            if !self.is_convex() {
                return Err(SolveError::NonConvex);
            }
            let width = self.width().unwrap_or_default().max(self.extent(self.x));
            let width = if width > T::ZERO { width } else { T::ONE };
            let damping =
                (self.memory.most * least_damping()).max(self.slope / (T::of(OVERSHOOT) * width));
            self.memory.damping = if damping > T::ZERO { damping } else { T::ONE };
            self.memory.most += self.memory.damping;
            if !self.orthonormalize() {
                return Err(SolveError::NonFinite);
            }
        }
        self.row_status.fill(Status::Free);
        self.bound_status.fill(Status::Free);
        for slot in 0..core::mem::take(&mut self.memory.active) {
            let member = self.members[slot];
            if is_in_range(self.limit(&member)) && self.resolve(member.index) {
                let rate = self.isolate();
                self.append(member, rate);
            }
        }
        self.memory.factored = true;
        self.memory.curved = !self.program.hessian.is_empty();
        self.memory.weight = self.pull.weight;
        self.memory.slope = self.slope;
        self.memory.wear = T::ZERO;
        Ok(())
    }

    /// Whether H, scaled to a unit diagonal, has no eigenvalue below zero by more than rounding.
    /// The proximal term may be large enough to hide one. This overwrites the basis.
    fn is_convex(&mut self) -> bool {
        let (n, memory) = (self.x.len(), *self.memory);
        copy(self.direction, self.units);
        let mut convex = true;
        for j in 0..n {
            let diagonal = self.diagonal(j);
            let unused = diagonal == T::ZERO && largest(row(self.program.hessian, n, j)) == T::ZERO;
            convex &= unused || diagonal > T::ZERO;
            self.units[j] = if unused { T::ONE } else { T::ONE / diagonal.sqrt() };
        }
        (self.memory.damping, self.memory.most) = (least_damping(), T::ONE);
        convex = convex && self.orthonormalize();
        *self.memory = memory;
        copy(self.units, self.direction);
        convex
    }

    fn measure_slope(&mut self) {
        let slopes = (0..self.x.len()).map(|j| self.linear(j).abs() * self.units[j]);
        self.slope = slopes.fold(T::ZERO, T::max);
    }

    /// A guess at the size of the answer, in `units`. A harmonic mean, as too wide a guess costs digits.
    pub fn width(&self) -> Option<T> {
        let (mut count, mut sum, mut least) = (T::ZERO, T::ZERO, T::ZERO);
        for index in 0..self.program.constraints() {
            let ((lower, upper), norm) = (self.program.limits(index), self.norm(index));
            if norm > T::ZERO {
                least = least.max(lower.max(-upper) / norm);
                for limit in [lower, upper].into_iter().filter(|l| is_in_range(*l) && *l != T::ZERO)
                {
                    count += T::ONE;
                    sum += norm / limit.abs();
                }
            }
        }
        (sum > T::ZERO).then(|| least.max(count / sum))
    }

    /// Sets Z to the inverse Cholesky factor, if the damped Hessian is safely definite.
    fn orthonormalize(&mut self) -> bool {
        let n = self.x.len();
        let safe: T = by_precision(3e-5, 1e-10);
        self.basis.vectors.fill(T::ZERO);
        self.memory.least = self.memory.most;
        for i in 0..n {
            let mut pivot = self.diagonal(i) + self.damping(i);
            let (done, rest) = self.basis.vectors.split_at_mut(i * n);
            let (z, column) = (row_mut(rest, n, 0), row(self.program.hessian, n, i));
            z[i] = T::ONE;
            for (j, earlier) in rows(done, n).enumerate() {
                let overlap = dot(&earlier[..=j], column);
                if overlap != T::ZERO {
                    add_scaled(z, -overlap, &earlier[..=j]);
                    pivot -= overlap * overlap;
                }
            }
            // The pivot is z's curvature. It must stand out from its own terms, and from H's scale.
            let (mut terms, mut length) = (T::ZERO, T::ZERO);
            for (j, &z) in self.basis.vector(i).iter().enumerate().filter(|(_, z)| **z != T::ZERO) {
                terms += z * z * self.diagonal(j);
                length += (z / self.units[j]) * (z / self.units[j]);
            }
            let needed = safe * terms.max(T::of(1.0 / 16.0) * self.memory.most * length);
            let definite = pivot > needed;
            if !definite {
                return false;
            }
            self.memory.least = self.memory.least.min(pivot / length);
            scale(self.basis.vector_mut(i), T::ONE / pivot.sqrt());
        }
        true
    }
}

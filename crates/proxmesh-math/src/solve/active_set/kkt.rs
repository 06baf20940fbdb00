//! The optimality conditions, measured on the caller's data, and the step that restores them.

use super::work::{Member, Side, Status, Tolerance, Work, root_of_epsilon};
use crate::Real;
use crate::solve::program::Normal;
use crate::vector::{copy, dot, dot_with_size, largest, row};

/// How far a scale in fitted units may exceed the same scale in the caller's.
const PLAIN_MARGIN: f64 = 16.0;

/// What a correction does with the proximal term's centre.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Centre {
    Stays,
    /// It moves to x, which starts the next proximal step.
    Follows,
}

impl<T: Real> Work<'_, T> {
    /// Moves x and the multipliers to the damped problem's minimum on the active face.
    ///
    /// It works from residuals, so doing it again refines the answer.
    pub fn correct(&mut self, centre: Centre) {
        self.newton_step(centre);
        // What is left after near-total cancellation is rounding. Refining it would approach an
        // answer of zero for ever, so start again from zero itself.
        let (extent, force) = (largest(self.x), self.largest_multiplier());
        let cancelled = |now: T, before: T| now > T::ZERO && now < root_of_epsilon::<T>() * before;
        if cancelled(extent, self.last_extent) || cancelled(force, self.last_force) {
            if cancelled(extent, self.last_extent) {
                self.x.fill(T::ZERO);
            }
            self.members.iter_mut().for_each(|member| member.multiplier = T::ZERO);
            self.newton_step(centre);
        }
        (self.last_extent, self.last_force) = (largest(self.x), self.largest_multiplier());
        self.forget_implied();
    }

    fn largest_multiplier(&self) -> T {
        self.active().iter().fold(T::ZERO, |most, member| most.max(member.multiplier.abs()))
    }

    fn newton_step(&mut self, centre: Centre) {
        let (k, n) = (self.memory.active, self.x.len());
        self.last_extent = self.last_extent.max(largest(self.x));
        self.last_force = self.last_force.max(self.largest_multiplier());
        for slot in 0..k {
            let member = self.members[slot];
            self.coordinates[slot] = self.limit(&member) - self.normal(member.index).dot(self.x);
        }
        self.basis.combine(0, T::ONE, &self.coordinates[..k], self.x);
        if centre == Centre::Follows {
            copy(self.centre, self.x);
        }
        for j in 0..n {
            let curved =
                dot(row(self.program.hessian, n, j), self.x) + self.pull.weight * self.x[j];
            let damped = self.damping(j) * (self.x[j] - self.centre[j]);
            self.residual[j] = curved + self.linear(j) + damped;
        }
        for member in &self.members[..k] {
            self.normal(member.index).add_to(self.residual, member.multiplier);
        }
        self.basis.project(0, self.residual, self.coordinates);
        self.basis.combine(k, -T::ONE, self.coordinates, self.x);
        for slot in 0..k {
            self.members[slot].multiplier -= self.coordinates[slot];
            if let Normal::Unknown(j) = self.normal(self.members[slot].index) {
                self.x[j] = self.limit(&self.members[slot]);
            }
        }
    }

    /// The slot of the member that pulls hardest the wrong way. Mere rounding is set to zero.
    pub fn most_misplaced(&mut self) -> Option<usize> {
        let noise = T::HALF * self.tolerance.of(T::ZERO, self.slope);
        let (mut worst, mut found) = (noise, None);
        for slot in 0..self.memory.active {
            let Member { index, side, multiplier } = self.members[slot];
            if side.outward(multiplier) < T::ZERO && !self.is_equality(index) {
                let force = multiplier.abs() * self.norm(index);
                if force > worst {
                    (worst, found) = (force, Some(slot));
                } else if force <= noise {
                    self.members[slot].multiplier = T::ZERO;
                }
            }
        }
        found
    }

    /// The free constraint that x is farthest beyond. Equalities go first, as they never leave.
    pub fn most_violated(&mut self) -> Option<Member<T>> {
        let extent = self.reach();
        let (mut worst, mut found) = ((false, T::ZERO), None);
        for index in 0..self.program.constraints() {
            if *self.status(index) != Status::Free {
                continue;
            }
            let ((lower, upper), normal) = (self.program.limits(index), self.normal(index));
            let value = normal.dot(self.x);
            if !value.is_finite() {
                return Some(Member { index, ..Member::default() });
            }
            let (side, excess) = if value > upper {
                (Side::Upper, value - upper)
            } else if value < lower {
                (Side::Lower, lower - value)
            } else {
                continue;
            };
            let norm = self.norm(index);
            let rank = (lower == upper, excess / norm);
            if rank > worst
                && (excess > self.tolerance.of(norm * extent, norm * extent)
                    || !self.is_rounding(index, excess, normal.dot_with_size(self.x).1, extent))
            {
                (worst, found) = (rank, Some(Member { index, side, multiplier: T::ZERO }));
            }
        }
        found
    }

    /// Whether a constraint's `miss` is within tolerance, given the `size` of its terms.
    fn is_rounding(&self, index: usize, miss: T, size: T, reach: T) -> bool {
        size.is_finite()
            && (miss <= self.tolerance.relative * size
                || miss <= self.tolerance.of(size, self.span(index, reach)))
    }

    /// The scale of a constraint's value. Stray tiny entries can mislead `units`, so it is never
    /// much more than in the caller's own.
    pub fn span(&self, index: usize, reach: T) -> T {
        let plain = match self.normal(index) {
            Normal::Row(a) => largest(a),
            Normal::Unknown(_) => T::ONE,
        };
        let plain = T::of(PLAIN_MARGIN) * plain * largest(self.x);
        (self.norm(index) * reach).min(plain.max(self.norm(index) * self.least_reach))
    }

    /// Whether every active constraint is at its limit.
    pub fn is_on_face(&self) -> bool {
        let extent = self.reach();
        self.active().iter().all(|member| {
            let (value, size) = self.normal(member.index).dot_with_size(self.x);
            self.is_rounding(member.index, (value - self.limit(member)).abs(), size, extent)
        })
    }

    /// Writes the undamped Lagrangian's gradient to `residual`, and says whether it is zero.
    pub fn is_stationary(&mut self) -> bool {
        let n = self.x.len();
        for j in 0..n {
            let (curved, size) = dot_with_size(row(self.program.hessian, n, j), self.x);
            let (pulled, linear) = (self.pull.weight * self.x[j], self.linear(j));
            self.residual[j] = curved + pulled + linear;
            self.sizes[j] = size + pulled.abs() + linear.abs();
        }
        for &Member { index, multiplier, .. } in &self.members[..self.memory.active] {
            match self.normal(index) {
                Normal::Row(a) => {
                    for ((sum, size), &a) in self.residual.iter_mut().zip(&mut *self.sizes).zip(a) {
                        *sum += multiplier * a;
                        *size += (multiplier * a).abs();
                    }
                }
                Normal::Unknown(j) => {
                    self.residual[j] += multiplier;
                    self.sizes[j] += multiplier.abs();
                }
            }
        }
        let (force, rounding) = (self.force(), self.least_force());
        let plain = T::of(PLAIN_MARGIN) * largest(self.sizes);
        let mut entries = self.residual.iter().zip(self.sizes.iter().zip(&*self.units));
        force.is_finite()
            && entries.all(|(r, (&size, &unit))| {
                let scale = force.min((plain * unit).max(rounding));
                r.abs() * unit <= self.tolerance.of(size * unit, scale)
            })
    }

    /// The scale of `residual`'s terms in `units`, and no less than what rounding x adds to them.
    pub fn force(&self) -> T {
        self.weighted(self.sizes).max(self.least_force())
    }

    fn least_force(&self) -> T {
        T::EPSILON * (self.memory.most - self.memory.damping) * self.reach()
    }

    /// Whether x is so far out along a flat direction that rounding in Px could hide c. The
    /// conditions then hold whether or not the cost falls further.
    pub fn is_adrift(&self) -> bool {
        if !self.is_damped() || self.pull.weight > T::ZERO || self.slope == T::ZERO {
            return false;
        }
        let forced = || self.width().unwrap_or_default() * self.memory.most;
        let residual = self.weighted(self.residual);
        residual > T::of(0.01) * self.slope
            && residual > T::of(16.0) * Tolerance::loosest() * forced()
    }

    /// The largest entry of a gradient, in `units`.
    fn weighted(&self, gradient: &[T]) -> T {
        let entries = gradient.iter().zip(&*self.units);
        entries.fold(T::ZERO, |most, (&entry, &unit)| most.max(entry.abs() * unit))
    }
}

//! A short cut for the commonest call: a linear cost under a pull, on the last call's active set.
//!
//! The Hessian is then a multiple of I, so the rows' multipliers give x directly, and only the active
//! rows' basis vectors are needed. That takes O(n) per row where a full step takes O(n²).

use super::work::{Member, Status, Work, is_in_range};
use crate::Real;
use crate::solve::program::{Normal, Program};
use crate::vector::{add_scaled, copy, dot, dot_with_size, row, rows, set_scaled};

impl<T: Real> Work<'_, T> {
    /// Moves x and the multipliers to the answer if the active set is still the right one, and says
    /// whether it is. If not, or if any of the data is not valid, both stay as they were.
    pub fn stay(&mut self) -> bool {
        let memory = &*self.memory;
        let applies = memory.factored
            && !(memory.curved || memory.interrupted || self.is_damped())
            && self.program.hessian.is_empty()
            && self.pull.weight > T::ZERO;
        if !applies {
            return false;
        }
        self.propose();
        if !(self.proposal_is_balanced() && self.proposal_is_feasible()) {
            return false;
        }
        copy(self.x, self.direction);
        let active = self.members[..self.memory.active].iter_mut();
        active.zip(&*self.coordinates).for_each(|(member, &new)| member.multiplier = new);
        true
    }

    /// Writes −c to `residual`, the face's minimum to `direction`, and the active rows' multipliers
    /// there to `coordinates`.
    #[inline(never)]
    fn propose(&mut self) {
        let (program, weight, n) = (&self.program, self.pull.weight, self.x.len());
        let members = &self.members[..self.memory.active];
        if self.pull.linear.is_empty() {
            self.residual.fill(T::ZERO);
        }
        copy(self.residual, self.pull.linear);
        add_scaled(self.residual, -T::ONE, program.linear);

        // The point that the old multipliers balance.
        let step = T::ONE / weight;
        set_scaled(self.direction, step, self.residual);
        for (_, member, a) in active_rows(members, program, n) {
            add_scaled(self.direction, -step * member.multiplier, a);
        }
        for member in members {
            if let Normal::Unknown(j) = program.normal(member.index, n) {
                self.direction[j] = self.limit(member);
            }
        }

        // The shortest move from there to the face, and what it takes to balance that.
        self.centre.fill(T::ZERO);
        for (slot, member, a) in active_rows(members, program, n) {
            let miss = self.limit(member) - dot(a, self.direction);
            add_scaled(self.centre, miss, self.basis.vector(slot));
        }
        for (slot, member) in members.iter().enumerate() {
            match member.index.checked_sub(program.row_count()) {
                None => {
                    let change = weight * dot(self.basis.vector(slot), self.centre);
                    self.coordinates[slot] = member.multiplier - change;
                }
                Some(j) => self.centre[j] = T::ZERO,
            }
        }
        add_scaled(self.direction, T::ONE, self.centre);
    }

    /// Whether the proposal is on the face and stationary, with every multiplier's sign right.
    /// Adds the active bounds' multipliers to `coordinates`.
    #[inline(never)]
    fn proposal_is_balanced(&mut self) -> bool {
        let (program, rounding, n) = (&self.program, self.tolerance.relative, self.x.len());
        let members = &self.members[..self.memory.active];
        // `residual` becomes the force that is left over, and `centre` the size of its terms.
        for ((force, size), &x) in
            self.residual.iter_mut().zip(&mut *self.centre).zip(&*self.direction)
        {
            let pulled = self.pull.weight * x;
            (*force, *size) = (*force - pulled, force.abs() + pulled.abs());
        }
        for (slot, member, a) in active_rows(members, program, n) {
            let (value, size) = dot_with_size(a, self.direction);
            let holds = (value - self.limit(member)).abs() <= rounding * size && size.is_finite();
            if !holds {
                return false;
            }
            let multiplier = self.coordinates[slot];
            for ((force, size), &a) in self.residual.iter_mut().zip(&mut *self.centre).zip(a) {
                *force -= multiplier * a;
                *size += (multiplier * a).abs();
            }
        }
        for (member, multiplier) in members.iter().zip(&mut *self.coordinates) {
            if let Some(j) = member.index.checked_sub(program.row_count()) {
                *multiplier = core::mem::take(&mut self.residual[j]);
            }
            let (lower, upper) = program.limits(member.index);
            let pushes = lower < upper && member.side.outward(*multiplier) >= T::ZERO;
            if !((pushes || lower == upper) && is_in_range(member.side.of(lower, upper))) {
                return false;
            }
        }
        let mut total = T::ZERO;
        let balanced = self.residual.iter().zip(&*self.centre).all(|(force, &size)| {
            total += size;
            force.abs() <= rounding * size
        });
        balanced && total.is_finite()
    }

    /// Whether the proposal keeps every bound, and every row that is not active.
    #[inline(never)]
    fn proposal_is_feasible(&self) -> bool {
        let (x, Program { bounds, row_bounds, .. }) = (&*self.direction, self.program);
        let limits = row_bounds.lower.iter().zip(row_bounds.upper).zip(&*self.row_status);
        x.iter().zip(bounds.lower).all(|(x, lower)| lower <= x)
            && x.iter().zip(bounds.upper).all(|(x, upper)| x <= upper)
            && rows(self.program.rows, x.len()).zip(limits).all(
                |(a, ((&lower, &upper), &status))| {
                    let keeps = |value: T| lower <= value && value <= upper && value.is_finite();
                    status == Status::Active || keeps(dot(a, x))
                },
            )
    }
}

/// The slot, the member and the coefficients of each active row.
#[inline(always)]
fn active_rows<'a, T: Real>(
    members: &'a [Member<T>],
    program: &'a Program<'a, T>,
    n: usize,
) -> impl Iterator<Item = (usize, &'a Member<T>, &'a [T])> {
    let slots = members.iter().enumerate().filter(|(_, member)| member.index < program.row_count());
    slots.map(move |(slot, member)| (slot, member, row(program.rows, n, member.index)))
}

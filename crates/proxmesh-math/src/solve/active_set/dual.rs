//! The dual iteration: keep the multipliers' signs right, and take in violated constraints.

use super::kkt::Centre;
use super::work::{Member, Tolerance, Work, root_of_epsilon};
use crate::solve::{Accuracy, Solution, SolveError, Stop, error_bound};
use crate::vector::{add_scaled, copy, is_finite, norm};
use crate::{Prox, Real};

/// The basis is built afresh after this many setbacks.
const RENEWAL: u32 = 10;

impl<T: Real> Work<'_, T> {
    /// Runs one call, and leaves the bounds' multipliers in `sizes`.
    pub fn solve(&mut self, row_multipliers: &mut [T]) -> Solution<T> {
        if is_finite(self.x) && self.stay() {
            self.write_multipliers(row_multipliers);
            return Ok(Accuracy { stop: Stop::Converged, error: T::ZERO, iterations: 0 });
        }
        self.program.check_limits()?;
        let Self { program, pull, x, .. } = &*self;
        if [x, program.linear, pull.linear, &[pull.weight]].map(is_finite) != [true; 4] {
            return Err(SolveError::NonFinite);
        }
        let budget = self.iterations_left;
        if !self.memory.interrupted {
            self.memory.stalls = 0;
            copy(self.centre, self.x);
        }
        let outcome = self.iterate();
        self.memory.interrupted = outcome == Ok(Stop::OutOfBudget);
        self.sizes.fill(T::ZERO);
        let stop = outcome.inspect_err(|_| {
            self.memory.active = 0;
            self.memory.factored = false;
            self.x.fill(T::ZERO);
        })?;
        self.program.bounds.prox(T::ONE, self.x);
        self.write_multipliers(row_multipliers);
        let error = match stop {
            Stop::OutOfBudget => T::INFINITY,
            Stop::Converged if self.is_damped() => {
                error_bound(norm(self.residual), self.pull.weight)
            }
            Stop::Converged => T::ZERO,
        };
        Ok(Accuracy { stop, error, iterations: budget - self.iterations_left })
    }

    fn write_multipliers(&mut self, row_multipliers: &mut [T]) {
        for member in &self.members[..self.memory.active] {
            match member.index.checked_sub(row_multipliers.len()) {
                None => row_multipliers[member.index] = member.multiplier,
                Some(unknown) => self.sizes[unknown] = member.multiplier,
            }
        }
    }

    fn iterate(&mut self) -> Result<Stop, SolveError> {
        self.prepare()?;
        self.set_tolerance();
        self.correct(Centre::Stays);
        // So many exchanges in a row are taken for a cycle among degenerate constraints.
        let patience = 2 * (self.x.len() + self.program.constraints());
        let (mut exchanges, mut changed) = (0, false);
        loop {
            if !is_finite(self.x) || !self.active().iter().all(|m| m.multiplier.is_finite()) {
                return Err(SolveError::NonFinite);
            }
            let misplaced = self.most_misplaced();
            let violated = if misplaced.is_none() { self.most_violated() } else { None };
            let on_face = misplaced.is_none() && violated.is_none() && self.is_on_face();
            if on_face && self.is_stationary() && !self.is_adrift() {
                return Ok(Stop::Converged);
            }
            if !self.spend() {
                return Ok(Stop::OutOfBudget);
            }
            if let Some(slot) = misplaced {
                self.release(slot);
                changed = true;
            } else if let Some(member) = violated {
                changed |= self.take_in(member)?;
            } else {
                let advance = on_face && self.is_damped();
                if advance {
                    changed |= self.descend()?;
                }
                self.stall(if core::mem::take(&mut changed) { 1 } else { 2 })?;
                self.correct(if advance { Centre::Follows } else { Centre::Stays });
            }
            exchanges += 1;
            if exchanges > patience || self.memory.wear * root_of_epsilon() > T::ONE {
                if exchanges > patience {
                    exchanges = 0;
                    self.stall(2)?;
                } else {
                    self.factor()?;
                }
                self.correct(Centre::Stays);
            }
        }
    }

    /// Asks for a little less, and now and then renews the basis.
    fn stall(&mut self, setbacks: u32) -> Result<(), SolveError> {
        let before = self.memory.stalls;
        self.memory.stalls = before.wrapping_add(setbacks);
        if self.memory.stalls / RENEWAL != before / RENEWAL {
            self.factor()?;
        }
        self.set_tolerance();
        Ok(())
    }

    fn set_tolerance(&mut self) {
        self.tolerance = Tolerance::after(self.memory.stalls);
        if self.memory.stalls >= RENEWAL {
            // Rounding in c alone moves x by the precision times this.
            let blur = self.slope / self.memory.most;
            self.least_reach = self.width().map_or(blur, |width| blur.min(width));
        }
    }

    /// Raises a violated constraint's multiplier until it holds, and frees each member whose own
    /// reaches zero on the way. Says whether the active set changed.
    fn take_in(&mut self, mut new: Member<T>) -> Result<bool, SolveError> {
        let (normal, limit, side) = (self.normal(new.index), self.limit(&new), new.side);
        let at_first = self.memory.active;
        loop {
            let k = self.memory.active;
            let independent = self.resolve(new.index);
            let blocking = self.first_to_vanish(&new, independent);
            let (mut step, mut leaving) = (T::INFINITY, None);
            if let Some((slot, room)) = blocking {
                (step, leaving) = (room, Some(slot));
            }
            let mut rate = T::ZERO;
            if independent {
                rate = self.isolate();
                let full = side.outward(normal.dot(self.x) - limit).max(T::ZERO) / rate / rate;
                if leaving.is_none() || full <= step {
                    (step, leaving) = (full, None);
                }
                add_scaled(self.x, -side.outward(step) * rate, self.basis.vector(k));
            } else if k == at_first || leaving.is_none() {
                match self.judge(&new, leaving.is_some()) {
                    Conflict::Rounding if k == at_first => {
                        self.set_implied(new.index);
                        return Ok(false);
                    }
                    _ if leaving.is_some() => {}
                    Conflict::Real => {
                        return Err(SolveError::Infeasible { row: self.culprit(&new) });
                    }
                    // Too close to call on this basis. Without its heaviest member it is sounder.
                    _ => {
                        if let Some(slot) = self.heaviest(usize::MAX) {
                            self.release(slot);
                        }
                        return Ok(true);
                    }
                }
            }
            new.multiplier += side.outward(step);
            for (member, &share) in self.members[..k].iter_mut().zip(&*self.coordinates) {
                member.multiplier -= side.outward(step) * share;
            }
            let Some(slot) = leaving else {
                self.append(new, rate);
                return Ok(true);
            };
            self.members[slot].multiplier = T::ZERO;
            self.release(slot);
        }
    }

    /// The slot whose multiplier first reaches zero as that of the resolved `new` grows, and when.
    fn first_to_vanish(&self, new: &Member<T>, independent: bool) -> Option<(usize, T)> {
        let mut noise = T::ZERO;
        if !independent {
            let size =
                (0..self.memory.active).fold(self.norm(new.index), |sum, s| sum + self.weight(s));
            noise = T::of(0.25) * Tolerance::loosest() * size;
        }
        let mut first = None;
        for (slot, member) in self.active().iter().enumerate() {
            let fall = member.side.outward(new.side.outward(self.coordinates[slot]));
            if fall > T::ZERO && self.weight(slot) > noise && !self.is_equality(member.index) {
                let room = member.side.outward(member.multiplier).max(T::ZERO) / fall;
                if first.is_none_or(|(_, least)| room < least) {
                    first = Some((slot, room));
                }
            }
        }
        first
    }

    /// How far the members' limits put a resolved, dependent constraint beyond its own.
    /// Less is put down to rounding where an exchange could remove it.
    fn judge(&self, new: &Member<T>, exchangeable: bool) -> Conflict {
        let (value, mut size) = self.normal(new.index).dot_with_size(self.x);
        let (miss, extent) = (value - self.limit(new), self.reach());
        let (mut gap, mut norm) = (miss, self.norm(new.index));
        let close =
            miss.abs() <= T::TWO * Tolerance::loosest() * self.span(new.index, extent).max(size);
        for (slot, member) in self.active().iter().enumerate() {
            let (value, terms) = self.normal(member.index).dot_with_size(self.x);
            gap -= self.coordinates[slot] * (value - self.limit(member));
            size += self.coordinates[slot].abs() * terms.max(self.limit(member).abs());
            norm += self.weight(slot);
        }
        let gap = new.side.outward(gap);
        let loosest = Tolerance {
            relative: Tolerance::loosest(),
            floor: self.tolerance.floor.max(T::of(1.0 / 64.0)),
        };
        let share = if exchangeable { T::of(0.125) } else { T::ONE };
        if gap > loosest.of(size, norm * extent) {
            Conflict::Real
        } else if (close || !self.is_on_face())
            && gap <= share * self.tolerance.of(size, norm * extent)
        {
            Conflict::Rounding
        } else {
            Conflict::Slight
        }
    }

    /// How much of the resolved constraint a member makes up.
    fn weight(&self, slot: usize) -> T {
        self.coordinates[slot].abs() * self.norm(self.members[slot].index)
    }

    /// The slot with the most weight, among constraints numbered below `end`.
    fn heaviest(&self, end: usize) -> Option<usize> {
        let slots = (0..self.memory.active).filter(|&slot| self.members[slot].index < end);
        slots.reduce(|best, slot| if self.weight(slot) > self.weight(best) { slot } else { best })
    }

    /// A row in the conflict, which tells a user more than a bound does.
    fn culprit(&self, new: &Member<T>) -> usize {
        let rows = self.program.row_count();
        let heaviest = self.heaviest(rows).filter(|_| new.index >= rows);
        heaviest.map_or(new.index, |slot| self.members[slot].index)
    }
}

/// What it means that a combination of the active constraints is violated.
enum Conflict {
    Rounding,
    Slight,
    Real,
}

//! A natural unit for each unknown, so that the solver behaves alike in any units of the caller's.
//!
//! This is Curtis and Reid's scaling: a least-squares fit that brings the logarithms of each row's
//! entries together. Unlike balancing of norms, it has an answer for every sparsity pattern.

use super::work::Work;
use crate::Real;
use crate::vector::{dot_with_size, largest, rows};

const MOST_PASSES: usize = 24;
/// The fit ends when no unit moves by this many octaves.
const SETTLED: f64 = 0.1;
/// An entry this far below its row's largest is taken for a zero that was rounded.
const NEGLIGIBLE: f64 = 1e-9;
/// The weight of the cost's entries, against A's 1. They may be near zero by chance.
const HINT: f64 = 0.25;
/// That of the curvature under a pull, which already treats all unknowns alike.
const PULLED: f64 = 8.0;
/// A small entry may be small for a reason other than units.
const DOUBT: f64 = 0.3;

/// The mantissa's steps per octave in an `f32`, and the exponent's bias.
const OCTAVE: f32 = 8_388_608.0;
const BIAS: f32 = 127.0;

/// log₂|value| to within 0.09, at the cost of a conversion.
fn octaves<T: Real>(value: T) -> T {
    T::of_f32(value.abs().to_f32().to_bits() as f32 / OCTAVE - BIAS)
}

/// The inverse of [`octaves`], kept to a range whose squares are safe.
fn from_octaves<T: Real>(octaves: T) -> T {
    T::of_f32(f32::from_bits(((octaves.to_f32().clip(-40.0, 40.0) + BIAS) * OCTAVE) as u32))
}

/// A row that asks for its entries to be of one size.
struct Voter<'a, T> {
    entries: &'a [T],
    weight: T,
    /// An entry 1 / `doubt` octaves below the row's largest has half the say.
    doubt: T,
}

impl<T: Real> Voter<'_, T> {
    /// Adds the weighted change that it asks of each unit to `votes`.
    fn vote(&self, units: &[T], votes: &mut [T], weights: &mut [T]) {
        let floor = T::of(NEGLIGIBLE) * largest(self.entries);
        let entries =
            self.entries.iter().zip(units).enumerate().filter(|(_, (a, _))| a.abs() > floor);
        if entries.clone().nth(1).is_none() {
            return;
        }
        let levels = entries.map(|(j, (&a, &unit))| (j, octaves(a) + unit));
        let top = levels.clone().fold(-T::INFINITY, |top, (_, level)| top.max(level));
        let says = levels.map(|(j, level)| {
            let depth = (top - level) * self.doubt;
            (j, level, self.weight / (T::ONE + depth * depth))
        });
        let (total, sum) =
            says.clone().fold((T::ZERO, T::ZERO), |(total, sum), (_, level, say)| {
                (total + say, sum + say * level)
            });
        for (j, level, say) in says {
            votes[j] += say * (sum / total - level);
            weights[j] += say;
        }
    }
}

impl<T: Real> Work<'_, T> {
    /// Fits `units` to A, c and the root of H's diagonal, and sets `row_norms`.
    pub fn choose_units(&mut self) {
        let n = self.x.len();
        for j in 0..n {
            self.direction[j] = self.linear(j);
            self.coordinates[j] = self.diagonal(j).abs().sqrt();
        }
        let doubt = T::of(DOUBT);
        let curvature = if self.pull.weight > T::ZERO { PULLED } else { HINT };
        self.units.fill(T::ZERO);
        for _ in 0..MOST_PASSES {
            self.residual.fill(T::ZERO);
            self.sizes.fill(T::ZERO);
            let cost = [
                Voter { entries: self.direction, weight: T::of(HINT), doubt },
                Voter { entries: self.coordinates, weight: T::of(curvature), doubt: T::ZERO },
            ];
            let constraints =
                rows(self.program.rows, n).map(|entries| Voter { entries, weight: T::ONE, doubt });
            for voter in constraints.chain(cost) {
                voter.vote(self.units, self.residual, self.sizes);
            }
            let mut moved = T::ZERO;
            for j in (0..n).filter(|&j| self.sizes[j] > T::ZERO) {
                let change = self.residual[j] / self.sizes[j];
                self.units[j] += change;
                moved = moved.max(change.abs());
            }
            if moved < T::of(SETTLED) {
                break;
            }
        }
        self.units.iter_mut().for_each(|unit| *unit = from_octaves(*unit));
        self.row_norms.fill(T::ZERO);
        for (norm, a) in self.row_norms.iter_mut().zip(rows(self.program.rows, n)) {
            *norm = dot_with_size(a, self.units).1;
        }
    }
}

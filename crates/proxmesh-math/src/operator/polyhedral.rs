//! Polyhedra, affine sets and quadratics, whose prox is a quadratic program.

use core::cell::{Cell, RefCell};

use super::indicator::indicator;
use super::scratch::Scratch;
use super::{Bounds, Quadratic};
use crate::solve::{ActiveSet, Budget, Program, Solution, SolveError, Stop, exact};
use crate::vector::{dot, largest, rows, set_scaled};
use crate::{CapacityError, Prox, Pull, Real, Storage};

/// ½ xᵀPx + qᵀx plus the indicator of l ≤ Ax ≤ u and of bounds on x: a [`Program`] as an operator.
///
/// Its prox is solved by a warm [`ActiveSet`]. Where that fails, as for an empty set, x becomes NaN
/// and [`Self::outcome`] says why.
pub struct Polyhedral<'a, T: Real, S: Storage> {
    program: Program<'a, T>,
    solver: RefCell<ActiveSet<T, S>>,
    scratch: Scratch<T, S>,
    outcome: Cell<Solution<T>>,
}

impl<'a, T: Real, S: Storage> Polyhedral<'a, T, S> {
    /// The cost and the constraints of `program`, on `dimension` unknowns.
    pub fn new(dimension: usize, program: Program<'a, T>) -> Result<Self, CapacityError> {
        Ok(Self {
            program,
            solver: RefCell::new(ActiveSet::new(dimension, program.row_bounds.lower.len())?),
            scratch: Scratch::new(dimension)?,
            outcome: Cell::new(exact(&[])),
        })
    }

    /// The set l ≤ Ax ≤ u. Its prox is the nearest point.
    pub fn polyhedron(
        dimension: usize,
        rows: &'a [T],
        row_bounds: Bounds<'a, T>,
    ) -> Result<Self, CapacityError> {
        Self::new(dimension, Program { rows, row_bounds, ..Program::default() })
    }

    /// The set Ax = b, whose rows may be dependent. Its prox is the nearest point.
    pub fn affine_set(
        dimension: usize,
        rows: &'a [T],
        targets: &'a [T],
    ) -> Result<Self, CapacityError> {
        Self::polyhedron(dimension, rows, Bounds { lower: targets, upper: targets })
    }

    /// A convex quadratic. Its prox at v is (I + step · P)⁻¹(v − step · q).
    pub fn quadratic(quadratic: Quadratic<'a, T>) -> Result<Self, CapacityError> {
        let Quadratic { hessian, linear } = quadratic;
        Self::new(linear.len(), Program { hessian, linear, ..Program::default() })
    }

    /// How the last prox ended.
    pub fn outcome(&self) -> Solution<T> {
        self.outcome.get()
    }
}

impl<T: Real, S: Storage> Prox<T> for Polyhedral<'_, T, S> {
    fn value(&self, x: &[T]) -> T {
        let Program { hessian, linear, row_bounds, bounds, .. } = self.program;
        let curved =
            rows(hessian, x.len()).zip(x).fold(T::ZERO, |sum, (p, &x_j)| sum + x_j * dot(p, x));
        let mut value = T::HALF * curved + dot(linear, x) + bounds.value(x);
        let limits = row_bounds.lower.iter().zip(row_bounds.upper);
        for (a, (&lower, &upper)) in rows(self.program.rows, x.len()).zip(limits) {
            let level = dot(a, x);
            value += indicator((lower - level).max(level - upper), largest(a) * largest(x));
        }
        value
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let size = x.len() + self.program.row_bounds.lower.len();
        let budget = Budget::tight(u32::try_from(10 * size + 40).unwrap_or(u32::MAX));
        self.outcome.set(Err(SolveError::Shape));
        self.scratch.lend(x, |x, linear| {
            let weight = T::ONE / step;
            set_scaled(linear, weight, x);
            if let Ok(mut solver) = self.solver.try_borrow_mut() {
                self.outcome.set(solver.solve(&self.program, Pull { weight, linear }, x, budget));
            }
        });
        if !self.outcome().is_ok_and(|accuracy| accuracy.stop == Stop::Converged) {
            x.fill(T::of(f64::NAN));
        }
    }
}

//! A regression's quadratic models, and the step on their sum.

use proxmesh_math::operator::Quadratic;
use proxmesh_math::solve::{Budget, SolveError, coordinate_descent};
use proxmesh_math::summable::{Dense, DenseSum, MOST_UNKNOWNS, Summable};
use proxmesh_math::vector::{rows_mut, set_scaled};
use proxmesh_math::{Pull, Real, Storage};

use super::Regression;

/// The iterations of one step. It starts warm, and the next round's goes on from there.
const ITERATIONS: u32 = 100;

impl<T: Real, S: Storage> Summable<T> for Regression<T, S> {
    fn add_model(&self, x: &[T], model: &mut [T]) {
        if self.has_rows
            && let Some(mut model) = DenseSum::for_holder(model, self.scratch.len())
        {
            self.samples.add_model(x, &mut model);
        }
    }

    /// Every node with rows has the same l1 term, so their mean model takes it once.
    fn prox_total(&mut self, total: Dense<'_, T>, x: &mut [T]) -> Option<Result<(), SolveError>> {
        if self.coordinates.is_smooth() {
            return None;
        }
        let (size, share) = (x.len(), T::ONE / total.holders);
        if total.holders < T::HALF || size > MOST_UNKNOWNS {
            return Some(Ok(()));
        }
        let mut hessian = [T::ZERO; MOST_UNKNOWNS * MOST_UNKNOWNS];
        let hessian = &mut hessian[..size * size];
        for (i, row) in rows_mut(hessian, size).enumerate() {
            row.iter_mut().enumerate().for_each(|(k, entry)| *entry = share * total.hessian(i, k));
        }
        let (mut linear, zeros) = ([T::ZERO; MOST_UNKNOWNS], [T::ZERO; MOST_UNKNOWNS]);
        set_scaled(&mut linear, -share, total.linear);
        let mean = Quadratic { hessian, linear: &linear[..size] };
        let (pull, budget) =
            (Pull { weight: T::ZERO, linear: &zeros[..size] }, Budget::tight(ITERATIONS));
        // The root itself may be a relay.
        self.coordinates.set_l1(&mut self.penalties, true);
        let outcome = match self.penalties.as_separable() {
            Some(each) => coordinate_descent(mean, each, pull, x, &mut self.scratch, budget),
            None => self.solver.solve(&mean, &self.penalties, pull, x, budget),
        };
        self.coordinates.set_l1(&mut self.penalties, self.has_rows);
        Some(outcome.map(drop))
    }
}

//! The inexact proximal step of a quadratic plus a separable penalty.

use super::{Accuracy, Budget, Solution, SolveError, Stop, error_bound};
use crate::operator::{Quadratic, Separable};
use crate::vector::{copy, distance, dot, norm, rows};
use crate::{Pull, Real};

/// x ≈ argmin `quadratic` + `penalty` + `pull`, by sweeps of exact steps in one coordinate each.
///
/// The quadratic is convex. `start` is scratch space as long as x. An iteration is one sweep.
pub fn coordinate_descent<T: Real>(
    quadratic: Quadratic<'_, T>,
    penalty: Separable<'_, T>,
    pull: Pull<'_, T>,
    x: &mut [T],
    start: &mut [T],
    budget: Budget<T>,
) -> Solution<T> {
    let n = x.len();
    let lengths = [quadratic.linear.len(), penalty.0.len(), pull.linear.len(), start.len()];
    if lengths != [n; 4] || n.checked_mul(n) != Some(quadratic.hessian.len()) {
        return Err(SolveError::Shape);
    }
    let slope = |k: usize, row: &[T], x: &[T]| {
        dot(row, x) + quadratic.linear[k] + pull.weight * x[k] - pull.linear[k]
    };
    copy(start, x);
    let mut error = T::INFINITY;
    for iterations in 1..=budget.iterations {
        let mut stride = T::ZERO;
        for (k, row) in rows(quadratic.hessian, n).enumerate() {
            let curvature = row[k] + pull.weight;
            // Any step is safe along a coordinate with no curvature.
            let step = if curvature > T::ZERO { T::ONE / curvature } else { T::ONE };
            let next = penalty.0[k].prox(step, x[k] - step * slope(k, row, x));
            stride += (next - x[k]) * (next - x[k]);
            x[k] = next;
        }
        if !stride.is_finite() {
            return Err(SolveError::NonFinite);
        }
        let residual = rows(quadratic.hessian, n).enumerate().fold(T::ZERO, |sum, (k, row)| {
            let least = penalty.0[k].least_subgradient(x[k], slope(k, row, x));
            sum + least * least
        });
        error = error_bound(residual.sqrt(), pull.weight);
        let settled = stride.sqrt() <= T::EPSILON * norm(x);
        if settled || budget.accepts(error, distance(x, start)) {
            return Ok(Accuracy { stop: Stop::Converged, error, iterations });
        }
    }
    Ok(Accuracy { stop: Stop::OutOfBudget, error, iterations: budget.iterations })
}

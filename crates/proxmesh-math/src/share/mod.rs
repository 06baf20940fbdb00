//! Nodes that each have their own variables, and a term in sums over the whole network:
//!
//! ```text
//! minimize Σ f_i(x_i)   subject to   x_i ∈ X_i   and   Σ g_i(x_i) ≤ 0, or = 0
//! ```
//!
//! A [`Share`] is one node's f, X and g. Each sum has a multiplier, its price λ. The nodes need to
//! agree on the prices alone, so [`Dual`] turns a share into a [`Cost`](crate::Cost) on the prices,
//! and keeps the node's plan x to itself. [`Convex`] makes a share from any convex functions.

mod convex;
mod dual;
mod sums;

pub use convex::{Convex, Usage};
pub use dual::{Dual, Party};
pub use sums::Sums;

use crate::solve::{Budget, Solution};
use crate::{Pull, Real};

/// A local problem: one node's cost f, its own constraints X, and its terms g in the network's [`Sums`].
///
/// A plan has [`dimension`](Self::dimension) entries. Prices and offsets have one per sum. Each of
/// the three solves starts from the plan, and the prices, that are passed in.
#[doc(alias("LocalProblem"))]
pub trait Share<T: Real> {
    /// The number of the node's own variables.
    fn dimension(&self) -> usize;

    /// What the network asks of the sums. It is the same at every node.
    fn sums(&self) -> Sums;

    /// Writes the plan that the node starts with.
    fn start(&self, plan: &mut [T]) {
        plan.fill(T::ZERO);
    }

    /// f(x), for a plan in X.
    fn cost(&self, plan: &[T]) -> T;

    /// Entry `sum` of g(x).
    fn usage(&self, sum: usize, plan: &[T]) -> T;

    /// The answer to fixed prices: x ← argmin f + λᵀg + `pull` on X. An empty `pull.linear` is zero.
    fn priced(
        &mut self,
        prices: &[T],
        pull: Pull<'_, T>,
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T>;

    /// The saddle point of f(x) + λᵀg(x) − `pull`(λ), over X and the prices that the sums allow.
    ///
    /// The pull acts on the prices, and its weight w is positive. With z for its linear term, this
    /// minimizes f + ‖g + z‖² / 2w, in which a limit counts only while it is exceeded.
    fn penalized(
        &mut self,
        pull: Pull<'_, T>,
        prices: &mut [T],
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T>;

    /// Minimizes f(x) + `ceiling` · ρ on X, where ρ is the [`excess`](Self::excess) at `offset`.
    ///
    /// `prices` become the multipliers of g + `offset` ≤ ρ, whose magnitudes sum to at most the
    /// finite `ceiling`. For [`Sums::Peak`] the ceiling is not used: ρ costs 1.
    fn relaxed(
        &mut self,
        offset: &[T],
        ceiling: T,
        prices: &mut [T],
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T>;

    /// The node's part of a limit that is the same in all sums, for a method to change.
    #[doc(hidden)]
    fn part_of_limit(&mut self) -> Option<&mut T> {
        None
    }

    /// By how much g(x) + `offset` misses its worst limit or balance; for a peak, its largest entry.
    fn excess(&self, offset: &[T], plan: &[T]) -> T {
        let sums = self.sums();
        let least = if sums.is_peak() { -T::INFINITY } else { T::ZERO };
        offset.iter().enumerate().fold(least, |worst, (sum, &offset)| {
            let value = self.usage(sum, plan) + offset;
            worst.max(if sums.is_balance(sum) { value.abs() } else { value })
        })
    }
}

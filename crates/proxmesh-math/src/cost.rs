//! What a method may ask of a node's cost.

use core::ops::Range;

use crate::Real;
use crate::share::Party;
use crate::solve::{Budget, Solution};
use crate::stack::Stack;
use crate::summable::Summable;
use crate::surrogate::{Parts, Surrogate};

/// Bounds on the eigenvalues of a smooth function's Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Curvature<T> {
    /// A lower bound, m: positive if the function is strongly convex, negative if it is not convex.
    #[doc(alias("strong_convexity"))]
    pub least: T,
    /// An upper bound on their magnitude, L: the gradient's Lipschitz constant.
    #[doc(alias("lipschitz"))]
    pub most: T,
}

/// A differentiable function.
pub trait Smooth<T: Real> {
    /// f(x).
    fn value(&self, x: &[T]) -> T;
    /// Writes ∇f(x).
    fn gradient(&self, x: &[T], gradient: &mut [T]);
    /// Bounds on ∇²f.
    fn curvature(&self) -> Curvature<T>;

    /// Writes the entries of ∇f(x) in `block`, and may overwrite the others. A function for which
    /// that is less work than all of ∇f provides it.
    fn block_gradient(&self, x: &[T], block: Range<usize>, gradient: &mut [T]) {
        let _ = block;
        self.gradient(x, gradient);
    }

    /// A convex model that is made for this function, if it has one.
    fn surrogate(&self) -> Option<&dyn Surrogate<T>> {
        None
    }

    /// Its two terms, if one of them is the same at every node.
    fn parts(&self) -> Option<Parts<'_, T>> {
        None
    }
}

/// A convex function, or the indicator of a convex set, whose proximal operator is cheap.
pub trait Prox<T: Real> {
    /// g(x), which is infinite outside a set.
    fn value(&self, x: &[T]) -> T;
    /// x ← argmin_u g(u) + ‖u − x‖² / (2 `step`), for a positive `step`.
    fn prox(&self, step: T, x: &mut [T]);
}

/// The proximal term ½ `weight` ‖x‖² − `linear`ᵀx, by which neighbours pull on a node's x.
///
/// The proximal step of length α at v is `weight` = 1/α and `linear` = v/α. In this form the weight
/// may also be zero, for a node that has no neighbours.
#[derive(Clone, Copy, Debug)]
#[doc(alias("ProximalTerm"))]
pub struct Pull<'a, T> {
    /// Not negative.
    pub weight: T,
    /// One entry per unknown.
    pub linear: &'a [T],
}

/// One node's term f + g in the network's cost: f is smooth, and g holds the rest, constraints too.
///
/// Every slice has [`Cost::dimension`] entries.
pub trait Cost<T: Real> {
    /// The number of unknowns.
    fn dimension(&self) -> usize;

    /// Writes the point that a method starts from.
    fn start(&self, x: &mut [T]) {
        x.fill(T::ZERO);
    }

    /// The smooth part, f.
    fn smooth(&self) -> &dyn Smooth<T>;

    /// g(x).
    fn nonsmooth_value(&self, x: &[T]) -> T;

    /// x ← the proximal point of `step` · g at x.
    fn prox_nonsmooth(&mut self, step: T, x: &mut [T], budget: Budget<T>) -> Solution<T>;

    /// x ≈ argmin f + `pull`, if the cost has its own solver for that. Such a cost may also confine
    /// f to a set, for the dual methods. After `None`, they descend along [`smooth`](Self::smooth).
    fn prox_smooth(
        &mut self,
        pull: Pull<'_, T>,
        x: &mut [T],
        budget: Budget<T>,
    ) -> Option<Solution<T>> {
        let _ = (pull, x, budget);
        None
    }

    /// x ≈ argmin f + g + `pull`, starting from the x that is passed in.
    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], budget: Budget<T>) -> Solution<T>;

    /// The primal view: the node's local problem and its x, if this cost is a [`Dual`](crate::share::Dual).
    #[doc(alias("primal_view"))]
    fn party(&mut self) -> Option<Party<'_, T>> {
        None
    }

    /// The cost as a part of a partitioned problem, if it is one.
    fn stack(&mut self) -> Option<&mut dyn Stack<T>> {
        None
    }

    /// The cost as quadratic models that add up over nodes, if it offers them.
    #[doc(hidden)]
    fn summable(&mut self) -> Option<&mut dyn Summable<T>> {
        None
    }
}

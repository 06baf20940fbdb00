//! Convex models f̃ of a smooth function f, for methods of successive convex approximation.
//!
//! The numbers are those of Di Lorenzo and Scutari's *NEXT*. A model has f's gradient at its anchor a.
//! The method adds (τ/2)‖x − a‖², so no model holds that term. A function offers a model of its own
//! through [`Smooth::surrogate`].

use core::ops::Range;

use crate::operator::Sum;
use crate::vector::{add_scaled, copy, distance, norm};
use crate::{CapacityError, Curvature, Real, Smooth, Storage};

/// Where a model is made, and of what.
pub struct Anchor<'a, T> {
    /// f.
    pub function: &'a dyn Smooth<T>,
    /// a.
    pub point: &'a [T],
    /// ∇f(a). Only the entries in `block` count.
    pub gradient: &'a [T],
    /// The unknowns that may move. The others stay at a.
    pub block: Range<usize>,
}

/// A convex model of a smooth function. Every slice has one entry per unknown.
pub trait Surrogate<T: Real> {
    /// Writes the entries of ∇f̃(x; a) in the anchor's block, and may overwrite the others.
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], scratch: &mut [T]);

    /// Bounds on ∇²f̃. The local solver finds the curvature by itself if `most` is infinite.
    fn model_curvature(&self, function: &dyn Smooth<T>) -> Curvature<T> {
        let _ = function;
        Curvature { least: T::ZERO, most: T::INFINITY }
    }
}

/// (13): the tangent plane.
#[derive(Clone, Copy, Debug)]
pub struct Linearized;

impl<T: Real> Surrogate<T> for Linearized {
    fn model_gradient(&self, at: &Anchor<'_, T>, _: &[T], gradient: &mut [T], _: &mut [T]) {
        copy(gradient, at.gradient);
    }

    fn model_curvature(&self, _: &dyn Smooth<T>) -> Curvature<T> {
        Curvature::default()
    }
}

/// (14): a convex f itself. Taken block by block it is (17), and f need only be convex in each block.
#[derive(Clone, Copy, Debug)]
pub struct Unchanged;

impl<T: Real> Surrogate<T> for Unchanged {
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], _: &mut [T]) {
        at.function.block_gradient(x, at.block.clone(), gradient);
    }

    fn model_curvature(&self, function: &dyn Smooth<T>) -> Curvature<T> {
        function.curvature()
    }
}

/// (15): the second-order model. Its ∇²f(a)(x − a) is a difference of gradients, so it stores no matrix.
#[derive(Clone, Copy, Debug)]
pub struct SecondOrder;

impl<T: Real> Surrogate<T> for SecondOrder {
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], probe: &mut [T]) {
        // This reach balances the difference's rounding against its truncation.
        let reach = T::EPSILON.sqrt() * (T::ONE + norm(at.point));
        let stretch = (distance(x, at.point) / reach).max(T::ONE);
        for ((probe, &x), &a) in probe.iter_mut().zip(x).zip(at.point) {
            *probe = a + (x - a) / stretch;
        }
        at.function.block_gradient(probe, at.block.clone(), gradient);
        for (slope, &there) in gradient.iter_mut().zip(at.gradient) {
            *slope = there + stretch * (*slope - there);
        }
    }

    fn model_curvature(&self, function: &dyn Smooth<T>) -> Curvature<T> {
        function.curvature()
    }
}

/// (16): f itself in the first unknowns, in which it is convex, and the tangent plane in the rest.
#[derive(Clone, Copy, Debug)]
pub struct PartlyConvex {
    /// How many unknowns f is convex in.
    pub unknowns: usize,
}

impl<T: Real> Surrogate<T> for PartlyConvex {
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], mixed: &mut [T]) {
        copy(mixed, at.point);
        copy(mixed, x.get(..self.unknowns).unwrap_or(x));
        at.function.block_gradient(mixed, at.block.clone(), gradient);
        let rest = gradient.iter_mut().zip(at.gradient).skip(self.unknowns);
        rest.for_each(|(slope, &there)| *slope = there);
    }

    fn model_curvature(&self, function: &dyn Smooth<T>) -> Curvature<T> {
        Curvature { least: T::ZERO, most: function.curvature().most }
    }
}

/// A function Σₖ gₖ(hₖ(x)), where each gₖ is a convex function of one number.
pub trait Composition<T: Real> {
    /// The number of terms.
    fn terms(&self) -> usize;
    /// Returns hₖ(x), and writes ∇hₖ(x).
    fn inner(&self, term: usize, x: &[T], gradient: &mut [T]) -> T;
    /// The derivative of gₖ.
    fn outer_slope(&self, term: usize, inner: T) -> T;
}

/// (18): each gₖ is kept, and each hₖ gives way to its tangent plane. For squares it is Gauss and Newton's model.
#[derive(Clone, Copy, Debug)]
pub struct Composed<'a, C>(pub &'a C);

impl<T: Real, C: Composition<T>> Surrogate<T> for Composed<'_, C> {
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], normal: &mut [T]) {
        gradient.fill(T::ZERO);
        for term in 0..self.0.terms() {
            let height = self.0.inner(term, at.point, normal);
            let moves = normal.iter().zip(x).zip(at.point);
            let inner = moves.fold(height, |sum, ((&slope, &x), &a)| sum + slope * (x - a));
            add_scaled(gradient, self.0.outer_slope(term, inner), normal);
        }
    }
}

/// The two terms of a node's f.
#[derive(Clone, Copy)]
pub struct Parts<'a, T> {
    /// The term that only this node knows.
    pub own: &'a dyn Smooth<T>,
    /// The term that every node has. Its sum over the network needs no tracking.
    pub common: &'a dyn Smooth<T>,
}

/// A node's own function plus one that every node has, such as the concave part of a penalty.
///
/// Successive convex approximation takes the common term's tangent plane, and tracks only the
/// gradient of the other. To any other method it is a plain sum.
pub struct WithCommon<T: Real, S: Storage, F, G>(Sum<T, S, F, G>);

impl<T: Real, S: Storage, F: Smooth<T>, G: Smooth<T>> WithCommon<T, S, F, G> {
    /// `own` + `common` on `dimension` unknowns.
    pub fn new(dimension: usize, own: F, common: G) -> Result<Self, CapacityError> {
        Sum::new(dimension, own, common).map(Self)
    }
}

impl<T: Real, S: Storage, F: Smooth<T>, G: Smooth<T>> Smooth<T> for WithCommon<T, S, F, G> {
    fn value(&self, x: &[T]) -> T {
        self.0.value(x)
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        self.0.gradient(x, gradient);
    }

    fn curvature(&self) -> Curvature<T> {
        self.0.curvature()
    }

    fn parts(&self) -> Option<Parts<'_, T>> {
        Some(Parts { own: &self.0.first, common: &self.0.second })
    }
}

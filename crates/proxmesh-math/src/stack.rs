//! Nodes that each own some variables, and whose costs also act on their neighbours' variables.
//!
//! A node's x is a stack: its own variables, then copies of the neighbours' variables that it uses.
//! For each neighbour a *tie* lists the entries of x that the two have in common.

use core::iter::once;

use crate::Real;
use crate::solve::{Budget, Solution};

/// Is shown a row's number, its entries of x, and their factors.
type TakeRow<'a, T> = dyn FnMut(usize, &[u32], &[T]) + 'a;

/// What the methods for partitioned problems ask of a [`Cost`](crate::Cost).
pub trait Stack<T: Real> {
    /// Which entries of x the node has in common with whom. It never changes.
    fn layout(&self) -> Layout<'_, T>;

    /// An entry of ∇²f at x.
    fn hessian(&self, x: &[T], row: usize, column: usize) -> T;

    /// x ≈ argmin f + g + ½ `penalty` ‖Mx‖² − `linear`ᵀx, for the layout's M.
    ///
    /// A variable that is in no tie may be held back toward the x that is passed in.
    fn prox_tied(
        &mut self,
        penalty: T,
        linear: &[T],
        x: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T>;
}

/// A stack's ties, one for each slot of the neighbour table and in its order.
///
/// They also define a map M from x to one value for each entry of `places`. Two neighbours agree
/// exactly when their stretches of Mx are equal.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'a, T> {
    /// The number of the node's own variables.
    pub own: usize,
    /// Where each tie ends in `places`.
    pub ends: &'a [u32],
    /// The entries of x in each tie, in the same order at both of its ends.
    pub places: &'a [u32],
    /// For each tie an invertible upper triangle, row by row and the same at both ends. It says
    /// which kinds of disagreement weigh most. Empty for identities.
    pub gauges: &'a [T],
}

impl<'a, T: Real> Layout<'a, T> {
    /// Whether the lists fit each other, and an x with this many entries.
    pub fn fits(&self, dimension: usize) -> bool {
        let is_tie = |tie: &[u32]| (1..=dimension).contains(&tie.len());
        let triangles = self.ties().map(|tie| tie.len() * (tie.len() + 1) / 2);
        self.own <= dimension
            && self.ends.last().map_or(0, |&end| end as usize) == self.places.len()
            && self.ties().all(is_tie)
            && self.places.iter().all(|&place| (place as usize) < dimension)
            && (self.gauges.is_empty() || self.gauges.len() == triangles.sum::<usize>())
    }

    /// Each tie's entries of x.
    pub fn ties(&self) -> impl Iterator<Item = &'a [u32]> + Clone + use<'a, T> {
        let (places, spans) = (self.places, once(&0).chain(self.ends).zip(self.ends));
        spans.map(|(&start, &end)| places.get(start as usize..end as usize).unwrap_or_default())
    }

    /// Shows `take` each row of M.
    fn each_row(&self, take: &mut TakeRow<'_, T>) {
        let mut gauges = self.gauges;
        let rows = self.ties().flat_map(|tie| (0..tie.len()).map(move |first| &tie[first..]));
        for (row, places) in rows.enumerate() {
            match gauges.split_off(..places.len()) {
                Some(factors) => take(row, places, factors),
                None => take(row, &places[..1], &[T::ONE]),
            }
        }
    }

    /// `values` ← Mx.
    pub fn measure(&self, x: &[T], values: &mut [T]) {
        self.each_row(&mut |row, places, factors| {
            let terms = places.iter().zip(factors);
            let terms = terms.filter_map(|(&k, &factor)| Some(factor * *x.get(k as usize)?));
            if let Some(value) = values.get_mut(row) {
                *value = terms.fold(T::ZERO, |sum, term| sum + term);
            }
        });
    }

    /// `linear` ← Mᵀ `values`.
    pub fn spread(&self, values: &[T], linear: &mut [T]) {
        linear.fill(T::ZERO);
        self.each_row(&mut |row, places, factors| {
            for (&k, &factor) in places.iter().zip(factors) {
                if let (Some(entry), Some(&value)) = (linear.get_mut(k as usize), values.get(row)) {
                    *entry += factor * value;
                }
            }
        });
    }

    /// Adds `penalty` · MᵀM to a square `matrix` that is `width` wide.
    pub fn add_curvature(&self, penalty: T, matrix: &mut [T], width: usize) {
        self.each_row(&mut |_, places, factors| {
            for (&i, &left) in places.iter().zip(factors) {
                let row = crate::vector::row_mut(matrix, width, i as usize);
                for (&k, &right) in places.iter().zip(factors) {
                    if let Some(entry) = row.get_mut(k as usize) {
                        *entry += penalty * (left * right);
                    }
                }
            }
        });
    }
}

//! The term that makes EXTRA's relatives exact.

use proxmesh_math::vector::{add_scaled, copy};
use proxmesh_math::{Buffer, CapacityError, Real, Storage};

use crate::Link;
use crate::shared::{Inbox, Weights};

/// s = Σ (W̃ − I) v over the vectors v of past rounds, where W̃ = (I + W) / 2.
///
/// The papers' recursions in differences sum to this form, in which rounding errors shrink as the
/// nodes come to agree. The sum of s over the network must stay zero: a lost frame, noise or a
/// restart leaves a lasting bias.
pub(super) struct Correction<T: Real, S: Storage> {
    pub(super) sum: S::Vector<T>,
    pub(super) neighbours: Inbox<T, S>,
    /// W v, for the latest v.
    mixed: S::Vector<T>,
}

impl<T: Real, S: Storage> Correction<T, S> {
    pub(super) fn new(dimension: usize, slots: usize) -> Result<Self, CapacityError> {
        Ok(Self {
            sum: Buffer::zeros(dimension)?,
            neighbours: Inbox::new(dimension, slots)?,
            mixed: Buffer::zeros(dimension)?,
        })
    }

    /// s ← s + (W̃ − I) v, where `own` is this node's v.
    pub(super) fn accumulate(&mut self, weights: Weights, links: &[Link], own: &[T]) {
        self.neighbours.mix(weights, links, own, &mut self.mixed);
        for ((sum, &mixed), &own) in self.sum.iter_mut().zip(&*self.mixed).zip(own) {
            *sum += T::HALF * (mixed - own);
        }
    }

    /// `y` ← W x + s, and then s ← s + (W̃ − I) x.
    pub(super) fn mix(&mut self, weights: Weights, links: &[Link], x: &[T], y: &mut [T]) {
        copy(y, &self.sum);
        self.accumulate(weights, links, x);
        add_scaled(y, T::ONE, &self.mixed);
    }
}

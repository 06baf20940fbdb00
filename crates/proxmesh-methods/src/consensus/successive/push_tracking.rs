//! A point and a tracked gradient that are both averaged by push-sum.

use core::ops::Range;

use proxmesh_math::{Buffer, CapacityError, Cost, Real, Storage};

use super::tracked;
use crate::shared::{Blocks, Inbox, PushSum, starting_point};
use crate::{Message, Part};

pub(crate) const POINT: u32 = 0;
pub(crate) const TRACKER: u32 = 1;

/// The state φ, x and y of a `sonata` or `block-sonata` node, and the blocks heard in this iteration.
pub(crate) struct PushTracking<T: Real, S: Storage> {
    pub(crate) push_sum: PushSum<T, S>,
    pub(crate) x: S::Vector<T>,
    /// y, the estimate of the mean gradient.
    pub(crate) tracker: S::Vector<T>,
    /// The node's own gradient, as far as the trackers hold it.
    gradient: S::Vector<T>,
    fresh: S::Vector<T>,
    points: Inbox<T, S>,
    trackers: Inbox<T, S>,
}

impl<T: Real, S: Storage> PushTracking<T, S> {
    /// At the cost's starting point, with no gradient tracked yet.
    pub(crate) fn new(
        cost: &dyn Cost<T>,
        blocks: Blocks,
        slots: usize,
    ) -> Result<Self, CapacityError> {
        let dimension = cost.dimension();
        Ok(Self {
            push_sum: PushSum::new(blocks, slots)?,
            x: starting_point(cost)?,
            tracker: Buffer::zeros(dimension)?,
            gradient: Buffer::zeros(dimension)?,
            fresh: Buffer::zeros(dimension)?,
            points: Inbox::new(blocks.longest(), slots)?,
            trackers: Inbox::new(blocks.longest(), slots)?,
        })
    }

    /// In `entries`, y ← y + (∇f(x) − the gradient that y holds) / φ.
    pub(crate) fn track(&mut self, cost: &dyn Cost<T>, entries: Range<usize>) {
        tracked(cost).block_gradient(&self.x, entries.clone(), &mut self.fresh);
        let weights = self.push_sum.entry_weights().enumerate();
        for (k, weight) in weights.take(entries.end).skip(entries.start) {
            self.tracker[k] += (self.fresh[k] - self.gradient[k]) / weight;
            self.gradient[k] = self.fresh[k];
        }
    }

    /// The selected block of x for the tag [`POINT`], and of y for [`TRACKER`].
    pub(crate) fn compose(&self, tag: u32, values: &mut [T]) -> Message {
        self.push_sum.compose_block(tag, if tag == POINT { &self.x } else { &self.tracker }, values)
    }

    pub(crate) fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        match part.tag {
            POINT => self.points.hear(slot, part),
            TRACKER => self.trackers.hear(slot, part),
            _ => self.push_sum.hear_weight(slot, part),
        }
    }

    /// x ← Σ_j a_ij φ_j x_j / φ⁺.
    pub(crate) fn mix_points(&mut self) {
        self.push_sum.mix(&self.points, &mut self.x);
        self.points.clear();
    }

    /// y ← Σ_j a_ij φ_j y_j / φ⁺, and φ ← φ⁺.
    pub(crate) fn mix_trackers_and_weights(&mut self) {
        self.push_sum.mix(&self.trackers, &mut self.tracker);
        self.trackers.clear();
        self.push_sum.settle();
    }
}

//! The two vectors that a node of a gradient-tracking method broadcasts.

use proxmesh_math::{Buffer, CapacityError, Cost, Real, Storage};

use super::{Inbox, Weights, starting_point};
use crate::{Link, Message, Part, Recipient};

const POINT: u32 = 0;
const TRACKER: u32 = 1;

/// A node's point and its estimate of the network's mean gradient, and its neighbours' too.
pub struct Tracking<T: Real, S: Storage> {
    /// The point.
    pub x: S::Vector<T>,
    /// The estimate of the mean gradient. It starts at zero.
    pub tracker: S::Vector<T>,
    points: Inbox<T, S>,
    trackers: Inbox<T, S>,
}

impl<T: Real, S: Storage> Tracking<T, S> {
    /// At the cost's starting point, with nothing heard.
    pub fn new(cost: &dyn Cost<T>, slots: usize) -> Result<Self, CapacityError> {
        let dimension = cost.dimension();
        Ok(Self {
            x: starting_point(cost)?,
            tracker: Buffer::zeros(dimension)?,
            points: Inbox::new(dimension, slots)?,
            trackers: Inbox::new(dimension, slots)?,
        })
    }

    /// As [`Method::compose`](crate::Method::compose).
    pub fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        match (to, index) {
            (Recipient::All, 0) => Some(Message::copy(POINT, &self.x, values)),
            (Recipient::All, 1) => Some(Message::copy(TRACKER, &self.tracker, values)),
            _ => None,
        }
    }

    /// As [`Method::hear`](crate::Method::hear).
    pub fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        match part.tag {
            POINT => self.points.hear(slot, part),
            TRACKER => self.trackers.hear(slot, part),
            _ => {}
        }
    }

    /// As [`Method::forget`](crate::Method::forget).
    pub fn forget(&mut self, slot: usize) {
        self.points.forget(slot);
        self.trackers.forget(slot);
    }

    /// As [`Inbox::clear`].
    pub fn clear(&mut self) {
        self.points.clear();
        self.trackers.clear();
    }

    /// Writes the weighted means of the points and of the trackers, over this node and its neighbours.
    pub fn mix(&self, weights: Weights, links: &[Link], point: &mut [T], tracker: &mut [T]) {
        self.points.mix(weights, links, &self.x, point);
        self.trackers.mix(weights, links, &self.tracker, tracker);
    }
}

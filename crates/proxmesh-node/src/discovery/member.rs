//! What discovery knows about the node in one slot of the table.

use proxmesh_wire::NodeId;

use super::link_estimator::{LinkEstimator, rounds_for};

/// A new link is measured for this many rounds before any is given up for it.
const TRIAL: u8 = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub(super) id: NodeId,
    pub(super) estimator: LinkEstimator,
    /// The quality at which it hears this node.
    pub(super) hears: u8,
    /// Whether it has named this node as a neighbour. Only then do values flow.
    pub(super) is_confirmed: bool,
    /// Whether this node is its parent.
    pub(super) is_child: bool,
    /// Whether it has shown this node's present label. Until then it may yet become a child.
    pub(super) agrees: bool,
    /// Whether this node has slept through some of its turns since its last frame.
    pub(super) is_paused: bool,
    /// How many neighbours it has.
    pub(super) links: u8,
    /// Rounds since it was last heard, or since it got the slot if it is not confirmed.
    pub(super) silence: u16,
    /// Rounds since it was confirmed.
    age: u8,
}

impl Member {
    pub(super) fn new(id: NodeId, estimator: LinkEstimator, hears: u8) -> Self {
        let (is_confirmed, is_child, agrees) = (false, false, false);
        Self {
            id,
            estimator,
            hears,
            is_confirmed,
            is_child,
            agrees,
            is_paused: false,
            links: 0,
            silence: 0,
            age: 0,
        }
    }

    /// Notes a frame, and says whether it is the sender's newest.
    pub(super) fn note(&mut self, sequence: u16) -> bool {
        let before = self.estimator;
        let is_newest = self.estimator.note(sequence);
        if is_newest && core::mem::take(&mut self.is_paused) {
            self.estimator = before.resuming_at(sequence);
        }
        is_newest
    }

    /// The quality of the worse direction.
    pub(super) fn quality(&self) -> u8 {
        self.estimator.quality().min(self.hears)
    }

    /// What the link is worth keeping. Giving up an old one disturbs the answer, so a new one has
    /// to be clearly better.
    pub(super) fn worth(&self) -> u8 {
        self.quality() * if self.age < 2 * TRIAL { 3 } else { 4 }
    }

    pub(super) fn is_on_trial(&self) -> bool {
        self.age < TRIAL
    }

    /// A round has passed. Returns whether to give the link up.
    pub(super) fn tick(&mut self) -> bool {
        self.silence = self.silence.saturating_add(1);
        self.age = self.age.saturating_add(self.is_confirmed.into());
        // A neighbour may sleep, or have nothing to send but a beacon now and then.
        let (rounds, frames) = if self.is_confirmed { (96, 32) } else { (16, 12) };
        self.silence > rounds && self.silence > rounds + rounds_for(frames, self.quality())
    }
}

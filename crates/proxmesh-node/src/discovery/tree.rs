//! The spanning tree: it tells a node which links hold the network together, and who is outside it.
//!
//! A node takes any better label from a neighbour, and that neighbour stays its parent for as long as
//! it keeps the label. A node that loses its parent starts a new tree, whose label beats the old one
//! and so spreads to every node that it can still reach.

use proxmesh_wire::NodeId;
use proxmesh_wire::beacon::{Beacon, Label};

/// After this many rounds a new label has had time to reach the nodes nearby.
const SETTLING: u8 = 24;

pub(super) struct Tree {
    id: NodeId,
    pub(super) label: Label,
    pub(super) hops: u32,
    /// The parent's slot; `None` at the root.
    pub(super) parent: Option<usize>,
    /// Rounds since the label changed.
    age: u8,
}

impl Tree {
    /// A node on its own.
    pub(super) fn new(id: NodeId) -> Self {
        Self { id, label: Label { generation: 0, root: id }, hops: 0, parent: None, age: 0 }
    }

    pub(super) fn tick(&mut self) {
        self.age = self.age.saturating_add(1);
    }

    pub(super) fn is_settled(&self) -> bool {
        self.age >= SETTLING
    }

    /// Whether no path of links seems to lead to the sender of this beacon.
    pub(super) fn is_apart_from(&self, beacon: &Beacon<'_>) -> bool {
        beacon.label != self.label && beacon.settled && self.is_settled()
    }

    /// Takes in the beacon of the neighbour in `slot`.
    pub(super) fn hear(&mut self, slot: usize, beacon: &Beacon<'_>) {
        if beacon.label.beats(self.label) {
            (self.label, self.age) = (beacon.label, 0);
            (self.hops, self.parent) = (beacon.hops.saturating_add(1), Some(slot));
            // The label is from before this node restarted, and its tree has lost its root.
            if self.label.root == self.id {
                self.lose(slot);
            }
        } else if beacon.label != self.label || beacon.hops >= self.hops {
            // A parent that says this has restarted, and may now hang from this node.
            self.lose(slot);
        }
    }

    /// The link in `slot` no longer leads to the root.
    pub(super) fn lose(&mut self, slot: usize) {
        if self.parent == Some(slot) {
            let generation = self.label.generation.wrapping_add(1);
            *self = Self { label: Label { generation, root: self.id }, ..Self::new(self.id) };
        }
    }
}

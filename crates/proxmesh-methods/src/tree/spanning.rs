//! The spanning tree: it tells a node which links hold the network together, and who is outside it.
//!
//! A node takes any better label from a neighbour, and that neighbour stays its parent for as long as
//! it keeps the label. A node that loses its parent starts a new tree, whose label beats the old one
//! and so spreads to every node that it can still reach.

/// After this many rounds a new label has had time to reach the nodes nearby.
const SETTLING: u8 = 24;

/// Names a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// Rises, and wraps, with each tree that replaces another.
    pub generation: u16,
    /// The root's id.
    pub root: u32,
}

impl Label {
    /// Whether this label replaces `other`: the later generation does, and then the lower root.
    pub fn beats(self, other: Self) -> bool {
        match self.generation.wrapping_sub(other.generation) {
            0 | 0x8000 => self.root < other.root,
            ahead => ahead < 0x8000,
        }
    }
}

/// Where a neighbour says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Its tree.
    pub label: Label,
    /// Its distance from the root.
    pub hops: u32,
}

/// One node's part of the tree.
#[derive(Clone, Copy)]
pub struct SpanningTree {
    pub(super) id: u32,
    /// The tree that the node is in.
    pub label: Label,
    /// Its distance from the root.
    pub hops: u32,
    /// The parent's slot; `None` at the root.
    pub parent: Option<usize>,
    /// Rounds since the label changed.
    age: u8,
}

impl SpanningTree {
    /// A node on its own.
    pub fn new(id: u32) -> Self {
        Self { id, label: Label { generation: 0, root: id }, hops: 0, parent: None, age: 0 }
    }

    /// A round has passed.
    pub fn tick(&mut self) {
        self.age = self.age.saturating_add(1);
    }

    /// Whether the label has had time to reach the nodes nearby.
    pub fn is_settled(&self) -> bool {
        self.age >= SETTLING
    }

    /// Takes in the place of the neighbour in `slot`.
    pub fn hear(&mut self, slot: usize, place: Place) {
        if place.label.beats(self.label) {
            self.join(place.label, slot, place.hops.saturating_add(1));
        } else if place.label != self.label || place.hops >= self.hops {
            // A parent that says this has restarted, and may now hang from this node.
            self.lose(slot);
        }
    }

    /// The link in `slot` no longer leads to the root.
    pub fn lose(&mut self, slot: usize) {
        if self.parent == Some(slot) {
            self.start_anew();
        }
    }

    /// Takes a better label from the neighbour in `slot`.
    pub(super) fn join(&mut self, label: Label, slot: usize, hops: u32) {
        (self.label, self.age, self.hops, self.parent) = (label, 0, hops, Some(slot));
        // The label is from before this node restarted, and its tree has lost its root.
        if label.root == self.id {
            self.start_anew();
        }
    }

    /// Becomes the root of a tree that replaces this one.
    pub(super) fn start_anew(&mut self) {
        let generation = self.label.generation.wrapping_add(1);
        *self = Self { label: Label { generation, root: self.id }, ..Self::new(self.id) };
    }
}

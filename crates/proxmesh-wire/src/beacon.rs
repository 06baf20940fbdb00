//! What a node that finds its own neighbours says about itself.

use serde::{Deserialize, Serialize};

use crate::{NodeId, WireError};

/// A node's place in its network's spanning tree, its neighbours, and the nodes it would take.
///
/// A beacon holds the whole state, so any number of them may be lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Beacon<'a> {
    /// The tree that the sender belongs to.
    pub label: Label,
    /// The sender's distance from the tree's root.
    pub hops: u32,
    /// Whether it has had this label for long enough that its neighbours should have it too.
    pub settled: bool,
    /// The nodes that it names.
    #[serde(borrow)]
    pub entries: Entries<'a>,
}

/// Names a spanning tree. Nodes that links join end up with the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    /// Raised whenever a tree breaks. It wraps.
    #[serde(with = "postcard::fixint::le")]
    pub generation: u16,
    /// The node that the tree grows from.
    pub root: NodeId,
}

/// What a beacon says about one other node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// That node.
    pub id: NodeId,
    /// What it is to the sender.
    pub role: Role,
    /// The share of its frames that reach the sender, up to [`Entry::PERFECT`].
    pub quality: u8,
}

/// What a node is to the sender of a beacon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has a slot in the sender's table.
    Member,
    /// It has a slot, and is the sender's parent in the tree.
    Parent,
    /// The sender would give it a slot.
    Offer,
    /// The sender would give it a slot, and is short of neighbours.
    Plea,
}

impl Role {
    /// Whether the node has a slot.
    pub fn has_slot(self) -> bool {
        matches!(self, Self::Member | Self::Parent)
    }
}

impl Entry {
    /// The quality of a link that loses nothing.
    pub const PERFECT: u8 = 63;

    /// The most bytes that one takes.
    pub const MAX_SIZE: usize = 6;

    /// Writes it at the start of `bytes`, and returns its size, if it fits.
    pub fn write(self, bytes: &mut [u8]) -> Option<usize> {
        let packed = (self.role as u8) << 6 | self.quality.min(Self::PERFECT);
        postcard::to_slice(&(self.id, packed), bytes).ok().map(|written| written.len())
    }
}

/// A beacon's entries, as [`Entry::write`] wrote them one after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entries<'a>(pub &'a [u8]);

impl Iterator for Entries<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let ((id, packed), rest): ((NodeId, u8), _) = postcard::take_from_bytes(self.0).ok()?;
        self.0 = rest;
        let role = [Role::Member, Role::Parent, Role::Offer, Role::Plea][usize::from(packed >> 6)];
        Some(Entry { id, role, quality: packed & Entry::PERFECT })
    }
}

impl Entries<'_> {
    pub(crate) fn check(mut self) -> Result<(), WireError> {
        while !self.0.is_empty() {
            self.next().ok_or(WireError::Malformed)?;
        }
        Ok(())
    }
}

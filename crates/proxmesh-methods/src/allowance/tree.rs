//! The neighbours' latest notes, and the tree along which bids, prices and allowances flow.
//!
//! Its root is the founder of the timeline. Nothing here bears on safety: a wrong tree can only
//! leave allowance where it is not wanted.

use proxmesh_math::consumer::Bids;
use proxmesh_math::{Buffer, CapacityError, Storage};

use super::note::{Note, Position};
use super::timeline::Micros;

/// A neighbour counts as a hop further off for each such part of a lease that it has been silent.
const SILENCE_PER_HOP: u64 = 10;
/// After this part of a lease in silence, its note no longer counts.
const LONGEST_SILENCE: u64 = 3;
/// One that takes no part in the traded lease passes no allowance on, so it counts as this far.
const DETOUR: u8 = 4;

/// What a neighbour last said.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peer {
    pub note: Note,
    pub heard_at: Micros,
    /// Of the nodes below it, if it is a child.
    pub bids: Bids,
}

impl Peer {
    /// When the founder was last known to be there, in milliseconds on the timeline.
    fn heartbeat(&self) -> u64 {
        self.note.earliest.saturating_sub(self.note.age.into())
    }
}

/// The node's place in one timeline's tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub timeline: u64,
    /// When it came to that timeline.
    pub since: Micros,
    /// As [`Peer::heartbeat`].
    pub heartbeat: u64,
    pub hops: u8,
    pub parent: Option<u32>,
}

pub(super) struct Tree<S: Storage> {
    lease: Micros,
    /// By slot.
    pub peers: S::List<Option<Peer>>,
    pub place: Place,
}

impl<S: Storage> Tree<S> {
    pub fn new(lease: Micros, slots: usize) -> Result<Self, CapacityError> {
        Ok(Self { lease, peers: Buffer::zeros(slots)?, place: Place::default() })
    }

    /// Keeps a note, unless a later one has overtaken it.
    pub fn hear(&mut self, now: Micros, slot: usize, note: &Note) {
        let Some(place) = self.peers.get_mut(slot) else { return };
        match place.as_mut().filter(|peer| peer.note.sender == note.sender) {
            Some(peer) if peer.note.stamp.wrapping_sub(note.stamp) <= self.lease / 1000 => {}
            Some(peer) => (peer.note, peer.heard_at) = (*note, now),
            None => *place = Some(Peer { note: *note, heard_at: now, bids: Bids::default() }),
        }
    }

    /// Drops the notes that are too old, and takes the best parent.
    ///
    /// A new parent must have later news of the founder than this node has. No node below this one
    /// can, so no loop forms.
    pub fn mend(&mut self, now: Micros, id: u32, is_founder: bool) {
        for peer in self.peers.iter_mut() {
            peer.take_if(|peer| now - peer.heard_at > self.lease / LONGEST_SILENCE);
        }
        if is_founder {
            return;
        }
        let place = self.place;
        let is_parent = |peer: &Peer| place.parent == Some(peer.note.sender);
        let hops = |peer: &Peer| {
            peer.note.hops.saturating_add(if peer.note.position.is_some() { 1 } else { DETOUR })
        };
        let distance = |peer: &&Peer| {
            let silence = (now - peer.heard_at) * SILENCE_PER_HOP / self.lease;
            (u64::from(hops(peer)) + silence, !is_parent(peer))
        };
        let candidates = self.fellows().filter(|peer| {
            peer.note.parent != Some(id) && (is_parent(peer) || peer.heartbeat() > place.heartbeat)
        });
        self.place = match candidates.min_by_key(distance) {
            Some(best) => Place {
                heartbeat: best.heartbeat().max(place.heartbeat),
                hops: hops(best),
                parent: Some(best.note.sender),
                ..place
            },
            None => Place { parent: None, ..place },
        };
    }

    /// The neighbours on the same timeline.
    pub fn fellows(&self) -> impl Iterator<Item = &Peer> + Clone {
        self.peers.iter().flatten().filter(|peer| peer.note.timeline == self.place.timeline)
    }

    /// The parent, if it takes part in the lease that it trades.
    pub fn parent(&self) -> Option<(&Peer, Position)> {
        let parent = self.fellows().find(|peer| self.place.parent == Some(peer.note.sender))?;
        Some((parent, parent.note.position?))
    }

    /// The children that do.
    pub fn children(&self, id: u32) -> impl Iterator<Item = (&Peer, Position)> {
        let children = self.fellows().filter(move |peer| peer.note.parent == Some(id));
        children.filter_map(|peer| Some((peer, peer.note.position?)))
    }
}

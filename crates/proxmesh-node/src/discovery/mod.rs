//! Finding neighbours by listening. `docs/discovery.md` describes the protocol.

mod candidates;
mod link_estimator;
mod member;
mod policy;

use proxmesh_math::{Buffer, CapacityError, Storage};
use proxmesh_methods::tree::SpanningTree;
use proxmesh_wire::beacon::{Beacon, Entries, Entry, Role};
use proxmesh_wire::{FrameBuilder, Header, MAX_FRAME, NodeId, Section, secure};
use rand_core::Rng;

use self::candidates::{Candidates, Interest};
use self::member::Member;
use self::policy::Policy;
use crate::Discovery;
use crate::beacons::{beacon_of, place_in};

/// Rounds between beacons while something is changing.
const HURRIED: u8 = 2;
/// Rounds between beacons that go out with values.
const CALM: u8 = 5;
/// Rounds between beacons that need a frame of their own.
const ALONE: u8 = 10;
/// The most bytes of a beacon before its entries.
const BEACON_HEAD: usize = 15;
/// The most bytes of a header, a status and a fingerprint, which go before a beacon.
const BEFORE_BEACON: usize = 12 + 3 + 4;

// A beacon must have room for all neighbours: one that it leaves out ends the link.
const _: () = assert!(
    (Discovery::LARGEST_TABLE as usize + 1) * Entry::MAX_SIZE
        <= MAX_FRAME - secure::OVERHEAD - BEFORE_BEACON - BEACON_HEAD
);

/// What the node has to do to one slot of its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Keep it for this node, with this inverse mixing weight. No values flow yet.
    Reserve { slot: usize, peer: NodeId, share: u16 },
    /// Both ends have agreed. About this share of frames comes, in 255ths.
    Connect { slot: usize, delivery: u8 },
    /// Free it.
    Vacate { slot: usize },
}

impl Change {
    pub(crate) fn slot(self) -> usize {
        let (Self::Reserve { slot, .. } | Self::Connect { slot, .. } | Self::Vacate { slot }) =
            self;
        slot
    }
}

/// One node's search for neighbours.
pub(crate) struct Discoverer<S: Storage> {
    id: NodeId,
    limits: Discovery,
    /// One for each slot of the neighbour table.
    members: S::List<Option<Member>>,
    candidates: Candidates,
    tree: SpanningTree,
    /// Whether a router decides on the tree. This is then a copy of its own.
    is_routed: bool,
    /// Rounds since the node started.
    age: u16,
    /// Rounds since its last beacon.
    pause: u8,
}

impl<S: Storage> Discoverer<S> {
    pub(crate) fn new(id: NodeId, limits: Discovery) -> Result<Self, CapacityError> {
        let (members, candidates) = (Buffer::zeros(limits.slots())?, Candidates::default());
        Ok(Self {
            id,
            limits,
            members,
            candidates,
            tree: SpanningTree::new(id),
            is_routed: false,
            age: 0,
            pause: ALONE,
        })
    }

    fn policy(&self) -> Policy<'_> {
        Policy { limits: self.limits, members: &self.members, tree: &self.tree, age: self.age }
    }

    /// The slot that this node has, whether or not it has confirmed.
    pub(crate) fn slot_of(&self, id: NodeId) -> Option<usize> {
        self.members.iter().position(|member| member.is_some_and(|member| member.id == id))
    }

    /// Takes in a frame from a node with no slot. It may be a recording, so all that it can bring
    /// about is that a free slot is reserved.
    pub(crate) fn hear_stranger(
        &mut self,
        header: Header,
        beacon: Option<Beacon<'_>>,
    ) -> Option<Change> {
        let is_apart = beacon.is_some_and(|beacon| self.is_apart_from(&beacon));
        let entry = beacon.and_then(|beacon| self.entry_in(&beacon));
        let threshold =
            entry.and_then(|entry| self.policy().threshold(is_apart, entry.role == Role::Plea));
        let is_welcome =
            entry.zip(threshold).is_some_and(|(entry, threshold)| entry.quality >= threshold);
        let interest = match (is_welcome, is_apart) {
            (true, _) => Interest::Calling,
            (false, true) => Interest::Apart,
            (false, false) => Interest::Heard,
        };
        let peer = Some(header.sender).filter(|&sender| sender != self.id)?;
        let pleads = self.policy().pleads();
        let candidate = self.candidates.note(peer, header.sequence, interest)?;
        if let Some(beacon) = beacon {
            let links = beacon.entries.filter(|entry| entry.role.has_slot());
            let might_take = is_apart || pleads || links.count() < self.limits.wanted.into();
            (candidate.is_apart, candidate.is_unaware) = (is_apart, entry.is_none() && might_take);
        }
        let estimator = candidate.estimator;
        if !is_welcome || Some(estimator.quality()) < threshold {
            return None;
        }
        let slot = self.members.iter().position(Option::is_none)?;
        self.members[slot] = Some(Member::new(peer, estimator, entry?.quality));
        self.candidates.remove(peer);
        // No node has more links than slots, so this weight suits every link, at both ends.
        Some(Change::Reserve { slot, peer, share: self.members.len() as u16 + 1 })
    }

    /// Counts an unopened frame toward the link quality of a stranger that is being measured.
    pub(crate) fn count_stranger(&mut self, header: Header) {
        self.candidates.count(header.sender, header.sequence);
    }

    /// Stops measuring a stranger that cannot become a neighbour.
    pub(crate) fn forget_stranger(&mut self, id: NodeId) {
        self.candidates.remove(id);
    }

    /// Takes in a fresh frame from the node in `slot`.
    pub(crate) fn hear_member(
        &mut self,
        slot: usize,
        sequence: u16,
        beacon: Option<Beacon<'_>>,
    ) -> Option<Change> {
        let entry = beacon.and_then(|beacon| self.entry_in(&beacon));
        let member = self.members.get_mut(slot)?.as_mut()?;
        let was_confirmed = member.is_confirmed;
        // The frame that has just reserved the slot is counted already, and may confirm it too.
        let is_newest = member.note(sequence) || !was_confirmed;
        if was_confirmed {
            member.silence = 0;
        }
        let beacon = beacon.filter(|_| is_newest)?;
        let Some(entry) = entry.filter(|entry| entry.role.has_slot()) else {
            return was_confirmed.then(|| self.vacate(slot));
        };
        (member.is_confirmed, member.silence, member.hears) = (true, 0, entry.quality);
        member.is_child = entry.role == Role::Parent;
        member.links = beacon.entries.filter(|entry| entry.role.has_slot()).count() as u8;
        let delivery = member.quality() * 4;
        self.change_tree(|tree| tree.hear(slot, place_in(&beacon)));
        self.members[slot].as_mut()?.agrees = place_in(&beacon).label == self.tree.label;
        (!was_confirmed).then_some(Change::Connect { slot, delivery })
    }

    /// Whether no path of links seems to lead to the sender of this beacon.
    fn is_apart_from(&self, beacon: &Beacon<'_>) -> bool {
        place_in(beacon).label != self.tree.label && beacon.settled && self.tree.is_settled()
    }

    fn entry_in(&self, beacon: &Beacon<'_>) -> Option<Entry> {
        { beacon.entries }.find(|entry| entry.id == self.id)
    }

    /// From now on a router decides on the tree.
    pub(crate) fn follow(&mut self, tree: &SpanningTree, has_changed: bool) {
        self.is_routed = false;
        self.change_tree(|own| *own = *tree);
        self.is_routed = true;
        if has_changed {
            self.pause = ALONE;
        }
    }

    /// The next frame from `slot`, and those missed before it, do not count toward the link's quality.
    pub(crate) fn pause_estimate(&mut self, slot: usize) {
        self.members.get_mut(slot).into_iter().flatten().for_each(|member| member.is_paused = true);
    }

    /// The 255ths of frames that the link in `slot` delivers in its worse direction.
    pub(crate) fn delivery(&self, slot: usize) -> u8 {
        self.members.get(slot).and_then(Option::as_ref).map_or(0, |member| member.quality() * 4)
    }

    fn change_tree(&mut self, change: impl FnOnce(&mut SpanningTree)) {
        if self.is_routed {
            return;
        }
        let label = self.tree.label;
        change(&mut self.tree);
        if self.tree.label != label {
            self.members.iter_mut().flatten().for_each(|member| member.agrees = false);
        }
    }

    fn vacate(&mut self, slot: usize) -> Change {
        self.members[slot] = None;
        self.change_tree(|tree| tree.lose(slot));
        self.pause = ALONE;
        Change::Vacate { slot }
    }

    /// A round has passed. At most one slot is given up in each.
    pub(crate) fn tick(&mut self, rng: &mut dyn Rng) -> Option<Change> {
        (self.age, self.pause) = (self.age.saturating_add(1), self.pause.saturating_add(1));
        self.tree.tick();
        self.candidates.tick();
        let mut lost = None;
        for (slot, member) in self.members.iter_mut().enumerate() {
            if member.as_mut().is_some_and(Member::tick) {
                lost = Some(slot);
            }
        }
        lost.or_else(|| self.policy().surplus(rng)).map(|slot| self.vacate(slot))
    }

    /// Whether a beacon has to go out now, even in a frame of its own.
    pub(crate) fn is_urgent(&self) -> bool {
        let members = || self.members.iter().flatten();
        let is_changing = || {
            !self.tree.is_settled()
                || members().any(Member::is_on_trial)
                || self.candidates.any_apart()
        };
        match self.pause {
            0 => false,
            ALONE.. => true,
            // Others can only measure a node that sends.
            _ if members().all(|member| !member.is_confirmed) => true,
            pause => pause >= HURRIED && is_changing(),
        }
    }

    /// Whether the next frame should carry a beacon.
    pub(crate) fn is_due(&self) -> bool {
        self.pause >= CALM || self.is_urgent()
    }

    /// The bytes in which a beacon can name every neighbour, whatever their ids.
    pub(crate) fn beacon_size(&self) -> usize {
        BEACON_HEAD + self.members.iter().flatten().count() * Entry::MAX_SIZE
    }

    /// Adds a beacon to `frame`, and says whether it fitted.
    pub(crate) fn announce(&mut self, frame: &mut FrameBuilder<'_>) -> bool {
        let mut bytes = [0; MAX_FRAME];
        let (room, mut len) = (frame.room().saturating_sub(BEACON_HEAD), 0);
        let mut add = |id, role, quality| {
            len += Entry { id, role, quality }.write(&mut bytes[len..room]).unwrap_or(0);
        };
        for (slot, member) in self.members.iter().enumerate() {
            let role = if self.tree.parent == Some(slot) { Role::Parent } else { Role::Member };
            member.iter().for_each(|member| add(member.id, role, member.estimator.quality()));
        }
        let policy = self.policy();
        let role = if policy.pleads() { Role::Plea } else { Role::Offer };
        // A node whose spare slot is free would take a stranger from another tree.
        let thresholds = [false, true].map(|is_apart| policy.threshold(is_apart, false));
        for candidate in self.candidates.iter_mut() {
            let quality = candidate.estimator.quality();
            if thresholds[usize::from(candidate.is_apart)]
                .is_some_and(|threshold| quality >= threshold)
            {
                candidate.interest = candidate.interest.max(Interest::Wanted);
                add(candidate.id, role, quality);
            }
        }
        frame.keep_whole();
        frame.section(&Section::Beacon(beacon_of(&self.tree, Entries(&bytes[..len]))))
    }

    /// Whether it counts the frames of this node, which a sleeping node then has to wake for.
    pub(crate) fn is_measuring(&self, id: NodeId) -> bool {
        self.slot_of(id).is_some() || self.candidates.get(id).is_some()
    }

    /// Whether it wants this stranger, which may be asleep whenever the offer goes out.
    pub(crate) fn would_call(&self, id: NodeId) -> bool {
        let candidate = self.candidates.get(id);
        candidate.is_some_and(|it| it.is_unaware && it.interest >= Interest::Wanted)
    }

    /// Stops measuring the strangers that have had their turn, since each costs a window a round.
    pub(crate) fn retire_candidates(&mut self) {
        self.candidates.retire();
    }

    /// Makes a beacon go out in the next frame.
    pub(crate) fn hurry(&mut self) {
        self.pause = ALONE;
    }

    /// The frame with the beacon has gone out.
    pub(crate) fn announced(&mut self) {
        self.pause = 0;
    }
}

//! Which strangers a node would take, and which neighbour it gives up. Qualities are in 63rds.

use proxmesh_math::random;
use proxmesh_methods::tree::SpanningTree;
use rand_core::Rng;

use super::member::Member;
use crate::Discovery;

/// The least quality of a link that joins two trees: 3%.
const JOINING: u8 = 2;
/// The least quality of a link for a node that is short of neighbours: 10%.
const NEEDED: u8 = 6;
/// The least quality of any other: 20%.
const USEFUL: u8 = 13;
/// A node that has just started asks for this quality, 70%, and lowers it to nothing in 70 rounds.
const FIRST_THRESHOLD: u16 = 44;
/// With fewer neighbours than this a node is short of them.
const FEW: u8 = 3;
/// Swapping a link for a better one disturbs the answer, so a node does it only for this many rounds.
const YOUTH: u16 = 512;

/// A view of the table, for making one choice.
pub(super) struct Policy<'a> {
    pub(super) limits: Discovery,
    pub(super) members: &'a [Option<Member>],
    pub(super) tree: &'a SpanningTree,
    /// Rounds since the node started.
    pub(super) age: u16,
}

impl Policy<'_> {
    fn taken(&self) -> u8 {
        self.members.iter().flatten().count() as u8
    }

    fn few(&self) -> u8 {
        FEW.min(self.limits.wanted)
    }

    /// Whether this node asks others to make room for it.
    pub(super) fn pleads(&self) -> bool {
        self.age < YOUTH && self.taken() < self.few()
    }

    /// The least quality at which a stranger gets a slot, if any does.
    pub(super) fn threshold(&self, is_apart: bool, is_pleading: bool) -> Option<u8> {
        let (taken, Discovery { wanted, table }) = (self.taken(), self.limits);
        let falling = FIRST_THRESHOLD.saturating_sub(self.age.min(YOUTH) * 5 / 8) as u8;
        if taken > table {
            None
        } else if is_apart {
            Some(JOINING)
        } else if taken < wanted {
            Some(falling.max(if is_pleading || taken < self.few() { NEEDED } else { USEFUL }))
        } else if is_pleading {
            self.spare(self.few()).map(|_| falling.max(NEEDED))
        } else if self.age < YOUTH && taken == wanted {
            self.spare(self.few()).map(|(_, worst)| worst.quality() * 3 / 2 + NEEDED)
        } else {
            None
        }
    }

    /// The worst link outside the tree, among those to nodes with more than `links` neighbours.
    fn spare(&self, links: u8) -> Option<(usize, &Member)> {
        let is_spare = |&(slot, member): &(usize, &Member)| {
            member.agrees
                && !member.is_child
                && self.tree.parent != Some(slot)
                && member.links > links
        };
        self.occupied().filter(is_spare).min_by_key(|(_, member)| member.worth())
    }

    fn occupied(&self) -> impl Iterator<Item = (usize, &Member)> {
        self.members.iter().enumerate().filter_map(|(slot, member)| Some((slot, member.as_ref()?)))
    }

    /// The slot to give up now, if the node has more neighbours than it wants.
    pub(super) fn surplus(&self, rng: &mut dyn Rng) -> Option<usize> {
        let taken = self.taken();
        if taken <= self.limits.wanted
            || !self.tree.is_settled()
            || self.occupied().any(|(_, member)| member.is_on_trial())
        {
            return None;
        }
        let is_forced =
            taken > self.limits.table && self.occupied().all(|(_, member)| member.agrees);
        if let Some((slot, _)) = self.spare(self.few()).or(self.spare(0).filter(|_| is_forced)) {
            return Some(slot);
        }
        // Every link is in the tree. One goes at random, until one goes whose nodes find another
        // way in. That is likelier for a neighbour with many links.
        let lots =
            || self.occupied().flat_map(|(slot, member)| (0..member.links).map(move |_| slot));
        is_forced.then(|| lots().nth(random::below(rng, lots().count() as u32) as usize))?
    }
}

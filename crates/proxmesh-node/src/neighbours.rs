//! The neighbour table.

use proxmesh_math::{Buffer, CapacityError, Storage};
use proxmesh_methods::{Direction, Link, LinkState};
use proxmesh_wire::NodeId;
use serde::{Deserialize, Serialize};

use crate::PlannedLink;
use crate::counters::Refusal;
use crate::dedup::{DedupWindow, Novelty};
use crate::discovery::Change;
use crate::liveness::Liveness;
use crate::mismatch::TwinDetector;

/// What a node can tell about one neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Neighbour {
    /// Its id.
    pub id: NodeId,
    /// Whether its values are arriving.
    pub live: bool,
    /// The share of its latest frames that came, in 255ths.
    pub delivery: u8,
    /// Whether it runs another scenario, or two nodes have its id. Its values are then not used.
    ///
    /// Serde leaves this field out, so that the type's encoding stays the same.
    #[serde(skip)]
    pub mismatch: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    liveness: Liveness,
    window: DedupWindow,
    twins: TwinDetector,
    /// See [`PlannedLink::delivery`].
    planned_delivery: u8,
}

/// The links that the method sees, and beside each the node's own record of it.
pub(crate) struct Neighbours<S: Storage> {
    links: S::List<Link>,
    records: S::List<Record>,
}

impl<S: Storage> Neighbours<S> {
    pub(crate) fn new(
        slots: usize,
        planned: impl Iterator<Item = PlannedLink>,
    ) -> Result<Self, CapacityError> {
        let mut table = Self { links: Buffer::zeros(slots)?, records: Buffer::zeros(slots)? };
        for ((link, record), planned) in
            table.links.iter_mut().zip(&mut *table.records).zip(planned)
        {
            let PlannedLink { peer, direction, share, delivery } = planned;
            *link = Link::new(peer, direction, share, LinkState::Waiting);
            (record.liveness, record.planned_delivery) = (Liveness::new(delivery), delivery);
        }
        Ok(table)
    }

    /// Brings the table in line with what discovery has decided.
    pub(crate) fn apply(&mut self, change: Change) {
        let slot = change.slot();
        let Some((link, record)) = self.links.get_mut(slot).zip(self.records.get_mut(slot)) else {
            return;
        };
        match change {
            Change::Reserve { peer, share, .. } => {
                *link = Link::new(peer, Direction::Both, share, LinkState::Vacant)
            }
            Change::Connect { delivery, .. } => {
                // The first measurement is rough, and giving up a living neighbour costs more than waiting.
                *record = Record { liveness: Liveness::new(delivery / 2), ..Record::default() };
                link.state = LinkState::Waiting;
            }
            Change::Vacate { .. } => *link = Link::default(),
        }
    }

    pub(crate) fn links(&self) -> &[Link] {
        &self.links
    }

    /// The slot of a neighbour whose values this node takes.
    #[inline]
    pub(crate) fn slot_of(&self, id: NodeId) -> Option<usize> {
        self.links.iter().position(|link| link.peer == id && link.listens())
    }

    /// Whether this node takes values from this slot.
    pub(crate) fn listens(&self, slot: usize) -> bool {
        self.links.get(slot).is_some_and(Link::listens)
    }

    /// Notes a frame from this slot, and refuses it if it has come before.
    #[inline]
    pub(crate) fn admit(&mut self, slot: usize, sequence: u16) -> Result<(), Refusal> {
        let record = self.records.get_mut(slot).ok_or_else(|| Refusal::Repeated.seldom())?;
        match record.window.admit(sequence) {
            Novelty::Duplicate => return Err(Refusal::Repeated.seldom()),
            Novelty::New => {}
            Novelty::OtherRun => record.twins.note_change(),
        }
        Ok(())
    }

    /// Whether no later frame than this one has come from this slot.
    pub(crate) fn is_newest(&self, slot: usize, sequence: u16) -> bool {
        self.records.get(slot).is_some_and(|record| record.window.is_newest(sequence))
    }

    /// The node does not listen to this slot in this round, so the silence does not count.
    pub(crate) fn excuse(&mut self, slot: usize) {
        self.records.get_mut(slot).into_iter().for_each(|record| record.liveness.excuse());
    }

    /// The 255ths of frames that the plan expects from this slot.
    pub(crate) fn planned_delivery(&self, slot: usize) -> u8 {
        self.records.get(slot).map_or(0, |record| record.planned_delivery)
    }

    /// The 255ths of its latest frames that came.
    pub(crate) fn measured_delivery(&self, slot: usize) -> u8 {
        self.records.get(slot).map_or(0, |record| record.window.delivery())
    }

    /// Whether two nodes seem to have the id of this slot.
    #[inline]
    pub(crate) fn has_twins(&self, slot: usize) -> bool {
        self.records.get(slot).is_some_and(|record| record.twins.is_alarmed())
    }

    /// Values for this node have come from this slot.
    #[inline]
    pub(crate) fn heard(&mut self, slot: usize, pace: impl FnOnce() -> u16) {
        if let (Some(link), Some(record)) = (self.links.get_mut(slot), self.records.get_mut(slot)) {
            link.state = LinkState::Live;
            record.liveness.heard(pace);
        }
    }

    /// A round has passed. Calls `gone` with each slot whose neighbour has been silent too long.
    ///
    /// Returns whether any slot [has twins](Self::has_twins).
    pub(crate) fn tick(&mut self, pace: u16, mut gone: impl FnMut(usize)) -> bool {
        let mut has_twins = false;
        for (slot, (link, record)) in self.links.iter_mut().zip(&mut *self.records).enumerate() {
            if record.liveness.tick(pace) && link.is_live() {
                link.state = LinkState::Waiting;
                gone(slot);
            }
            record.twins.tick();
            has_twins |= record.twins.is_alarmed();
        }
        has_twins
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Neighbour> + '_ {
        let slots = self.links.iter().zip(&*self.records);
        slots.filter(|(link, _)| link.listens()).map(|(link, record)| Neighbour {
            id: link.peer,
            live: link.is_live(),
            delivery: record.window.delivery(),
            mismatch: false,
        })
    }
}

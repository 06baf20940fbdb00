//! The senders that a node wakes for: its neighbours, and the strangers that it is measuring.

use core::ops::Range;

use proxmesh_math::{Buffer, CapacityError, Storage};
use proxmesh_wire::NodeId;

use super::rhythm::Rhythm;
use super::track::{Evidence, Sighting, Track};
use crate::Micros;

/// The places beyond one for each slot of the neighbour table: as many as discovery has candidates.
const EXTRA_PLACES: usize = 8;

/// A sender has several tracks while a frame that came at an odd time is unexplained. That frame may be
/// late or a recording, or the sender may have restarted; its next frames decide.
pub(super) struct Tracks<S: Storage> {
    // Any track can be in either part. There are two because the storage only knows the table's size.
    per_slot: S::List<Option<Track>>,
    extra: [Option<Track>; EXTRA_PLACES],
}

impl<S: Storage> Tracks<S> {
    pub(super) fn new(slots: usize) -> Result<Self, CapacityError> {
        Ok(Self { per_slot: Buffer::zeros(slots)?, extra: [None; EXTRA_PLACES] })
    }

    pub(super) fn places(&mut self) -> impl Iterator<Item = &mut Option<Track>> {
        self.per_slot.iter_mut().chain(&mut self.extra)
    }

    /// The tracks of one sender.
    pub(super) fn of(&mut self, id: NodeId) -> impl Iterator<Item = &mut Track> {
        self.places().flatten().filter(move |track| track.id == id)
    }

    /// Takes in the first frame of a turn. One that is not fresh may be a recording.
    pub(super) fn note(&mut self, sighting: Sighting, is_fresh: bool, rhythm: Rhythm) {
        let mut new = Track::new(sighting, rhythm);
        new.evidence = if is_fresh { Evidence::Fresh } else { Evidence::Unproven };
        self.of(sighting.id).for_each(|track| {
            if is_fresh && track.expects(sighting, rhythm) {
                new.evidence = Evidence::Confirmed;
            }
            new.was_neighbour |= track.was_neighbour;
            // A recording must not make the node call a neighbour that it hears.
            new.awaits_call &= is_fresh || !track.is_confirmed() || track.is_lost();
        });
        let mut free = None;
        self.places().for_each(|place| {
            if let Some(old) = place.as_ref().filter(|old| old.id == new.id)
                && old.evidence <= new.evidence
            {
                new.awaits_call |= old.awaits_call;
                *place = None;
            }
            if free.is_none() && place.is_none() {
                free = Some(place);
            }
        });
        if let Some(place) = free {
            *place = Some(new);
        } else {
            self.displace(new);
        }
    }

    #[cold]
    fn displace(&mut self, new: Track) {
        let may_go = |old: &&mut Track| old.is_lost() || !old.is_confirmed();
        if let Some(old) = self.places().flatten().filter(may_go).max_by_key(|old| old.unheard()) {
            *old = new;
        }
    }

    /// The window that opens first, among `first` and those of the tracks that end after `now`.
    pub(super) fn earliest(
        &mut self,
        now: Micros,
        mut first: Range<Micros>,
        rhythm: Rhythm,
    ) -> Range<Micros> {
        for places in [&mut *self.per_slot, &mut self.extra] {
            for place in places {
                let Some(track) = place else { continue };
                match track.window(now, rhythm) {
                    Some(window) if window.start < first.start => first = window,
                    Some(_) => {}
                    None => *place = None,
                }
            }
        }
        first
    }
}

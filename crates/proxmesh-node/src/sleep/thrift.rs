//! How a node on the spanning tree listens less: it learns each sender's drift, wakes seldom for the
//! neighbours that it has no need of, and searches little while no node is missing.

use proxmesh_math::Storage;
use proxmesh_wire::NodeId;
use proxmesh_wire::turn::CYCLE;

use super::track::Attention;
use super::{Arrival, MISSING_AFTER, Sleeper, YOUTH};
use crate::Micros;
use crate::schedule::Schedule;

/// While no node is missing, a node searches in one round of this many.
const SEARCH_PAUSE: u32 = 16;
/// And it listens for callers in one cycle of this many.
const CALL_CYCLES: u32 = 4;
/// In its first rounds it searches as usual, to find good links.
const FIRST_SEARCH: u16 = 64;
/// A turn of several frames costs all later ones a longer header, for up to this many rounds.
const BURST_MEMORY: u32 = 64;

impl<S: Storage> Sleeper<S> {
    /// Whether the node has run for long enough to know its neighbours.
    pub(crate) fn is_grown(&self) -> bool {
        self.age >= YOUTH
    }

    /// [`hear`](Self::hear), and learns how the sender's clock drifts.
    pub(crate) fn hear_and_learn(&mut self, arrival: Arrival) {
        let Some(sighting) = self.sight(arrival) else { return };
        let rhythm = self.rhythm;
        let earlier = self.tracks.of(sighting.id).filter(|track| track.expects(sighting, rhythm));
        let drift =
            earlier.map(|track| track.drift_after(sighting, rhythm)).max_by_key(|it| it.rounds);
        self.tracks.note(sighting, arrival.is_fresh, rhythm);
        if let Some(drift) = drift.filter(|_| arrival.is_fresh) {
            self.tracks.of(sighting.id).for_each(|track| track.drift = drift);
        }
    }

    /// Whether so many windows for this sender have been empty that the node wakes for all its turns.
    pub(crate) fn misses(&mut self, id: NodeId) -> bool {
        !self.tracks.of(id).any(|track| track.is_confirmed() && track.unheard() <= MISSING_AFTER)
    }

    /// Brings each sender's next window up to `now`.
    pub(crate) fn attend(&mut self, now: Micros, attention: impl Fn(NodeId) -> Attention) {
        for track in self.tracks.places().flatten() {
            track.attend(now, attention(track.id), self.rhythm);
        }
    }

    /// Takes most of the search and of the call windows out of the round that has just been planned.
    pub(crate) fn search_less(&mut self, schedule: &Schedule) {
        if self.age < FIRST_SEARCH {
            return;
        }
        if !schedule.round().is_multiple_of(SEARCH_PAUSE) {
            self.search = 0..0;
        }
        if self.is_grown() && !schedule.round().div_ceil(CYCLE.into()).is_multiple_of(CALL_CYCLES) {
            self.call_window += self.rhythm.rounds(CYCLE.into());
        }
        if schedule.round().is_multiple_of(BURST_MEMORY) {
            self.has_bursts = false;
        }
    }
}

//! When a sleeping node listens, and when it speaks. `docs/sleep.md` describes the protocol.

mod drift;
mod rhythm;
mod thrift;
mod track;
mod tracks;

use core::ops::Range;

use proxmesh_math::{CapacityError, Storage, random};
use proxmesh_wire::turn::{CYCLE, Due, Timing, Turn};
use proxmesh_wire::{NodeId, airtime_micros};
use rand_core::Rng;

use self::rhythm::{HEADER, Rhythm};
pub(crate) use self::track::Attention;
use self::track::Sighting;
use self::tracks::Tracks;
use crate::discovery::Discoverer;
use crate::neighbours::Neighbours;
use crate::schedule::Schedule;
use crate::{Micros, Settings};

/// The shortest round of a node that sleeps, in microseconds.
pub const SHORTEST_SLEEPING_PERIOD: u32 = 100_000;

/// The method's step and the sealing are done this long before the turn, so that the frame is on time.
const PREPARATION: u32 = 8_000;
/// A node with nothing to say still speaks once in this many rounds, to keep its neighbours' windows short.
const KEEP_ALIVE: u8 = 4;
/// How long to wait for a turn's next frame: one more may be lost in between, and the channel be busy.
const BURST_GAP: u32 = 8_000;

/// A node listens all the time in its first rounds.
const WAKEFUL_ROUNDS: u16 = 12;
/// In its first rounds a node takes time over strangers, and looks hard for absent neighbours.
const YOUTH: u16 = 256;
/// The part of each round in which a node searches, while it is young and its table may yet change.
const YOUNG_SEARCH: u32 = 16;
/// The same while it hears no neighbour.
const LONELY_SEARCH: u32 = 32;
/// The same at any other time.
const SEARCH: u32 = 1024;
/// A neighbour that has been silent for this many rounds may have restarted, and is asked to call.
const MISSING_AFTER: u16 = 16;
/// A call moves the turn, which the other neighbours then miss. So it is made once in this many rounds at most.
const CALL_PAUSE: u8 = 3;

/// A frame as the radio heard it.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub(crate) end: Micros,
    pub(crate) bytes: usize,
    pub(crate) sender: NodeId,
    pub(crate) cycle: u8,
    pub(crate) turn: Turn,
    /// False if it may be a recording.
    pub(crate) is_fresh: bool,
}

/// A turn of another node that has more frames to come.
#[derive(Clone, Copy, Default)]
struct Burst {
    sender: NodeId,
    until: Micros,
}

/// The duty cycling of one node's radio.
pub(crate) struct Sleeper<S: Storage> {
    id: NodeId,
    rhythm: Rhythm,
    tracks: Tracks<S>,
    /// Rounds since the node started.
    age: u16,
    cycle: u8,
    /// When this round's turn comes.
    turn: Micros,
    /// Whether the turn's first frame is built, and waits for it.
    is_holding: bool,
    /// What the turn's next frame says.
    due: Due,
    missing: Option<NodeId>,
    /// Whether any turn has had several frames.
    has_bursts: bool,
    /// Where to go on looking for a missing neighbour, so that all get asked.
    cursor: usize,
    rounds_since_call: u8,
    /// The start of this node's present call window, or else of its next.
    call_window: Micros,
    search: Range<Micros>,
    burst: Burst,
}

impl<S: Storage> Sleeper<S> {
    /// With no round planned yet, for a table of this many `slots`.
    pub(crate) fn new(
        &Settings { id, period, .. }: &Settings,
        slots: usize,
    ) -> Result<Self, CapacityError> {
        Ok(Self {
            id,
            rhythm: Rhythm { period, timing: Timing::CRYSTAL },
            tracks: Tracks::new(slots)?,
            age: 0,
            cycle: 0,
            turn: 0,
            is_holding: false,
            due: Due::Scheduled,
            missing: None,
            has_bursts: false,
            cursor: 0,
            rounds_since_call: 0,
            call_window: 0,
            search: 0..0,
            burst: Burst::default(),
        })
    }

    pub(crate) fn set_timing(&mut self, timing: Timing) {
        self.rhythm.timing = timing;
    }

    /// The first span that ends after `now`, in which the receiver has to be on.
    pub(crate) fn window(&mut self, now: Micros) -> Range<Micros> {
        let call_length = u64::from(self.rhythm.call_window());
        while self.call_window + call_length <= now {
            self.call_window += self.rhythm.rounds(CYCLE.into());
        }
        let mut first = self.call_window..self.call_window + call_length;
        let turn = self.turn..if self.is_holding { self.turn + 1 } else { 0 };
        for window in [turn, self.search.clone(), now..self.burst.until] {
            if window.end > now && window.start < first.start {
                first = window;
            }
        }
        self.tracks.earliest(now, first, self.rhythm)
    }

    /// Takes in a frame from a neighbour, or from a stranger that discovery is measuring.
    pub(crate) fn hear(&mut self, arrival: Arrival) {
        if let Some(sighting) = self.sight(arrival) {
            self.tracks.note(sighting, arrival.is_fresh, self.rhythm);
        }
    }

    /// Follows a turn of several frames, and returns what the first shows of its sender's schedule.
    #[inline]
    fn sight(&mut self, arrival: Arrival) -> Option<Sighting> {
        let Arrival { end, bytes, sender, cycle, turn, .. } = arrival;
        if turn.more {
            self.burst = Burst { sender, until: end + u64::from(BURST_GAP) };
        } else if self.burst.sender == sender {
            self.burst.until = 0;
        }
        let offset = match turn.due {
            Due::Scheduled => self.rhythm.turn(sender, cycle),
            Due::Moved(offset) if offset < self.rhythm.period => offset,
            Due::Moved(_) | Due::Following => return None,
        };
        Some(Sighting {
            id: sender,
            round_start: end.wrapping_sub(airtime_micros(1, bytes as u64) + u64::from(offset)),
            cycle,
            timing: turn.timing,
            is_moved: turn.due != Due::Scheduled,
            has_bursts: turn.more,
            awaits_call: turn.missing == Some(self.id),
        })
    }

    /// Plans the round that has just begun, and puts its turn where the neighbours expect it.
    #[inline(never)]
    pub(crate) fn begin_round(
        &mut self,
        schedule: &mut Schedule,
        neighbours: &Neighbours<S>,
        mut discoverer: Option<&mut Discoverer<S>>,
        rng: &mut dyn Rng,
    ) {
        let start = schedule.start();
        self.cycle = (schedule.round() % u32::from(CYCLE)) as u8;
        self.call_window = start + self.rhythm.rounds(((CYCLE - self.cycle) % CYCLE).into());
        if let Some(discoverer) = discoverer.as_mut().filter(|_| self.age >= YOUTH) {
            discoverer.retire_candidates();
        }
        let census = self.review_tracks(start, neighbours, discoverer.as_deref());
        self.missing = self.next_missing(neighbours, census.heard);
        self.plan_search(start, &census, neighbours, rng);

        self.rounds_since_call = self.rounds_since_call.saturating_add(1);
        let call = self.plan_call(start, discoverer.as_deref(), rng);
        if call.is_some() {
            self.rounds_since_call = 0;
            discoverer.into_iter().for_each(Discoverer::hurry);
        }
        let offset = call.unwrap_or_else(|| self.rhythm.turn(self.id, self.cycle));
        self.due = call.map_or(Due::Scheduled, Due::Moved);
        self.turn = start + u64::from(offset);
        self.age = self.age.saturating_add(1);
        schedule.move_turn(start + u64::from(offset.saturating_sub(PREPARATION)));
    }

    /// Drops the tracks that are of no more use, and sums up the others.
    fn review_tracks(
        &mut self,
        now: Micros,
        neighbours: &Neighbours<S>,
        discoverer: Option<&Discoverer<S>>,
    ) -> Census {
        let mut census = Census::default();
        for place in self.tracks.places() {
            let Some(track) = place else { continue };
            if track.window(now, self.rhythm).is_none() {
                *place = None;
            } else if let Some(slot) = neighbours.slot_of(track.id) {
                track.was_neighbour = true;
                // Recordings must not hide that a neighbour is missing.
                let is_heard = track.is_confirmed() && track.unheard() <= MISSING_AFTER;
                census.heard |= if is_heard { bit(slot) } else { 0 };
            } else if discoverer.is_some_and(|discoverer| discoverer.is_measuring(track.id)) {
                census.has_strangers = true;
            } else if !(track.was_neighbour && track.is_lost()) {
                // A neighbour that fell silent keeps its track, which finds it soon after a cut heals.
                *place = None;
            }
        }
        census
    }

    /// The neighbour to ask for a call in this round, if any.
    fn next_missing(&mut self, neighbours: &Neighbours<S>, heard: u64) -> Option<NodeId> {
        if !self.cycle.is_multiple_of(KEEP_ALIVE) || self.age < KEEP_ALIVE.into() {
            return None;
        }
        let slots = || missing_slots(neighbours, heard);
        self.cursor = slots().find(|&slot| slot > self.cursor).or_else(|| slots().next())?;
        neighbours.links().get(self.cursor).map(|link| link.peer)
    }

    /// The search lies at a random place, since turns repeat and it has to meet every one of them.
    fn plan_search(
        &mut self,
        start: Micros,
        census: &Census,
        neighbours: &Neighbours<S>,
        rng: &mut dyn Rng,
    ) {
        let is_incomplete =
            || census.has_strangers || missing_slots(neighbours, census.heard).next().is_some();
        let part = match self.age {
            ..WAKEFUL_ROUNDS => 1,
            age if age < YOUTH && (census.heard == 0 || is_incomplete()) => YOUNG_SEARCH,
            _ if census.heard == 0 => LONELY_SEARCH,
            _ => SEARCH,
        };
        let length = self.rhythm.period / part;
        let from = start + u64::from(random::below(rng, self.rhythm.period - length));
        self.search = from..from + u64::from(length) + u64::from(HEADER);
    }

    /// How far into the round to speak instead of the turn, if a node that does not wake for this
    /// one then listens for callers.
    fn plan_call(
        &mut self,
        start: Micros,
        discoverer: Option<&Discoverer<S>>,
        rng: &mut dyn Rng,
    ) -> Option<u32> {
        if self.rounds_since_call < CALL_PAUSE {
            return None;
        }
        let rhythm = self.rhythm;
        let mut chosen = None;
        let mut choices = 0;
        for track in self.tracks.places().flatten().filter(|track| !track.is_lost()) {
            if !track.awaits_call
                && !discoverer.is_some_and(|discoverer| discoverer.would_call(track.id))
            {
                continue;
            }
            // At random, so that callers miss each other. A frame that is late on its way in and
            // on its way out has to start early by both.
            let width = rhythm.call_window();
            let aim = u64::from(width / 4 + random::below(rng, width / 2));
            let lead = u64::from(random::below(rng, 2000 * u32::from(rhythm.timing.jitter_ms())));
            let opens = track.call_window_from((start + lead).saturating_sub(aim), rhythm);
            let offset = (opens + aim).saturating_sub(start + lead);
            if offset < u64::from(rhythm.period) {
                choices += 1;
                if random::below(rng, choices) == 0 {
                    chosen = Some((track, offset as u32));
                }
            }
        }
        let (track, offset) = chosen?;
        track.awaits_call = false;
        Some(offset)
    }

    /// This round's place in the cycle.
    pub(crate) fn cycle(&self) -> u8 {
        self.cycle
    }

    /// The section for the next frame, unless the frame can do without.
    pub(crate) fn section(&self, one_frame: bool) -> Option<Turn> {
        let Self { due, missing, rhythm: Rhythm { timing, .. }, .. } = *self;
        let turn = Turn { more: false, due, timing, missing };
        (turn != Turn::USUAL || !one_frame || self.has_bursts).then_some(turn)
    }

    /// Whether the next frame has to go out even if it is empty.
    pub(crate) fn has_to_speak(&self) -> bool {
        match self.due {
            Due::Scheduled => self.cycle.is_multiple_of(KEEP_ALIVE) || self.age <= WAKEFUL_ROUNDS,
            Due::Moved(_) => true,
            Due::Following => false,
        }
    }

    /// A frame has been built at `now`. Says whether it has to wait for the turn.
    pub(crate) fn hold(&mut self, now: Micros) -> bool {
        self.has_bursts |= self.due == Due::Following;
        (self.due, self.missing) = (Due::Following, None);
        self.is_holding = now < self.turn;
        self.is_holding
    }

    /// When the frame that waits is to go out, if one does.
    pub(crate) fn held_until(&self) -> Option<Micros> {
        self.is_holding.then_some(self.turn)
    }

    /// Lets the waiting frame go, and says whether its time has come.
    pub(crate) fn release(&mut self, now: Micros) -> bool {
        self.is_holding = now < self.turn;
        !self.is_holding
    }
}

/// Whom a node is waking for.
#[derive(Default)]
struct Census {
    /// A bit for each slot whose neighbour has been heard of late.
    heard: u64,
    has_strangers: bool,
}

/// In a table of over 64 slots, some share a bit.
fn bit(slot: usize) -> u64 {
    1 << (slot % 64)
}

fn missing_slots<S: Storage>(
    neighbours: &Neighbours<S>,
    heard: u64,
) -> impl Iterator<Item = usize> {
    let links = neighbours.links().iter().enumerate();
    links
        .filter(move |(slot, link)| link.listens() && heard & bit(*slot) == 0)
        .map(|(slot, _)| slot)
}

//! When one other node's next frame is due.

use core::ops::Range;

use proxmesh_wire::NodeId;
use proxmesh_wire::turn::{CYCLE, Timing};

use super::drift::{Drift, Forecast};
use super::rhythm::{HEADER, Rhythm, cycle_after};
use super::{BURST_GAP, KEEP_ALIVE, MISSING_AFTER};
use crate::Micros;

/// A node listens for every turn of a sender that has been silent for up to this many rounds.
/// After that the windows are wide, so it listens ever more seldom, at a steady cost.
const PATIENCE: u16 = 24;
/// A track is given up after this many silent rounds.
const LONGEST_SILENCE: u16 = 4096;
/// The same for a track that only one frame, or only frames that may be recordings, speak for.
const LONGEST_UNCONFIRMED_SILENCE: u16 = 64;
/// The longest backoff of IEEE 802.15.4's unslotted CSMA-CA, in milliseconds.
const LONGEST_BACKOFF_MS: u16 = 28;

/// After each frame of a sender that is seldom needed, a node sleeps through this many of its rounds.
const REST: u16 = 64;

/// Which of a sender's turns a node on the spanning tree wakes for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attention {
    /// All of them.
    Full,
    /// After a rest, those in which it is sure to speak.
    Seldom,
}

/// How much speaks for a track. A new one replaces those of its sender that have no more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// A frame that may be a recording.
    Unproven,
    /// A fresh frame, which may have been late.
    Fresh,
    /// A fresh frame that came when it was expected.
    Confirmed,
}

/// What one frame shows of its sender's schedule.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) id: NodeId,
    /// When the sender's round began. It wraps, since that may be before this node's clock started.
    pub(super) round_start: Micros,
    pub(super) cycle: u8,
    pub(super) timing: Timing,
    /// Whether the frame came outside the sender's scheduled turn.
    pub(super) is_moved: bool,
    /// Whether more frames follow it.
    pub(super) has_bursts: bool,
    /// Whether it asks this node to call.
    pub(super) awaits_call: bool,
}

/// One sender's schedule as it was last heard, and the next window that follows from it.
#[derive(Clone, Copy)]
pub(super) struct Track {
    pub(super) id: NodeId,
    round_start: Micros,
    cycle: u8,
    timing: Timing,
    was_moved: bool,
    /// The rounds from that one to the next window.
    silence: u16,
    /// Those of them that the node chose to sleep through.
    skipped: u8,
    /// What the next window was planned with, if with any.
    attention: Option<Attention>,
    /// Only a node on the spanning tree learns it.
    pub(super) drift: Drift,
    from: Micros,
    length: u32,
    pub(super) evidence: Evidence,
    /// Whether the sender has been in the neighbour table.
    pub(super) was_neighbour: bool,
    /// Whether its last turn had several frames.
    has_bursts: bool,
    /// Whether it has asked this node to call.
    pub(super) awaits_call: bool,
}

impl Track {
    pub(super) fn new(sighting: Sighting, rhythm: Rhythm) -> Self {
        let Sighting { id, round_start, cycle, timing, is_moved, has_bursts, awaits_call } =
            sighting;
        let mut track = Self {
            id,
            round_start,
            cycle,
            timing,
            was_moved: is_moved,
            silence: 1,
            skipped: 0,
            attention: None,
            drift: Drift::default(),
            from: 0,
            length: 0,
            evidence: Evidence::Unproven,
            was_neighbour: false,
            has_bursts,
            awaits_call,
        };
        track.plan_window(rhythm);
        track
    }

    /// Whether the frame came when this track expected one.
    pub(super) fn expects(&self, sighting: Sighting, rhythm: Rhythm) -> bool {
        let (period, elapsed) =
            (u64::from(rhythm.period), sighting.round_start.wrapping_sub(self.round_start));
        let Ok(rounds) = u16::try_from(elapsed.wrapping_add(period / 2) / period) else {
            return false;
        };
        let error = (elapsed.wrapping_sub(rhythm.rounds(rounds)) as i64).unsigned_abs();
        cycle_after(self.cycle, rounds) == sighting.cycle
            && error <= rhythm.guard(self.timing, rhythm.rounds(rounds) + period)
    }

    /// The first window that ends after `now`, unless the track is given up by then.
    #[inline]
    pub(super) fn window(&mut self, now: Micros, rhythm: Rhythm) -> Option<Range<Micros>> {
        while self.from + u64::from(self.length) <= now {
            self.miss(rhythm)?;
        }
        Some(self.from..self.from + u64::from(self.length))
    }

    pub(super) fn is_confirmed(&self) -> bool {
        self.evidence == Evidence::Confirmed
    }

    /// Whether the sender has been silent for so long that not all its turns are listened for.
    pub(super) fn is_lost(&self) -> bool {
        self.unheard() > PATIENCE
    }

    /// The windows since the sender was heard, with the next one.
    pub(super) fn unheard(&self) -> u16 {
        self.silence - u16::from(self.skipped)
    }

    /// The sender's first call window that starts at `time` or later.
    pub(super) fn call_window_from(&self, time: Micros, rhythm: Rhythm) -> Micros {
        let cycle_start = self.round_start.wrapping_sub(rhythm.rounds(self.cycle.into()));
        let length = rhythm.rounds(CYCLE.into());
        let cycles = (time.wrapping_sub(cycle_start) as i64).max(0).unsigned_abs().div_ceil(length);
        cycle_start.wrapping_add(cycles * length)
    }

    /// A window has passed with no frame.
    #[inline(never)]
    fn miss(&mut self, rhythm: Rhythm) -> Option<()> {
        self.silence += if self.unheard() < PATIENCE { 1 } else { self.silence / 8 };
        if self.is_lost() {
            // A resting node is only sure to speak in these rounds.
            let past = cycle_after(self.cycle, self.silence) % KEEP_ALIVE;
            self.silence += u16::from((KEEP_ALIVE - past) % KEEP_ALIVE);
        }
        self.plan_window(rhythm);
        let longest =
            if self.is_confirmed() { LONGEST_SILENCE } else { LONGEST_UNCONFIRMED_SILENCE };
        // Once a window would be as long as a round, the track knows nothing.
        (self.silence <= longest && self.length < rhythm.period).then_some(())
    }

    #[inline(never)]
    fn plan_window(&mut self, rhythm: Rhythm) {
        let cycle = cycle_after(self.cycle, self.silence);
        let due = rhythm.rounds(self.silence) + u64::from(rhythm.turn(self.id, cycle));
        let heard = if self.was_moved { 0 } else { rhythm.turn(self.id, self.cycle) };
        let guard = rhythm.guard(self.timing, due - u64::from(heard));
        // The last frame may have waited for the channel, and then every window opens too late.
        let looks_back =
            self.silence > 2 * u16::from(KEEP_ALIVE) && cycle.is_multiple_of(KEEP_ALIVE);
        let backoff = if looks_back { 1000 * self.silence.min(LONGEST_BACKOFF_MS) } else { 0 };
        let early = guard + u64::from(backoff);
        // If a turn's first frame is lost, the next ones are still of use.
        let late = guard + u64::from(HEADER + if self.has_bursts { BURST_GAP } else { 0 });
        let due = self.round_start.wrapping_add(due);
        self.from = due.saturating_sub(early);
        self.length = (due.saturating_add(late) - self.from).try_into().unwrap_or(u32::MAX);
    }
}

/// For a node on the spanning tree.
impl Track {
    /// What is known of the sender's drift after a frame that this track [`expects`](Self::expects).
    pub(super) fn drift_after(&self, sighting: Sighting, rhythm: Rhythm) -> Drift {
        let (period, between) =
            (u64::from(rhythm.period), sighting.round_start.wrapping_sub(self.round_start));
        let rounds = (between.wrapping_add(period / 2) / period) as u16;
        if self.was_moved || sighting.is_moved || rounds == 0 {
            return self.drift;
        }
        let delay = between.wrapping_sub(rhythm.rounds(rounds)) as i64;
        self.drift.after(delay, self.time_to(rounds, rhythm), rounds, self.timing, rhythm)
    }

    /// From the turn that was heard to the one that comes this many `rounds` later, at least 1.
    fn time_to(&self, rounds: u16, rhythm: Rhythm) -> Micros {
        let turn = |rounds| u64::from(rhythm.turn(self.id, cycle_after(self.cycle, rounds)));
        rhythm.rounds(rounds) + turn(rounds) - turn(0)
    }

    /// Plans the first window after `now` that suits this attention, as narrow as the drift allows.
    ///
    /// A sender that seems to be missing gets the usual windows, which trust only the tolerances.
    pub(super) fn attend(&mut self, now: Micros, attention: Attention, rhythm: Rhythm) {
        while self.is_confirmed() && !self.was_moved && self.unheard() <= MISSING_AFTER {
            let has_passed = self.from + u64::from(self.length) <= now;
            if !has_passed && self.attention == Some(attention) {
                return;
            }
            let unheard = self.unheard() + u16::from(has_passed);
            let present = (now.wrapping_sub(self.round_start) / u64::from(rhythm.period)).min(255);
            self.silence = if has_passed { self.silence + 1 } else { unheard.max(present as u16) };
            loop {
                let is_sure = cycle_after(self.cycle, self.silence).is_multiple_of(KEEP_ALIVE);
                if attention == Attention::Full || (is_sure && self.silence >= REST) {
                    self.plan_narrow_window(rhythm);
                    if has_passed || self.from + u64::from(self.length) > now || self.silence > 255
                    {
                        break;
                    }
                }
                self.silence += 1;
            }
            self.skipped = (self.silence - unheard).try_into().unwrap_or(u8::MAX);
            self.attention = Some(attention);
            if self.unheard() > MISSING_AFTER {
                self.plan_window(rhythm);
            }
        }
    }

    fn plan_narrow_window(&mut self, rhythm: Rhythm) {
        let elapsed = self.time_to(self.silence, rhythm);
        let Forecast { delay, guard } = self.drift.forecast(elapsed, self.timing, rhythm);
        let heard = self.round_start.wrapping_add(rhythm.turn(self.id, self.cycle).into());
        let due = heard.wrapping_add(elapsed).wrapping_add_signed(delay);
        let late = guard + u64::from(HEADER + if self.has_bursts { BURST_GAP } else { 0 });
        self.from = due.saturating_sub(guard);
        self.length = (due.saturating_add(late) - self.from).try_into().unwrap_or(u32::MAX);
    }
}

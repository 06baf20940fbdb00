//! Rounds, and the node's turn to transmit within each.
//!
//! Nodes that keep in step follow whichever neighbour's clock is furthest ahead. Delay and rounding
//! only make a clock seem behind, so they cannot drive the network on, and equal clocks stay as they are.

use proxmesh_math::random;
use proxmesh_wire::Clock;
use rand_core::Rng;

use crate::Micros;

/// A lead below 1/256 of a round is ignored: it may be an error in the time of reception.
const TOLERANCE: u32 = 256;

/// What is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The node's chance to transmit.
    Turn,
    /// The end of the round.
    Close,
}

pub(crate) struct Schedule {
    period: u32,
    round: u32,
    start: Micros,
    /// What comes next, and when.
    next: Event,
    deadline: Micros,
    /// Whether a frame of this round has carried the clock.
    is_stamped: bool,
    /// The most that a neighbour was ahead in this round.
    lead: Micros,
}

impl Schedule {
    pub(crate) fn new(period: u32, now: Micros, rng: &mut dyn Rng) -> Self {
        let mut schedule = Self {
            period,
            round: 0,
            start: now,
            next: Event::Turn,
            deadline: now,
            is_stamped: false,
            lead: 0,
        };
        schedule.draw_turn(rng);
        schedule
    }

    #[inline]
    pub(crate) fn round(&self) -> u32 {
        self.round
    }

    /// When the round began.
    #[inline]
    pub(crate) fn start(&self) -> Micros {
        self.start
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Micros {
        self.deadline
    }

    /// Replaces the random time of this round's turn, which has not come yet.
    pub(crate) fn move_turn(&mut self, time: Micros) {
        self.deadline = time;
    }

    /// Makes a turn the next event, this far into the round.
    pub(crate) fn set_turn(&mut self, offset: u32) {
        (self.next, self.deadline) = (Event::Turn, self.start.saturating_add(offset.into()));
        self.is_stamped = false;
    }

    /// The event that is due, if any. After [`Event::Close`] the caller goes on to [`Self::advance`].
    #[inline]
    pub(crate) fn take_due(&mut self, now: Micros) -> Option<Event> {
        (now >= self.deadline).then(|| {
            self.deadline = self.start.saturating_add(self.period.into());
            core::mem::replace(&mut self.next, Event::Close)
        })
    }

    /// The clock for a frame that goes out now, if it is the round's first: later ones wait for the air.
    pub(crate) fn stamp(&mut self, now: Micros) -> Option<Clock> {
        (!core::mem::replace(&mut self.is_stamped, true)).then(|| {
            let (rounds, rest) = self.in_rounds(now.saturating_sub(self.start));
            let phase = ((rest << u16::BITS) / u64::from(self.period)) as u16;
            Clock { round: Clock::round_after(self.round, rounds), phase }
        })
    }

    /// Whole rounds, and the time left over. A chip divides 64 bits slowly, and seldom has to.
    fn in_rounds(&self, time: Micros) -> (u64, Micros) {
        let period = u64::from(self.period);
        match time.checked_sub(period) {
            None => (0, time),
            Some(rest) if rest < period => (1, rest),
            Some(_) => (time / period, time % period),
        }
    }

    /// Notes a neighbour's clock. It takes effect when the round closes, so the deadline stands.
    #[inline]
    pub(crate) fn hear(&mut self, now: Micros, clock: Clock) {
        let Some(rounds) = clock.rounds_past(self.round) else { return };
        let period = u64::from(self.period);
        let theirs = u64::from(rounds) * period + ((u64::from(clock.phase) * period) >> u16::BITS);
        let lead = theirs.saturating_sub(now.saturating_sub(self.start));
        if lead > u64::from(self.period / TOLERANCE) {
            self.lead = self.lead.max(lead);
        }
    }

    /// Starts the round that `now` lies in, by the clock that is furthest ahead. Rounds that the
    /// node slept through or was behind by are not made up.
    pub(crate) fn advance(&mut self, now: Micros, rng: &mut dyn Rng) {
        let lead = core::mem::take(&mut self.lead);
        let (rounds, rest) = self.in_rounds(now.saturating_sub(self.start).saturating_add(lead));
        self.start = now.saturating_sub(rest);
        self.round = Clock::round_after(self.round, rounds);
        self.draw_turn(rng);
    }

    /// The random backoff. A fresh draw each round keeps two nodes from colliding again and again.
    /// The first and last eighth of a round stay free, for airtime and for clocks that differ.
    fn draw_turn(&mut self, rng: &mut dyn Rng) {
        let guard = self.period / 8;
        let offset = guard + 1 + random::below(rng, self.period - 2 * guard - 1);
        self.set_turn(offset);
    }
}

//! Rounds, and the node's turn to transmit within each.

use proxmesh_math::random;
use rand_core::Rng;

use crate::Micros;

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
    /// `None` once this round's turn is taken.
    turn: Option<Micros>,
}

impl Schedule {
    pub(crate) fn new(period: u32, now: Micros, rng: &mut dyn Rng) -> Self {
        let mut schedule = Self { period, round: 0, start: now, turn: None };
        schedule.draw_turn(rng);
        schedule
    }

    pub(crate) fn round(&self) -> u32 {
        self.round
    }

    pub(crate) fn deadline(&self) -> Micros {
        self.turn.unwrap_or(self.start.saturating_add(self.period.into()))
    }

    /// The event that is due, if any. After [`Event::Close`] the caller goes on to [`Self::advance`].
    pub(crate) fn take_due(&mut self, now: Micros) -> Option<Event> {
        (now >= self.deadline()).then(|| self.turn.take().map_or(Event::Close, |_| Event::Turn))
    }

    /// Starts the round that `now` lies in. Rounds that the node slept through are not made up.
    pub(crate) fn advance(&mut self, now: Micros, rng: &mut dyn Rng) {
        let rounds = (now.saturating_sub(self.start) / u64::from(self.period)).max(1);
        self.start = self.start.saturating_add(rounds * u64::from(self.period));
        self.round = self.round.wrapping_add(rounds as u32);
        self.draw_turn(rng);
    }

    /// The random backoff. A fresh draw each round keeps two nodes from colliding again and again.
    /// The first and last eighth of a round stay free, for airtime and for clocks that differ.
    fn draw_turn(&mut self, rng: &mut dyn Rng) {
        let guard = self.period / 8;
        let offset = guard + 1 + random::below(rng, self.period - 2 * guard - 1);
        self.turn = Some(self.start.saturating_add(offset.into()));
    }
}

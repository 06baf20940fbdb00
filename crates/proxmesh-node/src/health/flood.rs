//! Floods the worst residual and the news of a reading through the network, and forgets old news.
//!
//! News carries its age, which rises with each hop and each round. So it cannot circle for ever, and
//! news that is still true is renewed by its source before it expires.

use proxmesh_wire::{Residual, Severity, Status};

use super::State;

/// What the node knows of the whole network. Ages count rounds, or a resting method's turns.
pub(super) struct Flood {
    /// The largest residual of a settled node.
    tolerance: Residual,
    /// The age by which news has reached every node. Older news is dropped.
    lifetime: u8,
    worst: Severity,
    worst_age: u8,
    reading_age: u8,
    /// For how much longer the node is not settled, and is in conflict. When the worst news expires,
    /// the second worst needs up to a lifetime to arrive, and these bridge that time.
    unsettled_for: u8,
    conflict_for: u8,
    /// Rounds since the ages last rose.
    rounds: u16,
}

impl Flood {
    pub(super) fn new(tolerance: f32, lifetime: u8, has_reading: bool) -> Self {
        let (above, lifetime) = (Residual::above(tolerance), lifetime.min(Status::MAX_AGE - 1));
        Self {
            tolerance: Residual(above.0 - u8::from(above.distance() > tolerance)),
            lifetime,
            worst: Severity::default(),
            worst_age: 0,
            reading_age: if has_reading { 0 } else { Status::NO_READING },
            unsettled_for: lifetime,
            conflict_for: 0,
            rounds: 0,
        }
    }

    #[inline]
    pub(super) fn hear(&mut self, status: Status) {
        self.reading_age = self.reading_age.min(status.reading_age);
        let is_news = status.worst > self.worst
            || (status.worst == self.worst && status.worst_age < self.worst_age);
        if is_news && status.worst_age <= self.lifetime {
            (self.worst, self.worst_age) = (status.worst, status.worst_age);
        }
    }

    /// A round has passed. A resting node speaks once in `pace` rounds, and news ages as slowly.
    #[inline]
    pub(super) fn tick(&mut self, own: Severity, has_reading: bool, pace: u16) {
        self.hold();
        self.rounds += 1;
        if self.rounds >= pace {
            self.rounds = 0;
            self.worst_age += 1;
            self.reading_age = (self.reading_age + 1).min(Status::NO_READING);
            self.unsettled_for = self.unsettled_for.saturating_sub(1);
            self.conflict_for = self.conflict_for.saturating_sub(1);
        }
        if own >= self.worst || self.worst_age > self.lifetime {
            (self.worst, self.worst_age) = (own, 0);
        }
        if has_reading {
            self.reading_age = 0;
        }
        self.hold();
    }

    #[inline]
    fn hold(&mut self) {
        if self.worst.is_conflict {
            self.conflict_for = self.lifetime;
        }
        // Nodes with no data are at rest, which says nothing about the first reading.
        if self.worst.is_conflict || self.worst.residual > self.tolerance || self.has_no_data() {
            self.unsettled_for = self.lifetime;
        }
    }

    #[inline]
    fn has_no_data(&self) -> bool {
        self.reading_age > self.lifetime.min(Status::NO_READING - 1)
    }

    /// What to tell the neighbours.
    #[inline]
    pub(super) fn status(&self) -> Status {
        Status {
            worst: self.worst,
            worst_age: self.worst_age + 1,
            reading_age: self.reading_age + 1,
        }
    }

    pub(super) fn state(&self) -> State {
        if self.conflict_for > 0 || self.worst.is_conflict {
            State::Conflict
        } else if self.has_no_data() {
            State::NoData
        } else if self.unsettled_for > 0 || self.worst.residual > self.tolerance {
            State::Settling
        } else {
            State::Settled
        }
    }

    pub(super) fn residual(&self) -> f32 {
        self.worst.residual.distance()
    }
}

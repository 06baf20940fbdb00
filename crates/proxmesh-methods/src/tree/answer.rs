//! The root's answer as one node knows it, and which of two answers is the newer.

use proxmesh_math::vector::copy;
use proxmesh_math::{Buffer, CapacityError, Real, Storage};

use super::Coverage;

/// Answers are numbered modulo this.
const NUMBERS: u8 = 64;

/// Numbers up to this far apart can be compared. Beyond that a node trusts only its parent.
const WINDOW: u8 = 8;

pub(super) struct Answer<T: Real, S: Storage> {
    /// x, and after it the rest of a filter's state.
    values: S::Square<T>,
    unknowns: usize,
    /// `None` until the node has heard or made an answer.
    number: Option<u8>,
    coverage: Coverage,
    /// Whether the values have come from a neighbour since this was last asked.
    has_arrived: bool,
    /// How often each answer is to be sent.
    pub(super) copies: u8,
    /// How often this one has been.
    sent: u8,
    /// Rounds since the last copy.
    age: u8,
}

impl<T: Real, S: Storage> Answer<T, S> {
    pub(super) fn new(unknowns: usize, len: usize) -> Result<Self, CapacityError> {
        let values = Buffer::zeros(len)?;
        Ok(Self {
            values,
            unknowns,
            number: None,
            coverage: Coverage::Mending,
            has_arrived: false,
            copies: 1,
            sent: 0,
            age: 0,
        })
    }

    pub(super) fn values(&self) -> &[T] {
        &self.values
    }

    pub(super) fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    pub(super) fn unknowns(&self) -> &[T] {
        self.values.get(..self.unknowns).unwrap_or_default()
    }

    pub(super) fn number(&self) -> Option<u8> {
        self.number
    }

    pub(super) fn coverage(&self) -> Coverage {
        self.coverage
    }

    pub(super) fn take_arrival(&mut self) -> bool {
        core::mem::take(&mut self.has_arrived)
    }

    /// How far `number` is ahead of this answer's, modulo [`NUMBERS`].
    fn lead(&self, number: u8) -> Option<u8> {
        self.number.map(|own| number.wrapping_sub(own) % NUMBERS)
    }

    /// Takes a neighbour's answer if it is newer. A root that has restarted may use any number, and
    /// even the same one, so the parent's counts unless it is clearly older. Returns whether it did.
    pub(super) fn hear(
        &mut self,
        number: u8,
        coverage: Coverage,
        values: &[T],
        is_from_parent: bool,
    ) -> bool {
        let is_taken = match self.lead(number) {
            None | Some(1..=WINDOW) => true,
            Some(0) => is_from_parent && (values != &*self.values || coverage != self.coverage),
            Some(lead) => is_from_parent && lead < NUMBERS - WINDOW,
        };
        if is_taken {
            copy(&mut self.values, values);
            (self.number, self.has_arrived, self.sent) = (Some(number), true, 0);
            self.coverage = coverage;
        }
        is_taken
    }

    /// An earlier root's answer that seems newer would shut this root's out, so the root overtakes it.
    pub(super) fn hear_as_root(&mut self, number: u8, values: &[T]) {
        match self.lead(number) {
            None => _ = self.hear(number, Coverage::Mending, values, false),
            Some(1..=WINDOW) => (self.number, self.sent) = (Some((number + 1) % NUMBERS), 0),
            Some(_) => {}
        }
    }

    /// The root has a new answer.
    pub(super) fn publish(&mut self, values: &[T]) {
        copy(&mut self.values, values);
        self.renumber();
    }

    /// The root tells of a change in its coverage at once, with the answer that it has.
    pub(super) fn cover(&mut self, coverage: Coverage) {
        if core::mem::replace(&mut self.coverage, coverage) != coverage && self.number.is_some() {
            self.renumber();
        }
    }

    fn renumber(&mut self) {
        (self.number, self.sent) = (Some(self.number.map_or(0, |last| (last + 1) % NUMBERS)), 0);
    }

    /// The answer belongs to a time step that is over, and is not worth more copies.
    pub(super) fn expire(&mut self) {
        self.sent = u8::MAX;
    }

    pub(super) fn is_due(&self) -> bool {
        self.number.is_some() && self.sent < self.copies
    }

    /// The rounds since an answer last went out, if there is one to send.
    pub(super) fn age(&self) -> Option<u8> {
        self.number.map(|_| self.age)
    }

    pub(super) fn send(&mut self) {
        (self.sent, self.age) = (self.sent.saturating_add(1), 0);
    }

    pub(super) fn tick(&mut self) {
        self.age = self.age.saturating_add(1);
    }
}

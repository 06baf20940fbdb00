//! A subtree's sum on its way to the parent.

use proxmesh_math::vector::copy;
use proxmesh_math::{Buffer, CapacityError, Real, Storage, random};
use rand_core::Rng;

/// Versions count modulo this.
const VERSIONS: u8 = 32;

/// The whole sum goes out once in this many rounds, in case the parent holds another of this version.
const WHOLE_REFRESH: u8 = 250;

/// How much of a sum a message holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Only q. In a least-squares field nothing else changes from one reading to the next.
    Linear,
    /// All of it.
    Whole,
}

pub(super) struct Uplink<T: Real, S: Storage> {
    parent: Option<usize>,
    /// The model, and then the number of nodes in it.
    sum: S::Square<T>,
    /// Names all of the sum but q. It starts at random, so that a restart seldom repeats it.
    version: Option<u8>,
    /// How often each sum is to be sent.
    pub(super) copies: u8,
    /// How often this q has been, and this version as a whole.
    sent: u8,
    sent_whole: u8,
    /// Rounds since the last copy, and since the last whole one.
    age: u8,
    whole_age: u8,
}

impl<T: Real, S: Storage> Uplink<T, S> {
    pub(super) fn new(len: usize) -> Result<Self, CapacityError> {
        Ok(Self {
            parent: None,
            sum: Buffer::zeros(len)?,
            version: None,
            copies: 1,
            sent: 0,
            sent_whole: 0,
            age: u8::MAX,
            whole_age: 0,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.sum.len()
    }

    pub(super) fn parent(&self) -> Option<usize> {
        self.parent
    }

    pub(super) fn change_parent(&mut self, parent: Option<usize>) {
        self.parent = parent;
        self.renew();
    }

    /// The parent lacks the sum.
    pub(super) fn renew(&mut self) {
        (self.sent, self.sent_whole) = (0, 0);
    }

    /// This is the subtree's sum now. Its first `unknowns` values are q.
    pub(super) fn offer(&mut self, sum: &[T], unknowns: usize, rng: &mut dyn Rng) {
        if sum.get(unknowns..) != self.sum.get(unknowns..) {
            let first = || random::below(rng, VERSIONS.into()) as u8;
            self.version = Some(self.version.map_or_else(first, |last| (last + 1) % VERSIONS));
            self.renew();
        } else if sum != &*self.sum {
            self.sent = 0;
        }
        copy(&mut self.sum, sum);
    }

    /// Whether copies are left, of which one goes out per round.
    pub(super) fn is_due(&self) -> bool {
        self.parent.is_some() && self.sent < self.copies && self.age > 0
    }

    /// The rounds since a sum last went out, if there is a parent to send one to.
    pub(super) fn age(&self) -> Option<u8> {
        self.parent.map(|_| self.age)
    }

    /// Counts a copy, and returns its form.
    pub(super) fn send(&mut self) -> Form {
        (self.sent, self.age) = (self.sent.saturating_add(1), 0);
        if self.sent_whole >= self.copies && self.whole_age < WHOLE_REFRESH {
            return Form::Linear;
        }
        (self.sent_whole, self.whole_age) = (self.sent_whole.saturating_add(1), 0);
        Form::Whole
    }

    /// The version, and the values of this form.
    pub(super) fn message(&self, form: Form, unknowns: usize) -> (u8, &[T]) {
        let len = if form == Form::Linear { unknowns } else { self.sum.len() };
        (self.version.unwrap_or_default(), self.sum.get(..len).unwrap_or_default())
    }

    pub(super) fn tick(&mut self) {
        (self.age, self.whole_age) = (self.age.saturating_add(1), self.whole_age.saturating_add(1));
    }
}

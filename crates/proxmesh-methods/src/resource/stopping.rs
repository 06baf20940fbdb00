//! The stopping test of Remark 5.5.1: a node is done once its offset stands still.

use proxmesh_math::vector::copy;
use proxmesh_math::{Buffer, CapacityError, Real, Storage};
use serde::{Deserialize, Serialize};

/// How still, and for how long.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Stillness {
    pub within: f64,
    pub rounds: u32,
}

pub(super) struct Stopping<T: Real, S: Storage> {
    rule: Stillness,
    /// The offset after its last large move. A slow drift adds up against it.
    anchor: S::Vector<T>,
    still_rounds: u32,
}

impl<T: Real, S: Storage> Stopping<T, S> {
    pub fn new(rule: Stillness, sums: usize) -> Result<Self, CapacityError> {
        Ok(Self { rule, anchor: Buffer::zeros(sums)?, still_rounds: 0 })
    }

    /// Takes this round's offset.
    pub fn watch(&mut self, offset: &[T]) {
        let within = T::of(self.rule.within);
        self.still_rounds = self.still_rounds.saturating_add(1);
        if self.anchor.iter().zip(offset).any(|(&old, &new)| (new - old).abs() > within) {
            copy(&mut self.anchor, offset);
            self.still_rounds = 0;
        }
    }

    pub fn is_met(&self) -> bool {
        self.still_rounds >= self.rule.rounds
    }
}

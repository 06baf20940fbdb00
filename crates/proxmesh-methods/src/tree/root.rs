//! The root's step, and when it is taken.

use proxmesh_math::solve::SolveError;
use proxmesh_math::summable::{Dense, LONGEST_MODEL, Summable};
use proxmesh_math::vector::{copy, is_finite, largest};
use proxmesh_math::{Real, Storage};

use super::Coverage;
use super::answer::Answer;

/// The root gives up on missing nodes once none has turned up for this many rounds.
const PATIENCE: u8 = 8;

/// It waits no longer than this in all.
const LONGEST_WAIT: u8 = 32;

/// A sum that has held the same number of nodes for this many rounds is taken to have mended.
const MENDING: u8 = 64;

/// An answer that moves by no more than this many times its rounding is not worth sending.
const LEAST_MOVE: f64 = 4.0;

pub(super) struct Root {
    /// The nodes that the network was planned with.
    planned: u32,
    /// The nodes in the last sum that was used, up to those.
    expected: u32,
    shortfall: Option<Shortfall>,
    /// The nodes in the latest sum, up to those planned, and the rounds since that number changed.
    present: u32,
    steady: u8,
    /// The rounds for which this time step's sums still gather.
    gathering: u16,
    /// Whether a step has been due since they last began to.
    has_gathered: bool,
}

/// A spell in which the sum lacks nodes. A fit of a few nearby readings can be far worse than an old
/// answer, so the root waits while the tree forms or mends.
#[derive(Clone, Copy, Default)]
struct Shortfall {
    most_nodes: u32,
    /// Rounds since that number rose, and since the spell began.
    stalled: u8,
    age: u8,
}

impl Root {
    pub(super) fn new(planned: u32) -> Self {
        Self {
            planned,
            expected: planned,
            shortfall: None,
            present: 0,
            steady: 0,
            gathering: 0,
            has_gathered: true,
        }
    }

    /// Time steps that come faster than sums gather do not put the answer off.
    pub(super) fn begin_sample(&mut self, gather_rounds: u16) {
        if core::mem::take(&mut self.has_gathered) {
            self.gathering = gather_rounds;
        }
    }

    pub(super) fn tick(&mut self) {
        self.gathering = self.gathering.saturating_sub(1);
        self.steady = self.steady.saturating_add(1);
        if let Some(Shortfall { stalled, age, .. }) = &mut self.shortfall {
            (*stalled, *age) = (stalled.saturating_add(1), age.saturating_add(1));
        }
    }

    /// Notes that the sum has this many nodes.
    fn coverage(&mut self, nodes: u32) -> Coverage {
        if core::mem::replace(&mut self.present, nodes.min(self.planned)) != self.present {
            self.steady = 0;
        }
        match self.steady {
            PATIENCE.. if self.present == self.planned => Coverage::Whole,
            MENDING.. => Coverage::Short,
            _ => Coverage::Mending,
        }
    }

    /// Whether to use a sum of this many nodes.
    fn accepts(&mut self, nodes: u32) -> bool {
        if nodes < self.expected {
            let shortfall = self.shortfall.get_or_insert_default();
            if nodes > shortfall.most_nodes {
                (shortfall.most_nodes, shortfall.stalled) = (nodes, 0);
            }
            if shortfall.stalled < PATIENCE && shortfall.age < LONGEST_WAIT {
                return false;
            }
        }
        (self.expected, self.shortfall) = (nodes.min(self.planned), None);
        true
    }

    /// Publishes the minimum of `sum`, which ends with its number of nodes, if it is time to.
    pub(super) fn step<T: Real, S: Storage>(
        &mut self,
        cost: &mut dyn Summable<T>,
        sum: &[T],
        answer: &mut Answer<T, S>,
        resolution: T,
    ) -> Result<(), SolveError> {
        let (&nodes, total) = sum.split_last().ok_or(SolveError::Shape)?;
        // A filter's prior makes up for any readings that are missing.
        let is_enough = cost.filter().is_some() || {
            let nodes = (nodes + T::HALF).to_i32().unsigned_abs();
            answer.cover(self.coverage(nodes));
            self.accepts(nodes)
        };
        self.has_gathered |= self.gathering == 0;
        if self.gathering > 0 || !is_enough {
            return Ok(());
        }
        let mut next = [T::ZERO; LONGEST_MODEL];
        let next = next.get_mut(..answer.values().len()).ok_or(SolveError::Shape)?;
        copy(next, answer.values());
        let least_move = if let Some(filter) = cost.filter() {
            filter.update(total);
            filter.export(next);
            T::ZERO
        } else {
            let total = Dense::of(total, next.len()).ok_or(SolveError::Shape)?;
            match cost.prox_total(total, next) {
                // One absurd sum must not stop the node for good.
                Some(Err(SolveError::NonFinite)) => return Ok(()),
                Some(outcome) => outcome?,
                None => total.newton_step(next, resolution, cost.trust_radius()),
            }
            T::of(LEAST_MOVE) * T::EPSILON * largest(next)
        };
        let has_moved = next.iter().zip(answer.values()).any(|(&a, &b)| (a - b).abs() > least_move);
        // A filter that has seen nothing yet has nothing to tell.
        let is_first = answer.number().is_none() && cost.filter().is_none();
        if (has_moved || is_first) && is_finite(next) {
            answer.publish(next);
        }
        Ok(())
    }
}

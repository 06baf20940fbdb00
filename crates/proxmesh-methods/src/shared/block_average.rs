//! Block-wise averaging on its own: Section 4.4.1 of Notarnicola's thesis.

use proxmesh_math::solve::SolveError;
use proxmesh_math::vector::copy;
use proxmesh_math::{Buffer, CapacityError, Real, Storage};

use super::{Blocks, Inbox, PushSum, Selection};
use crate::{Context, Message, Method, Part, Recipient};

const VALUES: u32 = 0;

/// A method that finds the mean of the nodes' vectors, and sends one block of it per round.
///
/// Links may work one way only, but every frame has to arrive. It never looks at the node's cost.
pub struct BlockAverage<T: Real, S: Storage> {
    x: S::Vector<T>,
    selection: Selection,
    push_sum: PushSum<T, S>,
    heard: Inbox<T, S>,
}

impl<T: Real, S: Storage> BlockAverage<T, S> {
    /// A node that brings `values`, cut into `blocks` blocks, and has `slots` neighbours.
    pub fn new(
        values: &[T],
        blocks: usize,
        selection: Selection,
        slots: usize,
    ) -> Result<Self, CapacityError> {
        let blocks = Blocks::new(values.len(), blocks);
        let mut x: S::Vector<T> = Buffer::zeros(values.len())?;
        copy(&mut x, values);
        let heard = Inbox::new(blocks.longest(), slots)?;
        Ok(Self { x, selection, push_sum: PushSum::new(blocks, slots)?, heard })
    }
}

impl<T: Real, S: Storage> Method<T> for BlockAverage<T, S> {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        let block = self.selection.block(self.push_sum.blocks(), context.node, context.round);
        self.push_sum.select(block, context.links);
        Ok(())
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        match (to, index) {
            (Recipient::All, 0) => Some(self.push_sum.compose_weight(values)),
            (Recipient::All, 1) => Some(self.push_sum.compose_block(VALUES, &self.x, values)),
            _ => None,
        }
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        match part.tag {
            VALUES => self.heard.hear(slot, part),
            _ => self.push_sum.hear_weight(slot, part),
        }
    }

    fn end(&mut self, _: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.push_sum.mix(&self.heard, &mut self.x);
        self.push_sum.settle();
        self.heard.clear();
        Ok(())
    }

    fn forget(&mut self, slot: usize) {
        self.push_sum.forget(slot);
    }

    fn estimate(&self) -> &[T] {
        &self.x
    }
}

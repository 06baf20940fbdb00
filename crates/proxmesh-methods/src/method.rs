//! What a node asks of its method.

use proxmesh_math::consumer::Consumer;
use proxmesh_math::solve::SolveError;
use proxmesh_math::{Cost, Real};
use rand_core::Rng;

use crate::Link;
use crate::tree::OnTree;

/// One node's part in a distributed method.
///
/// In each round the node calls [`begin`](Self::begin) when its turn to transmit comes, then
/// [`compose`](Self::compose) for every message, and [`end`](Self::end) when the round closes.
/// [`hear`](Self::hear) may come at any time, also before `begin`, and any frame may be lost.
///
/// A method that needs rounds takes its step in `end`, when all messages of the round are in. With
/// two exchanges per iteration it takes two rounds for one. A method with no common clock takes its
/// step in `begin`, and one with a random timer composes nothing in the rounds that it sits out.
pub trait Method<T: Real> {
    /// The node is about to transmit. After an error it stays silent for this round.
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        let _ = context;
        Ok(())
    }

    /// Writes this round's message number `index` for `to`, or returns `None` if there are no more.
    ///
    /// `values` has room for [`longest_message`](Self::longest_message). A message that takes
    /// several frames is asked for several times.
    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message>;

    /// A fragment of a message has come from the neighbour in `slot`.
    fn hear(&mut self, slot: usize, part: Part<'_, T>);

    /// The round is over.
    fn end(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        let _ = context;
        Ok(())
    }

    /// The neighbour in `slot` has gone. What comes from that slot next may be from another node.
    fn forget(&mut self, slot: usize) {
        let _ = slot;
    }

    /// Gives the job's consumer its permit, at `now` microseconds on the node's clock. If the job
    /// has one, the node calls this first whenever it is given the time.
    fn serve(&mut self, now: u64, consumer: &mut dyn Consumer) {
        let _ = (now, consumer);
    }

    /// The node's current point, in the cost's coordinates.
    fn estimate(&self) -> &[T];

    /// The most values in one message.
    fn longest_message(&self) -> usize {
        self.estimate().len()
    }

    /// The most rounds from one of its messages to the next, the same at all nodes. A silent
    /// neighbour is given that many times as long before it counts as gone.
    fn pace(&self) -> u16 {
        1
    }

    /// How far its neighbours were from it since its last [`begin`](Self::begin), at most, in the
    /// cost's coordinates. A method gives `Some` always or never.
    ///
    /// With `None` the nodes compare projections of their [`estimate`](Self::estimate)s instead.
    fn disagreement(&self) -> Option<T> {
        None
    }

    /// The method as one that runs on the node's spanning tree, if it is. A wrapper forwards this.
    #[doc(hidden)]
    #[inline]
    fn on_tree(&mut self) -> Option<&mut dyn OnTree<T>> {
        None
    }
}

/// A node can borrow its method.
#[deny(clippy::missing_trait_methods, reason = "a default would hide the method's own")]
impl<T: Real, M: Method<T> + ?Sized> Method<T> for &mut M {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        M::begin(self, context)
    }

    #[inline]
    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        M::compose(self, to, index, values)
    }

    #[inline]
    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        M::hear(self, slot, part);
    }

    fn end(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        M::end(self, context)
    }

    fn forget(&mut self, slot: usize) {
        M::forget(self, slot);
    }

    fn serve(&mut self, now: u64, consumer: &mut dyn Consumer) {
        M::serve(self, now, consumer);
    }

    fn estimate(&self) -> &[T] {
        M::estimate(self)
    }

    fn longest_message(&self) -> usize {
        M::longest_message(self)
    }

    fn pace(&self) -> u16 {
        M::pace(self)
    }

    fn disagreement(&self) -> Option<T> {
        M::disagreement(self)
    }

    #[inline]
    fn on_tree(&mut self) -> Option<&mut dyn OnTree<T>> {
        M::on_tree(self)
    }
}

/// What a method may use in a step.
#[non_exhaustive]
pub struct Context<'a, T> {
    /// This node's id.
    pub node: u32,
    /// The number of this round, from 0. After 2³² − 1 it goes on with 2³¹. It leaps when the
    /// node has slept, or falls in step with a neighbour that is ahead.
    pub round: u32,
    /// Whether this is the node's first round, or its first since a time step began.
    pub new_sample: bool,
    /// The neighbour table.
    pub links: &'a [Link],
    /// This node's cost.
    pub cost: &'a mut dyn Cost<T>,
    /// The node's seeded generator.
    pub rng: &'a mut dyn Rng,
}

impl<'a, T> Context<'a, T> {
    /// The context of one round, with `new_sample` false. A node makes it, or a test of a method.
    pub fn new(
        node: u32,
        round: u32,
        links: &'a [Link],
        cost: &'a mut dyn Cost<T>,
        rng: &'a mut dyn Rng,
    ) -> Self {
        Self { node, round, new_sample: false, links, cost, rng }
    }
}

/// Who a message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    /// Every neighbour.
    All,
    /// The neighbour in this slot.
    Link(usize),
}

/// Describes the values that [`Method::compose`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    /// Tells the receiver what they are. Below 128 it takes one byte.
    pub tag: u32,
    /// How many there are.
    pub len: usize,
    /// Whether they must arrive unrounded, whatever format the network uses.
    pub exact: bool,
}

impl Message {
    /// Copies `from` to `values`, as the message with this `tag`.
    pub fn copy<T: Copy>(tag: u32, from: &[T], values: &mut [T]) -> Self {
        proxmesh_math::vector::copy(values, from);
        Self { tag, len: from.len(), exact: false }
    }

    /// All of [`Method::compose`], for a method that sends just `from`, to every neighbour.
    pub fn broadcast<T: Copy>(
        to: Recipient,
        index: usize,
        from: &[T],
        values: &mut [T],
    ) -> Option<Self> {
        (to == Recipient::All && index == 0).then(|| Self::copy(0, from, values))
    }
}

/// A fragment of a message: all of it, if it fitted in one frame. Its values are finite.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a, T> {
    /// The sender's [`Message::tag`].
    pub tag: u32,
    /// The first value's place in the message.
    pub offset: usize,
    /// The values.
    pub values: &'a [T],
}

impl<T> Part<'_, T> {
    /// The entries of `whole` that this part stands for, or `None` if it reaches beyond them.
    pub fn within<'w>(&self, whole: &'w mut [T]) -> Option<&'w mut [T]> {
        whole.get_mut(self.offset..)?.get_mut(..self.values.len())
    }
}

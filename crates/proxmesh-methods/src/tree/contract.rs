//! What passes between a node and a method that runs on the spanning tree.

use proxmesh_math::{Cost, Real};

use super::Router;

/// The [length](link_length) of a link that loses nothing.
pub const PERFECT_LINK: u32 = 8;

/// The length of a link that delivers this many 255ths of its frames. It grows with 1 / delivery,
/// as the rounds do that a message needs to cross it.
pub fn link_length(delivery: u8) -> u32 {
    let delivery = u32::from(delivery.max(8));
    (PERFECT_LINK * 255 + delivery / 2) / delivery
}

/// The 255ths of frames that the link in a slot delivers.
pub type Delivery<'a> = &'a dyn Fn(usize) -> u8;

/// How much of the network the root's sums hold. It comes down with each answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coverage {
    /// Every node that was planned.
    Whole,
    /// A number of nodes that has changed of late, or is not known.
    #[default]
    Mending,
    /// Fewer nodes than were planned, and the same number for long.
    Short,
}

/// How much a node needs one neighbour's frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It is the parent or a child, or may be about to become one.
    Always,
    /// Only for now, since it may have the answer that has not come from the parent.
    Now,
    /// Only to know that it is there.
    Seldom,
}

/// Which way values flow in a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// The round's first turn, which comes after those of the node's children.
    Up,
    /// Its second, which comes after that of its parent.
    Down,
    /// The only turn of a round, at a time that has nothing to do with the tree.
    Both,
}

/// What a node knows when one of its turns comes.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    /// Which of the round's turns it is.
    pub sweep: Sweep,
    /// What its links deliver.
    pub delivery: Delivery<'a>,
    /// All frames that the node has sent, for whatever reason. It wraps.
    pub frames_sent: u32,
}

/// A method that runs on the node's spanning tree.
///
/// Its node calls [`begin`](crate::Method::begin) in up to two turns of a round, and also
/// [`forget`](crate::Method::forget)s a neighbour that has another parent.
pub trait OnTree<T: Real> {
    /// The node gives it the beacons, and asks it for the times of turns.
    fn router(&mut self) -> &mut Router;

    /// Comes before each `begin`. Returns whether the node may send anything in this turn.
    fn prepare(&mut self, turn: Turn<'_>) -> bool;

    /// A time step is about to begin, and the cost still belongs to the last one.
    fn end_sample(&mut self, cost: &mut dyn Cost<T>);

    /// Whether the node has a parent or a child.
    fn is_joined(&self) -> bool;

    /// What the latest answer said of the network.
    fn coverage(&self) -> Coverage;

    /// Whether the answer may lack nodes that will yet find their way to the root.
    fn is_mending(&self) -> bool;

    /// How much the node needs the frames of the neighbour in `slot`.
    fn need(&self, slot: usize) -> Need;
}

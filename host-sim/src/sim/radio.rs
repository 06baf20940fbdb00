//! Which frames arrive.

use crate::network::{Topology, hash};

/// Says whether the link from one node to another exists in a round.
type Gate = Box<dyn Fn(u64, usize, usize) -> bool>;

/// The air between the nodes.
///
/// A frame's fate depends only on the seed, the link, the round and the frame's place in that round.
/// So every method meets the same losses, however many frames it sends.
pub struct Radio {
    topology: Topology,
    seed: u64,
    gate: Option<Gate>,
}

impl Radio {
    /// A radio that loses frames independently, at each link's rate.
    pub fn new(topology: Topology, seed: u64) -> Self {
        Self { topology, seed, gate: None }
    }

    /// Makes the links change: one exists only while `open(round, from, to)`.
    pub fn gated(self, open: impl Fn(u64, usize, usize) -> bool + 'static) -> Self {
        Self { gate: Some(Box::new(open)), ..self }
    }

    /// Its links.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    pub(super) fn seed(&self) -> u64 {
        self.seed
    }

    /// Those who get frame number `place` that `from` sends in `round`.
    pub(super) fn receivers(
        &self,
        round: u64,
        from: usize,
        place: usize,
    ) -> impl Iterator<Item = usize> + '_ {
        let frame = hash(&[self.seed, round, from as u64, place as u64]);
        let draw = move |to: usize| (hash(&[frame ^ to as u64]) >> 11) as f64 / (1u64 << 53) as f64;
        let arriving =
            self.topology.hops(from).iter().filter(move |hop| draw(hop.to) < hop.delivery);
        arriving
            .map(|hop| hop.to)
            .filter(move |&to| self.gate.as_ref().is_none_or(|open| open(round, from, to)))
    }
}

//! Which frames arrive.

use std::collections::BTreeSet;

use proxmesh::wire::Frame;

use super::{Conditions, noise};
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
    conditions: Conditions,
    /// The links that a cut has closed, as sender and receiver.
    closed: BTreeSet<[usize; 2]>,
}

impl Radio {
    /// A radio that loses frames independently, at each link's rate.
    pub fn new(topology: Topology, seed: u64) -> Self {
        Self {
            topology,
            seed,
            gate: None,
            conditions: Conditions::default(),
            closed: BTreeSet::new(),
        }
    }

    /// Makes the links change: one exists only while `open(round, from, to)`.
    pub fn gated(self, open: impl Fn(u64, usize, usize) -> bool + 'static) -> Self {
        Self { gate: Some(Box::new(open)), ..self }
    }

    /// The same radio under these conditions.
    pub fn under(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }

    /// Adds Gaussian noise with this standard deviation to every value sent.
    /// All who hear a frame hear the same noise.
    pub fn noisy(mut self, deviation: f64) -> Self {
        self.conditions.noise = deviation;
        self
    }

    /// Closes every link between these nodes and the others.
    pub fn cut(&mut self, nodes: &[usize]) {
        let mut inside = vec![false; self.topology.nodes()];
        nodes.iter().for_each(|&node| inside[node] = true);
        for from in 0..inside.len() {
            let across =
                self.topology.hops(from).iter().filter(|hop| inside[hop.to] != inside[from]);
            self.closed.extend(across.map(|hop| [from, hop.to]));
        }
    }

    /// Opens every link of these nodes that a cut has closed.
    pub fn heal(&mut self, nodes: &[usize]) {
        self.closed.retain(|ends| !ends.iter().any(|end| nodes.contains(end)));
    }

    /// Whether no cut lies across this link.
    pub fn is_open(&self, from: usize, to: usize) -> bool {
        !self.closed.contains(&[from, to])
    }

    /// What goes on the air in place of the `serial`th frame of the run, if noise changes it.
    pub(super) fn disturb(&self, frame: &[u8], serial: u64) -> Option<Frame> {
        let deviation = Some(self.conditions.noise).filter(|&noise| noise > 0.0)?;
        noise::disturb(frame, deviation, hash(&[!self.seed, serial]))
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
            .filter(move |&to| self.is_open(from, to))
            .filter(move |&to| self.gate.as_ref().is_none_or(|open| open(round, from, to)))
    }
}

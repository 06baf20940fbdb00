//! Which frames arrive.

use std::collections::BTreeSet;

use proxmesh_node::Micros;
use proxmesh_wire::Frame;

use crate::capture::Capture;
use crate::chance::{Chance, GilbertChain, Purpose};
use crate::network::{Hop, Topology, hash};
use crate::{Conditions, noise};

/// Says whether the link from one node to another exists in a round.
type Gate = Box<dyn Fn(u64, usize, usize) -> bool + Send + Sync>;

/// Tells one frame from all others of the run.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) round: u64,
    pub(super) from: usize,
    /// How many frames the sender has sent before it in this round.
    pub(super) place: usize,
}

/// A frame's signal at one node.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// That node.
    pub to: usize,
    /// The share of frames that the link delivers.
    pub delivery: f64,
    /// Whether it delivers this one.
    pub is_readable: bool,
}

/// The air between the nodes.
///
/// Whether a frame is lost depends only on the seed, the link, the round and the frame's place in that round.
/// So every method meets the same losses, however many frames it sends.
pub struct Radio {
    topology: Topology,
    seed: u64,
    gate: Option<Gate>,
    conditions: Conditions,
    /// The links that a cut has closed, as sender and receiver.
    closed: BTreeSet<[usize; 2]>,
    /// For each sender's hops, when they lose everything. Empty if losses are independent.
    bursts: Vec<Vec<GilbertChain>>,
    /// Likewise, when they are gone. Empty if they never are.
    outages: Vec<Vec<GilbertChain>>,
    pub(crate) capture: Option<Capture>,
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
            bursts: Vec::new(),
            outages: Vec::new(),
            capture: None,
        }
    }

    /// Makes the links change: one exists only while `open(round, from, to)`.
    pub fn gated(self, open: impl Fn(u64, usize, usize) -> bool + Send + Sync + 'static) -> Self {
        Self { gate: Some(Box::new(open)), ..self }
    }

    /// The same radio under these conditions.
    #[doc(hidden)]
    pub fn under(self, conditions: Conditions) -> Self {
        let bursts = conditions.burst_rounds.map(|length| {
            self.per_hop(|from, hop| {
                let chance = Chance::new(self.seed, Purpose::Burst, [from as u64, hop.to as u64]);
                GilbertChain::new(chance, 1.0 - hop.delivery, length)
            })
        });
        let outages = (conditions.outage > 0.0).then(|| {
            self.per_hop(|from, hop| {
                let pair = [from.min(hop.to) as u64, from.max(hop.to) as u64];
                let chance = Chance::new(self.seed, Purpose::Outage, pair);
                GilbertChain::new(chance, conditions.outage, conditions.outage_rounds)
            })
        });
        Self {
            conditions,
            bursts: bursts.unwrap_or_default(),
            outages: outages.unwrap_or_default(),
            ..self
        }
    }

    fn per_hop(&self, make: impl Fn(usize, &Hop) -> GilbertChain) -> Vec<Vec<GilbertChain>> {
        let row = |from| self.topology.hops(from).iter().map(|hop| make(from, hop)).collect();
        (0..self.topology.nodes()).map(row).collect()
    }

    /// Adds Gaussian noise with this standard deviation to every value sent.
    /// All who hear a frame hear the same noise.
    pub fn noisy(mut self, deviation: f64) -> Self {
        self.conditions.noise = deviation;
        self
    }

    /// Closes every link between these nodes and the others.
    #[doc(hidden)]
    pub fn cut(&mut self, nodes: &[usize]) {
        let inside = self.marks(nodes);
        for from in 0..inside.len() {
            let across =
                self.topology.hops(from).iter().filter(|hop| inside[hop.to] != inside[from]);
            self.closed.extend(across.map(|hop| [from, hop.to]));
        }
    }

    /// Opens every link of these nodes that a cut has closed.
    #[doc(hidden)]
    pub fn heal(&mut self, nodes: &[usize]) {
        let inside = self.marks(nodes);
        self.closed.retain(|ends| !ends.iter().any(|&end| inside[end]));
    }

    fn marks(&self, nodes: &[usize]) -> Vec<bool> {
        let mut marks = vec![false; self.topology.nodes()];
        nodes.iter().for_each(|&node| marks[node] = true);
        marks
    }

    /// Whether no cut lies across this link.
    #[doc(hidden)]
    pub fn is_open(&self, from: usize, to: usize) -> bool {
        !self.closed.contains(&[from, to])
    }

    /// What goes on the air in place of this frame, if noise changes it.
    pub(super) fn disturb(&self, frame: &[u8], origin: Origin) -> Option<Frame> {
        let deviation = Some(self.conditions.noise).filter(|&noise| noise > 0.0)?;
        let chance = Chance::new(self.seed, Purpose::Noise, [self.chance(origin).0, 0]);
        noise::disturb(frame, deviation, chance.0)
    }

    /// Notes a frame that goes on the air, if frames are being captured.
    pub(super) fn record(&self, time: Micros, frame: &Frame) {
        self.capture.iter().for_each(|capture| capture.record(time, frame));
    }

    /// Its links.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    pub(super) fn seed(&self) -> u64 {
        self.seed
    }

    pub(super) fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// The draws that decide a frame's fate.
    pub(super) fn chance(&self, Origin { round, from, place }: Origin) -> Chance {
        Chance(hash(&[self.seed, round, from as u64, place as u64]))
    }

    /// Those who get this frame, in rising order.
    pub(super) fn receivers(&self, origin: Origin) -> impl Iterator<Item = usize> + '_ {
        let (Origin { round, from, .. }, frame) = (origin, self.chance(origin));
        let bursts = self.bursts.get(from);
        self.existing(round, from, move |index, hop| match bursts {
            Some(bursts) => !bursts[index].is_bad(round),
            None => hop.delivery >= 1.0 || frame.draw(hop.to as u64) < hop.delivery,
        })
    }

    /// Where a frame's signal comes to, if its sender has sent `place` others in this round.
    #[doc(hidden)]
    pub fn reach(&self, round: u64, from: usize, place: usize) -> impl Iterator<Item = Reach> + '_ {
        let mut receivers = self.receivers(Origin { round, from, place }).peekable();
        self.in_range(round, from).map(move |to| Reach {
            to,
            delivery: self.topology.delivery(from, to),
            is_readable: receivers.next_if_eq(&to).is_some(),
        })
    }

    /// Closes the links that cuts have closed in `other`, and no others.
    #[doc(hidden)]
    pub fn copy_cuts(&mut self, other: &Self) {
        self.closed.clone_from(&other.closed);
    }

    /// Those whom the signal of `from` reaches in `round`, whether they can read it or not.
    pub(super) fn in_range(&self, round: u64, from: usize) -> impl Iterator<Item = usize> + '_ {
        self.existing(round, from, |_, hop| hop.delivery > 0.0)
    }

    /// The far ends of the hops that `wanted` accepts and that exist in `round`.
    fn existing(
        &self,
        round: u64,
        from: usize,
        wanted: impl Fn(usize, &Hop) -> bool,
    ) -> impl Iterator<Item = usize> {
        let outages = self.outages.get(from);
        let is_steady = self.closed.is_empty() && outages.is_none() && self.gate.is_none();
        self.topology.hops(from).iter().enumerate().filter_map(move |(index, hop)| {
            let is_up = || {
                self.is_open(from, hop.to)
                    && outages.is_none_or(|outages| !outages[index].is_bad(round))
                    && self.gate.as_ref().is_none_or(|open| open(round, from, hop.to))
            };
            let exists = wanted(index, hop) && (is_steady || is_up());
            exists.then_some(hop.to)
        })
    }
}

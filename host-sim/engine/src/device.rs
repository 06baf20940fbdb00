//! What the simulator asks of whatever runs a node: this process, or firmware in an emulator.

use std::ops::Range;

use proxmesh_common::Result;
use proxmesh_math::solve::SolveError;
use proxmesh_node::{Boot, Counters, Health, Micros, Neighbour, SharedFrame, Timing};
use proxmesh_wire::Frame;

/// One node with its configuration. [`boot`](Self::boot) comes first.
///
/// Only the calls that return something need wait for the node, so a remote one can batch the others.
pub trait Device {
    /// Starts the node afresh, with nothing in its RAM, and returns its first deadline.
    fn boot(&mut self, boot: Boot) -> Result<Micros>;

    /// Tells a node that has just started how well its driver keeps time.
    fn set_timing(&mut self, timing: Timing) {
        let _ = timing;
    }

    /// The first span that ends after `now`, in which the node wants its receiver on.
    fn window(&mut self, now: Micros) -> Range<Micros> {
        let _ = now;
        0..Micros::MAX
    }

    /// A time step starts, at `time` seconds on the readings' clock.
    fn begin_sample(&mut self, time: f64);

    /// One reading of that step.
    fn observe(&mut self, reading: &[f64]);

    /// A frame has come.
    fn receive(&mut self, now: Micros, frame: &[u8]);

    /// A frame has come that other devices get too. Those in this process parse it once for all.
    fn receive_shared(&mut self, now: Micros, frame: &mut SharedFrame<'_>) {
        self.receive(now, frame.bytes());
    }

    /// A frame has come that failed the radio's checksum.
    fn receive_damaged(&mut self);

    /// Does what is due, and adds every frame to transmit to `frames`.
    fn poll(&mut self, now: Micros, frames: &mut Vec<Frame>) -> Result<Polled>;

    /// Brings a consumer's permit up to date. A device that keeps its own time does so unasked.
    #[doc(hidden)]
    fn renew_permit(&mut self, now: Micros) {
        let _ = now;
    }

    /// The node's present state. Asking changes nothing.
    fn report(&mut self) -> Result<Report>;
}

/// What a node says after it has been polled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polled {
    /// When to poll it again.
    pub deadline: Micros,
    /// Why its method's latest step failed, if it did.
    pub failure: Option<SolveError>,
}

/// A node's state, as far as a user can see it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// In the user's units.
    pub estimate: Vec<f64>,
    /// Since it last started.
    pub counters: Counters,
    /// Those whose values it takes.
    pub neighbours: Vec<Neighbour>,
    /// Whether it trusts its estimate. `None` with frames of version 1.
    pub health: Option<Health>,
}

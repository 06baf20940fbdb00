//! A node that runs in this process.

use std::ops::Range;

use proxmesh_common::{Error, Result};
use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage};
use proxmesh_methods::Method;
use proxmesh_node::{Boot, ConfigError, Micros, Node, SharedFrame, Timing};
use proxmesh_wire::Frame;
use proxmesh_wire::secure::Aes128;

use crate::{Device, Polled, Report};

/// Starts a node afresh.
type Factory<N> = Box<dyn Fn(Boot) -> Result<N, ConfigError>>;

/// A [`Node`], and the means to start it again.
pub struct Simulated<N, F = Factory<N>> {
    factory: F,
    node: Option<N>,
}

impl<N> Simulated<N> {
    /// A device that calls `factory` each time it boots.
    pub fn new(factory: impl Fn(Boot) -> Result<N, ConfigError> + 'static) -> Self {
        Self { factory: Box::new(factory), node: None }
    }

    /// The node, once it has booted.
    pub fn node(&self) -> Option<&N> {
        self.node.as_ref()
    }
}

impl<N, F: Fn(Boot) -> Result<N, ConfigError>> Simulated<N, F> {
    /// Like [`new`](Simulated::new), but it is `Send` if `factory` is, as a deployment needs.
    pub fn unboxed(factory: F) -> Self {
        Self { factory, node: None }
    }
}

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128, F> Device
    for Simulated<Node<T, S, M, J, C>, F>
where
    F: Fn(Boot) -> Result<Node<T, S, M, J, C>, ConfigError>,
{
    fn boot(&mut self, boot: Boot) -> Result<Micros> {
        Ok(self.node.insert((self.factory)(boot).map_err(Error::new)?).deadline())
    }

    fn set_timing(&mut self, timing: Timing) {
        self.node.iter_mut().for_each(|node| node.set_timing(timing));
    }

    fn window(&mut self, now: Micros) -> Range<Micros> {
        self.node.as_mut().map_or(0..Micros::MAX, |node| node.window(now))
    }

    fn begin_sample(&mut self, time: f64) {
        self.node.iter_mut().for_each(|node| node.begin_sample(time));
    }

    fn observe(&mut self, reading: &[f64]) {
        // The node counts a reading that it refuses.
        self.node.iter_mut().for_each(|node| _ = node.observe(reading));
    }

    fn receive(&mut self, now: Micros, frame: &[u8]) {
        self.node.iter_mut().for_each(|node| node.receive(now, frame));
    }

    fn receive_shared(&mut self, now: Micros, frame: &mut SharedFrame<'_>) {
        self.node.iter_mut().for_each(|node| node.receive_shared(now, frame));
    }

    fn receive_damaged(&mut self) {
        self.node.iter_mut().for_each(Node::receive_damaged);
    }

    fn poll(&mut self, now: Micros, frames: &mut Vec<Frame>) -> Result<Polled> {
        let node = self.node.as_mut().ok_or_else(not_booted)?;
        while let Some(frame) = node.poll(now) {
            frames
                .push(Frame::from_slice(frame).map_err(|_| Error::failure("a frame is too long"))?);
        }
        Ok(Polled { deadline: node.deadline(), failure: node.failure() })
    }

    fn renew_permit(&mut self, now: Micros) {
        self.node.iter_mut().for_each(|node| node.renew_permit(|| now));
    }

    fn report(&mut self) -> Result<Report> {
        let node = self.node.as_ref().ok_or_else(not_booted)?;
        let mut estimate = vec![0.0; node.outputs()];
        node.estimate(&mut estimate);
        let (counters, health) = (node.counters(), node.health());
        Ok(Report { estimate, counters, neighbours: node.neighbours().collect(), health })
    }
}

fn not_booted() -> Error {
    Error::failure("a node was used before it had started")
}

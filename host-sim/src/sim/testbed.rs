//! A simulated network for costs and methods that are written in Rust rather than in a scenario.

use std::rc::Rc;

use proxmesh::jobs::Job;
use proxmesh::math::{BuildError, Real};
use proxmesh::methods::Method;
use proxmesh::node::{ConfigError, Node, Settings};
use proxmesh::wire::Format;

use super::{Device, Mesh, Radio, Simulated};
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::network::Graph;
use crate::outcome::Traffic;

/// Real nodes that exchange real frames. A node's id is its index.
pub struct Testbed<T: Real, M, J> {
    mesh: Mesh<Simulated<T, M, J>>,
    nodes: usize,
}

impl<T: Real, M: Method<T> + 'static, J: Job<T> + 'static> Testbed<T, M, J> {
    /// Starts every node. `make(node, slots)` gives its method and job, for a table of `slots` slots.
    ///
    /// Values go on the air unrounded.
    pub fn new(
        graph: &Graph,
        radio: Radio,
        make: impl Fn(usize, usize) -> Result<(M, J), BuildError> + 'static,
    ) -> Result<Self> {
        let nodes = radio.topology().nodes();
        let ids: Vec<u32> = (0..nodes as u32).collect();
        let common =
            Settings { seed: radio.seed(), format: Format::exact::<T>(), ..Settings::new(0) };
        let make = Rc::new(make);
        let device = |node: usize| {
            let (make, links) = (make.clone(), graph.planned_links(node, &ids, radio.topology()));
            Box::new(Simulated::new(move |boot| {
                let (method, job) = make(node, links.len()).map_err(ConfigError::Method)?;
                Node::new(
                    Settings { id: node as u32, ..common },
                    links.iter().copied(),
                    method,
                    job,
                    boot,
                )
            }))
        };
        let devices = (0..nodes).map(device).collect();
        let mut mesh = Mesh::new(devices, radio, common.period);
        (0..nodes).try_for_each(|node| mesh.boot(node))?;
        Ok(Self { mesh, nodes })
    }

    /// Runs this many rounds. It stops with an error after a round in which a node's step failed.
    pub fn run(&mut self, rounds: u64) -> Result<()> {
        for _ in 0..rounds {
            self.mesh.run_round()?;
            if let Some((node, cause)) = self.mesh.failure() {
                return Err(Error::failure(format_args!(
                    "node {node}, round {}: {cause}",
                    self.mesh.round()
                )));
            }
        }
        Ok(())
    }

    /// Starts a time step at one node, and gives it these readings.
    pub fn sample<'a>(
        &mut self,
        node: usize,
        time: f64,
        readings: impl IntoIterator<Item = &'a [f64]>,
    ) {
        let device = self.mesh.device_mut(node);
        device.begin_sample(time);
        readings.into_iter().for_each(|reading| device.observe(reading));
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> impl Iterator<Item = &Node<T, Heap, M, J>> {
        (0..self.nodes).filter_map(|node| self.mesh.device(node).node())
    }

    /// Each node's estimate.
    pub fn estimates(&self) -> Vec<Vec<f64>> {
        let estimate = |node: &Node<T, Heap, M, J>| {
            let mut estimate = vec![0.0; node.outputs()];
            node.estimate(&mut estimate);
            estimate
        };
        self.nodes().map(estimate).collect()
    }

    /// What has gone on the air.
    pub fn traffic(&self) -> Traffic {
        self.mesh.traffic()
    }
}

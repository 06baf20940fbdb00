//! The peer of `tree`: a collection tree with acknowledgements, and a flood back down.
//!
//! It gets the product's links, header and number format, and advantages that a deployed one lacks:
//! the best tree and root for free, no beacons and no clock, H known at the root, retries at once
//! and not in the next round, no collisions, and no deaths.

use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::draws::Draws;
use proxmesh_engine::heap::Heap;
use proxmesh_engine::network::Topology;
use proxmesh_jobs::{BuildJob, Field, Job};
use proxmesh_math::summable::{Dense, Summable, dense_len};
use proxmesh_math::vector::{add_scaled, copy};
use proxmesh_node::Config;
use proxmesh_wire::secure::OVERHEAD;
use proxmesh_wire::{Frame, FrameBuilder, Header, Outgoing};

use crate::Result;

/// A sender gives up after this many tries, as in the Collection Tree Protocol.
const MOST_TRIES: usize = 30;
/// IEEE 802.15.4's acknowledgement, without its checksum. It is not authenticated.
const ACKNOWLEDGEMENT_BYTES: usize = 3;
/// The status of every frame, and the fingerprint of a plain one.
const STATUS_BYTES: usize = 3;
const FINGERPRINT_BYTES: usize = 4;

/// Means per node and time step, and the RMS distance from the central solution.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub frames: f64,
    pub bytes: f64,
    pub error: f64,
}

/// Paths with the fewest expected transmissions to one root.
struct Routes {
    /// The nodes that have a path, nearest first, each with its parent. The root is its own.
    order: Vec<[usize; 2]>,
    /// Summed over those nodes.
    transmissions: f64,
}

impl Routes {
    /// Dijkstra's algorithm.
    fn to(root: usize, links: &Topology) -> Self {
        let (mut open, mut is_done) = (vec![(0.0, root, root)], vec![false; links.nodes()]);
        let mut routes = Self { order: Vec::new(), transmissions: 0.0 };
        while let Some(&(cost, node, parent)) =
            open.iter().min_by(|a, b| f64::total_cmp(&a.0, &b.0))
        {
            is_done[node] = true;
            routes.order.push([node, parent]);
            routes.transmissions += cost;
            for hop in links.hops(node) {
                let tries = (hop.delivery * links.delivery(hop.to, node)).recip();
                open.push((cost + tries, hop.to, node));
            }
            open.retain(|&(cost, node, _)| !is_done[node] && cost.is_finite());
        }
        routes
    }
}

/// The bytes of the product's frame with these values, for one recipient or for all.
fn frame_bytes(deployment: &Deployment, to: Option<u32>, values: &[f64]) -> Result<usize> {
    let (settings, mut frame) = (&deployment.settings, Frame::new());
    let sender = deployment.problem.nodes().last().copied().unwrap_or_default();
    let header =
        Header { version: settings.frame_version, network: 0, sender, sequence: 0, cycle: 0 };
    let message =
        Outgoing { to: to.map(|_| sender), tag: 0, offset: 0, format: settings.format, values };
    FrameBuilder::new(&mut frame, header, 0).values(message).map_err(|error| error.to_string())?;
    Ok(frame.len() + STATUS_BYTES + if deployment.secure { OVERHEAD } else { FINGERPRINT_BYTES })
}

/// Collects a field's sums in each time step. Every node then repeats the answer `floods` times; with
/// none, only the root has it, and only the root is scored.
pub fn run(deployment: &Deployment, floods: usize) -> Result<Cost> {
    let (problem, links) = (&deployment.problem, deployment.topology());
    let rank =
        |routes: &Routes| (std::cmp::Reverse(routes.order.len()), routes.transmissions.to_bits());
    let routes = deployment.members.iter().map(|&root| Routes::to(root, links)).min_by_key(rank);
    let order = routes.ok_or("the network has no node")?.order;
    let (root, nodes) = (order[0][0], problem.nodes().len());

    let job = |node| -> Result<Field<f64, Heap>> {
        Ok(Field::build(Config::decode(&deployment.config(node))?.job)?)
    };
    let mut jobs = (0..nodes).map(job).collect::<Result<Vec<_>>>()?;
    let unknowns = jobs[root].outputs();
    let mut answers = vec![vec![0.0; unknowns]; nodes];
    let up_bytes = frame_bytes(deployment, Some(0), &answers[root])?;
    let down_bytes = frame_bytes(deployment, None, &answers[root])?;
    let (mut draws, mut judge) = (Draws::new(deployment.seed), problem.judge());
    let mut arrives = |from, to| draws.uniform(0.0, 1.0) < links.delivery(from, to);
    let mut held = vec![vec![0.0; dense_len(unknowns)]; nodes];
    let (mut frames, mut bytes, mut squares, mut scored) = (0, 0, 0.0, 0.0);

    for step in 0..problem.steps() {
        let mut sums = vec![vec![0.0; dense_len(unknowns)]; nodes];
        for &[node, parent] in order.iter().rev() {
            jobs[node].begin_sample(problem.seconds(step));
            problem.readings(step, node, &mut |reading| _ = jobs[node].observe(reading));
            jobs[node].add_model(&answers[node], &mut sums[node]);
            for _ in (0..MOST_TRIES).filter(|_| node != root) {
                (frames, bytes) = (frames + 1, bytes + up_bytes);
                if arrives(node, parent) {
                    copy(&mut held[node], &sums[node]);
                    (frames, bytes) = (frames + 1, bytes + ACKNOWLEDGEMENT_BYTES);
                    if arrives(parent, node) {
                        break;
                    }
                }
            }
            add_scaled(&mut sums[parent], 1.0, &held[node]);
        }
        let total = Dense::of(&sums[root], unknowns).ok_or("the model is not dense")?;
        total.newton_step(&mut answers[root], 1e-12, f64::INFINITY);

        let (mut informed, mut next) = (vec![root], 0);
        while let Some(&from) = informed.get(next) {
            (frames, bytes, next) = (frames + floods, bytes + floods * down_bytes, next + 1);
            for hop in links.hops(from) {
                if !informed.contains(&hop.to) && (0..floods).any(|_| arrives(from, hop.to)) {
                    answers[hop.to] = answers[root].clone();
                    informed.push(hop.to);
                }
            }
        }
        let estimate = |node: usize| {
            let mut estimate = vec![0.0; unknowns];
            jobs[node].express(&answers[node], &mut estimate);
            (node == root || floods > 0 && deployment.members.contains(&node)).then_some(estimate)
        };
        if judge.solve(step, &vec![Some(0); nodes]).is_ok() {
            let error = judge.score(&(0..nodes).map(estimate).collect::<Vec<_>>()).error;
            (squares, scored) = (squares + error * error, scored + 1.0);
        }
    }
    let readings = (deployment.members.len() * problem.steps()) as f64;
    let error = f64::sqrt(squares / scored);
    Ok(Cost { frames: frames as f64 / readings, bytes: bytes as f64 / readings, error })
}

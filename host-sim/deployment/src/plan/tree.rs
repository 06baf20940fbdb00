//! What the planner does for `tree`: its frames, its root and its links.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proxmesh_engine::network::{Graph, Topology};
use proxmesh_methods::Models;
use proxmesh_methods::tree::{PERFECT_LINK, link_length};
use proxmesh_wire::Format;

use super::packing::{FrameLoad, MOST_NEIGHBOURS, Packing};

/// The centre is measured from at most this many nodes.
const SAMPLES: usize = 64;

/// The length that stands for no path at all.
const UNREACHABLE: u64 = u32::MAX as u64;

/// Below this mean delivery, most messages go out several times.
const LOSSY: f64 = 0.95;

/// Values go unrounded, unless a well-conditioned sum is sent again and again.
pub(super) fn packing(load: &FrameLoad<'_>, is_field: bool, topology: &Topology) -> Packing {
    let (sum, links) =
        topology.two_way().fold((0.0, 0.0), |(sum, n), it| (sum + it.worse, n + 1.0));
    let is_repeated = load.cost.online && sum < LOSSY * links;
    let is_short = is_field && load.cost.models == Models::Exact && is_repeated;
    let usual = if is_short && load.exact == Format::F32 { Format::I16 } else { load.exact };
    Packing { format: load.given.unwrap_or(usual), one_frame: false, neighbours: MOST_NEIGHBOURS }
}

/// Sums go one way over a link and answers the other, so it is as good as its worse direction.
pub(super) fn delivery(topology: &Topology, a: usize, b: usize) -> u8 {
    (255.0 * topology.delivery(a, b).min(topology.delivery(b, a))) as u8
}

/// The tree that the nodes are expected to form.
pub(super) struct Outline {
    /// The member with the least sum of squared distances to the others.
    pub root: usize,
    /// Of each node, a short one to there.
    paths: Vec<Path>,
}

impl Outline {
    /// For tables of `most` links, in which each node leaves one free.
    pub(super) fn new(topology: &Topology, members: &[usize], most: usize) -> Self {
        let links = Lengths::of(&Graph::two_way(topology), topology);
        let mut spread = vec![0u128; topology.nodes()];
        for &source in members.iter().step_by(members.len().div_ceil(SAMPLES).max(1)) {
            let paths = links.paths_to(source, usize::MAX);
            spread.iter_mut().zip(paths).for_each(|(sum, it)| *sum += u128::from(it.length).pow(2));
        }
        let root = members.iter().copied().min_by_key(|&node| spread[node]).unwrap_or(0);
        let paths = links.paths_to(root, most.saturating_sub(2).max(1));
        Self { root, paths }
    }

    pub(super) fn has_link(&self, a: usize, b: usize) -> bool {
        self.paths[a].parent == b || self.paths[b].parent == a
    }

    /// The rounds that the slowest sum is expected to wait on its way: one for each lost frame, and
    /// among nodes that sleep half a round for each turn.
    pub(super) fn delay(&self, sleeps: bool) -> f64 {
        let free = if sleeps { 0.5 } else { 1.0 };
        let tries = |path: &Path| path.length as f64 / f64::from(PERFECT_LINK);
        let reached = self.paths.iter().filter(|path| path.length < UNREACHABLE);
        reached.map(|path| tries(path) - free * f64::from(path.hops)).fold(0.0, f64::max)
    }

    /// The longest of the shortest paths to the root over these links, in perfect links.
    pub(super) fn radius(&self, graph: &Graph, topology: &Topology) -> f64 {
        let paths = Lengths::of(graph, topology).paths_to(self.root, usize::MAX);
        let reached = paths.iter().map(|path| path.length).filter(|&it| it < UNREACHABLE);
        reached.max().unwrap_or(0) as f64 / f64::from(PERFECT_LINK)
    }
}

/// A node's way to the root. The root, and a node with no way, is its own parent.
struct Path {
    length: u64,
    hops: u32,
    parent: usize,
}

/// For each node, its neighbours and the length of the link to each.
struct Lengths(Vec<Vec<(usize, u32)>>);

impl Lengths {
    fn of(graph: &Graph, topology: &Topology) -> Self {
        let of_node = |node| {
            let length = |other| (other, link_length(delivery(topology, node, other)));
            graph.neighbours(node).iter().map(|other| length(other.node)).collect()
        };
        Self((0..topology.nodes()).map(of_node).collect())
    }

    /// Dijkstra's algorithm, in which no node takes more than `most_children`.
    fn paths_to(&self, root: usize, most_children: usize) -> Vec<Path> {
        let mut paths: Vec<_> =
            (0..self.0.len()).map(|parent| Path { length: UNREACHABLE, hops: 0, parent }).collect();
        let (mut children, mut offered) = (vec![0; paths.len()], vec![UNREACHABLE; paths.len()]);
        let mut queue = BinaryHeap::from([Reverse((0, root, root))]);
        while let Some(Reverse((length, node, parent))) = queue.pop() {
            if length >= paths[node].length || children[parent] >= most_children {
                continue;
            }
            paths[node] =
                Path { length, hops: paths[parent].hops + u32::from(node != parent), parent };
            children[parent] += usize::from(node != parent);
            for &(other, link) in &self.0[node] {
                let further = length + u64::from(link);
                // A longer way is of use only if the shorter one's node may be full.
                if further < offered[other] || most_children < usize::MAX {
                    offered[other] = further;
                    queue.push(Reverse((further, other, node)));
                }
            }
        }
        paths
    }
}

//! What the fuzz targets share: a node with every method and job, and a driver for it.

use proxmesh_jobs::AnyJob;
use proxmesh_math::Fixed;
use proxmesh_methods::AnyMethod;
use proxmesh_node::{Boot, Config, Micros, Node};

type Storage = Fixed<26, 32>;

/// Any node that a configuration can describe.
pub type AnyNode = Node<f32, Storage, AnyMethod<f32, Storage>, AnyJob<f32, Storage>>;

/// The node, if it starts.
pub fn start(config: &Config<'_>) -> Option<AnyNode> {
    Node::from_config(config, Boot { epoch: Some(0), ..Boot::default() }).ok()
}

/// Runs the node up to the end of its next event, and returns the time.
pub fn advance(node: &mut AnyNode) -> Micros {
    let now = node.deadline();
    while node.poll(now).is_some() {}
    node.estimate(&mut vec![0.0; node.outputs()]);
    now
}

//! What an image holds.

use proxmesh_jobs::BuildJob;
use proxmesh_math::{Real, Storage};
use proxmesh_methods::BuildMethod;
use proxmesh_node::Node;

/// The choices that are fixed when firmware is built. The configuration makes all others.
pub trait Image {
    /// The type that the node computes in.
    type Real: Real;
    /// Room for unknowns and neighbours.
    type Storage: Storage;
    /// The method, or a choice of methods.
    type Method: BuildMethod<Self::Real>;
    /// The job, or a choice of jobs.
    type Job: BuildJob<Self::Real>;
}

/// It borrows its method and its job: see [`Node::from_parts`].
pub type NodeOf<'a, I> = Node<
    <I as Image>::Real,
    <I as Image>::Storage,
    &'a mut <I as Image>::Method,
    &'a mut <I as Image>::Job,
>;

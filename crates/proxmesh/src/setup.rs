//! The short way to a node that runs `auto` on an [`Objective`].

use proxmesh_jobs::Job;
use proxmesh_math::Fixed;
use proxmesh_methods::auto::{Auto, Parameters};
use proxmesh_methods::{Catalogued, Direction};
use proxmesh_node::{Boot, ConfigError, Credentials, Node, PlannedLink, Settings};
use proxmesh_wire::NodeId;

use crate::{Objective, ObjectiveJob};

/// A node that runs `auto` on the cost `F`, which has `N` unknowns, with room for `K` neighbours.
pub type AutoNode<F, const N: usize, const K: usize> =
    Node<f32, Fixed<N, K>, Auto<f32, Fixed<N, K>>, ObjectiveJob<F, N>>;

/// What a node with `D` neighbours is told. The crate's front page has an example.
///
/// More neighbours than the node has room for do not compile:
///
/// ```compile_fail,E0080
/// # use proxmesh::{AutoNode, Objective, Setup};
/// # struct Flat;
/// # impl Objective<1> for Flat {
/// #     fn value(&self, _: &[f32; 1]) -> f32 { 0.0 }
/// #     fn gradient(&self, _: &[f32; 1]) -> [f32; 1] { [0.0] }
/// # }
/// let node: AutoNode<Flat, 1, 2> = Setup::new(0, [1, 2, 3]).start(Flat, Default::default()).unwrap();
/// ```
///
/// Nor does a cost on another number of unknowns:
///
/// ```compile_fail,E0277
/// # use proxmesh::{AutoNode, Objective, Setup};
/// # struct Flat;
/// # impl Objective<1> for Flat {
/// #     fn value(&self, _: &[f32; 1]) -> f32 { 0.0 }
/// #     fn gradient(&self, _: &[f32; 1]) -> [f32; 1] { [0.0] }
/// # }
/// let node: AutoNode<Flat, 2, 2> = Setup::new(0, [1, 2]).start(Flat, Default::default()).unwrap();
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setup<const D: usize> {
    /// Who the node is, and how it uses the radio.
    pub settings: Settings,
    /// Those that it exchanges values with. A link counts only while both ends list each other.
    pub neighbours: [NodeId; D],
    /// The same at every node of the network.
    pub method: Parameters,
    /// The key, if frames are to be sealed.
    pub credentials: Option<Credentials>,
}

impl<const D: usize> Setup<D> {
    /// Plain frames in rounds of a second, and a penalty that starts at 1 and adapts.
    pub const fn new(id: NodeId, neighbours: [NodeId; D]) -> Self {
        let (settings, method) = (Settings::new(id), Parameters::adaptive(1.0));
        Self { settings, neighbours, method, credentials: None }
    }

    /// The node, just switched on. `A` is an [`AutoNode`] for this cost.
    pub fn start<F, A: Start<F>>(&self, objective: F, boot: Boot) -> Result<A, ConfigError> {
        A::start(self, objective, boot)
    }
}

/// Keeps the compiler from taking `N` from the cost before it has seen the node's type, so that a
/// mismatch gets [`Objective`]'s message and not one about two long types. It is not exported.
pub trait Start<F>: Sized {
    fn start<const D: usize>(setup: &Setup<D>, cost: F, boot: Boot) -> Result<Self, ConfigError>;
}

impl<F: Objective<N>, const N: usize, const K: usize> Start<F> for AutoNode<F, N, K> {
    fn start<const D: usize>(setup: &Setup<D>, cost: F, boot: Boot) -> Result<Self, ConfigError> {
        const { assert!(D <= K, "too many neighbours: raise the `K` of `AutoNode<_, N, K>`") };
        let mut job = ObjectiveJob::new(cost)?;
        let method = Auto::new(setup.method, job.cost(), setup.settings.slots(D));
        // `auto` has no mixing weights, and a link that is taken for poor is not given up too soon.
        let link = |peer| PlannedLink { peer, direction: Direction::Both, share: 1, delivery: 128 };
        let (method, links) = (method.map_err(ConfigError::Method)?, setup.neighbours.map(link));
        Node::with_credentials(setup.credentials, setup.settings, links, method, job, boot)
    }
}

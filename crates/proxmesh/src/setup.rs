//! The short way to a node that is set up in code.

use proxmesh_jobs::Job;
use proxmesh_math::{CapacityError, Fixed, Real, Storage};
use proxmesh_methods::auto::{Auto, Parameters};
use proxmesh_methods::{Catalogued, Direction, Links};
use proxmesh_node::{Boot, ConfigError, Credentials, Node, PlannedLink, Settings};
use proxmesh_wire::{Fingerprint, FrameVersion, NodeId};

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
    /// Who the node is, and how it uses the radio. The method's parameters and the number of unknowns
    /// are added to its fingerprint.
    pub settings: Settings,
    /// Those that it exchanges values with. A link counts only while both ends list each other.
    pub neighbours: [NodeId; D],
    /// The parameters of `auto`, the same at every node of the network.
    pub method: Parameters,
    /// The key, if frames are to be sealed.
    pub credentials: Option<Credentials>,
    /// The most neighbours that any node has, the same at every node. A method that averages gives
    /// each link the weight 1 / (1 + this), so the true figure mixes fastest. `auto` does not use it.
    pub most_degree: u8,
}

impl<const D: usize> Setup<D> {
    /// Plain frames in rounds of a second, and a penalty that starts at 1 and adapts.
    pub const fn new(id: NodeId, neighbours: [NodeId; D]) -> Self {
        let (settings, method) = (Settings::new(id), Parameters::adaptive(1.0));
        Self { settings, neighbours, method, credentials: None, most_degree: 8 }
    }

    /// The node, just switched on. `A` is an [`AutoNode`] for this cost.
    pub fn start<F, A: Start<F>>(&self, objective: F, boot: Boot) -> Result<A, ConfigError> {
        A::start(self, objective, boot)
    }

    /// A node that runs the method `M` on any job, just switched on.
    ///
    /// `parameters` come from [`Catalogued::plan`], or are [`method`](Self::method) for `auto`. If
    /// `M` needs rounds, the node keeps in step with its neighbours. If `M` averages, more neighbours
    /// than [`most_degree`](Self::most_degree) are a [`ConfigError::Capacity`].
    ///
    /// ```
    /// use proxmesh::Setup;
    /// use proxmesh::jobs::{Locate, LocateParameters};
    /// use proxmesh::math::Fixed;
    /// use proxmesh::methods::settings::DgdSettings;
    /// use proxmesh::methods::{Catalogued, Dgd, Facts};
    /// use proxmesh::node::{Boot, Node};
    ///
    /// type Room = Fixed<2, 4>;
    /// type Method = Dgd<f32, Room>;
    ///
    /// let mut settings = DgdSettings::default();
    /// settings.step = Some(0.5);
    /// let parameters = Method::plan(&settings, &Facts::default())?;
    ///
    /// // An anchor at (3, 4), on a site that is 10 across.
    /// let job = Locate::<f32, Room>::new(&LocateParameters::new(&[3.0, 4.0], &[0.0, 0.0], 10.0))?;
    /// let node: Node<f32, Room, Method, _> =
    ///     Setup::new(1, [2, 3]).start_with(job, parameters, Boot::default())?;
    /// assert!(node.settings().keep_step);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn start_with<T: Real, S: Storage, M: Catalogued<T>, J: Job<T>>(
        &self,
        mut job: J,
        parameters: M::Parameters,
        boot: Boot,
    ) -> Result<Node<T, S, M, J>, ConfigError> {
        let capacity = usize::from(self.most_degree);
        if M::PROFILE.links != Links::Chosen && D > capacity {
            return Err(CapacityError { needed: D, capacity }.into());
        }
        let mut settings = self.settings;
        settings.keep_step |= M::PROFILE.needs_rounds;
        let shape = (job.cost().dimension(), settings.keep_step.then_some(settings.period));
        if settings.frame_version != FrameVersion::V1 {
            settings.fingerprint = Fingerprint::of(&(settings.fingerprint, &parameters, shape));
        }
        let method = M::new(parameters, job.cost(), settings.slots(D));
        let (direction, share) = (Direction::Both, 1 + u16::from(self.most_degree));
        // A link that is taken for poor is not given up too soon.
        let links =
            self.neighbours.map(|peer| PlannedLink { peer, direction, share, delivery: 128 });
        let mut method = method.map_err(ConfigError::Method)?;
        // Turns follow the tree's order only among nodes that keep in step.
        settings.keep_step |= method.on_tree().is_some() && !settings.low_power;
        Node::with_credentials(self.credentials, settings, links, method, job, boot)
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
        setup.start_with(ObjectiveJob::new(cost)?, setup.method, boot)
    }
}

//! What a person who deploys a network knows beforehand. Default parameters come from this alone.

use proxmesh_math::share::Sums;

/// How the nodes' costs are tied together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coupling {
    /// All nodes choose the same x.
    #[default]
    Consensus,
    /// Each node has its own x, and all share limits.
    Resource,
    /// Each node owns some variables, and its cost also depends on its neighbours' variables.
    Neighbours,
}

/// Which quadratic models the costs offer, for `tree` to sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Models {
    /// None.
    #[default]
    None,
    /// The smooth part is its own model, so one pass gives the answer.
    Exact,
    /// Each holds near one point, and is made again at the next.
    Local,
    /// Each covers one time step's readings, and a filter combines the steps.
    Filtered,
}

/// The kind and rough size of the nodes' costs, in the coordinates that the methods work in.
///
/// It will gain fields, so end a literal with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CostFacts {
    /// How the costs are tied together.
    pub coupling: Coupling,
    /// Whether they share a resource whose largest sum is a cost.
    pub peak: bool,
    /// The number of unknowns; the largest, where nodes differ.
    pub dimension: usize,
    /// The largest Lipschitz constant of any node's gradient, L.
    pub most_curvature: f64,
    /// The least Hessian eigenvalue at any node, m: negative if a cost is not convex.
    pub least_curvature: f64,
    /// The mean Hessian eigenvalue, over unknowns and nodes.
    pub mean_curvature: f64,
    /// The typical size of one entry of a gradient.
    pub slope: f64,
    /// The typical size of one entry of the answer.
    pub span: f64,
    /// Whether any cost has a nonsmooth part, such as an l1 term or a constraint.
    pub nonsmooth: bool,
    /// Whether that part differs from node to node.
    pub own_constraints: bool,
    /// Whether a node of a partitioned problem has a constraint on a neighbour's variable.
    pub joint_constraints: bool,
    /// Whether the costs change from one time step to the next.
    pub online: bool,
    /// For a shared resource, whether every node's cost is strictly convex in its own variables.
    pub curved_shares: bool,
    /// Which quadratic models they offer.
    #[doc(hidden)]
    pub models: Models,
    #[doc(hidden)]
    pub non_exhaustive: (),
}

impl CostFacts {
    /// The facts of a shared resource, whose unknowns are the prices of these `sums`.
    ///
    /// A price is usually about `price`, and that much moves a node's term by about `response`.
    pub fn of_prices(sums: Sums, response: f64, price: f64) -> Self {
        Self {
            coupling: Coupling::Resource,
            peak: sums.is_peak(),
            dimension: sums.count(),
            most_curvature: response / price,
            mean_curvature: response / price,
            slope: response,
            span: price,
            nonsmooth: true,
            own_constraints: true,
            ..Self::default()
        }
    }

    /// The typical curvature, to set steps by. It is positive: where the costs are nearly linear, it is
    /// the one that would stop their slope within the answer's span.
    #[doc(alias("typical_curvature"))]
    pub fn usual_curvature(&self) -> f64 {
        let choices = [self.mean_curvature, self.slope / self.span];
        choices.into_iter().filter(|h| h.is_normal() && *h > 0.0).reduce(f64::max).unwrap_or(1.0)
    }
}

/// The shape of the links that a method will use.
///
/// It will gain fields, so end a literal with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GraphFacts {
    /// The number of nodes, N.
    pub nodes: usize,
    /// The mean number of neighbours.
    pub mean_degree: f64,
    /// The largest number of neighbours.
    pub most_degree: usize,
    /// Whether any link works one way only.
    pub has_one_way_links: bool,
    /// The most hops between two nodes, or an upper bound.
    pub diameter: usize,
    /// The algebraic connectivity: the second least eigenvalue of the graph's Laplacian, λ₂.
    #[doc(alias("fiedler_value"))]
    pub connectivity: f64,
    /// The least eigenvalue of the Metropolis weights, λ_min(W).
    pub least_weight_eigenvalue: f64,
    /// The second largest magnitude among their eigenvalues, ρ(W).
    pub mixing_rate: f64,
    /// The mean fraction of frames that these links deliver.
    pub delivery: f64,
    /// How far a value may be rounded on the air, as a fraction of the largest one in its message.
    pub rounding: f64,
    /// The id of a node near the middle. Only `tree` is told.
    #[doc(hidden)]
    pub centre: u32,
    /// The longest of the best paths from there, where a link counts 1 / delivery. Only `tree` is told.
    #[doc(hidden)]
    pub radius: f64,
    /// Whether the nodes sleep between frames. Only `tree` is told.
    #[doc(hidden)]
    pub sleeps: bool,
    #[doc(hidden)]
    pub non_exhaustive: (),
}

/// Everything that a method may plan its parameters from.
///
/// It will gain fields, so end a literal with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Facts {
    /// The costs.
    pub cost: CostFacts,
    /// The links.
    pub graph: GraphFacts,
    /// Rounds per time step.
    pub rounds: u32,
    #[doc(hidden)]
    pub non_exhaustive: (),
}

//! What the planner, the simulator and the output ask of a problem.
//!
//! A `node` here is an index into [`Problem::nodes`].

use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_methods::{CostFacts, Coupling};
use proxmesh_report::Page;
use proxmesh_tables::{NodeName, Roster};

use crate::answer::Review;
use crate::live::LiveSite;
use crate::outcome::{Outcome, Score};
use crate::shared_values::SharedValues;
use crate::{Degrees, ReadingStyle};

/// A user's problem, loaded and checked.
pub trait Problem: Send + Sync {
    /// The nodes' ids and numbers.
    fn roster(&self) -> &Roster;

    /// Every node's number on the air, in rising order. The user knows it by its [`name`](Self::name).
    fn nodes(&self) -> &[u32] {
        self.roster().numbers()
    }

    /// The node's id, as the user typed it.
    fn name(&self, node: usize) -> &NodeName {
        self.roster().name(node)
    }

    /// Whether the node never has a cost of its own, and only passes values on.
    fn is_relay(&self, node: usize) -> bool;

    /// The node's place on a map, in the user's units.
    fn position(&self, _node: usize) -> Option<[f64; 2]> {
        None
    }

    /// The number of time steps: at least one.
    fn steps(&self) -> usize;

    /// A step's time on the readings' clock, in seconds.
    fn seconds(&self, step: usize) -> f64;

    /// Hands over each reading that the node takes in this step, as its job's `observe` wants it.
    fn readings(&self, step: usize, node: usize, take: &mut dyn FnMut(&[f64]));

    /// The columns of a table whose numbers make one reading, in order. None if it takes no readings.
    fn reading_columns(&self) -> Vec<String> {
        Vec::new()
    }

    /// How the scenario's table writes those columns.
    fn reading_style(&self) -> ReadingStyle {
        ReadingStyle::default()
    }

    /// Where positions are measured from, if the user gave them in degrees.
    fn origin(&self) -> Option<Degrees> {
        None
    }

    /// Every node's job, from positions, sizes and rough magnitudes alone.
    ///
    /// All that the jobs must have in common goes through `shared`.
    fn plan(&self, scaling: Scaling, shared: &mut SharedValues) -> JobPlan;

    /// Why a method that needs convex costs has to refuse this input, with the node named.
    fn not_convex(&self) -> Option<proxmesh_common::Error> {
        None
    }

    /// The pairs of nodes that must talk to each other, where the problem itself names them. It is
    /// an error if `is_linked` denies such a pair.
    fn overlaps(
        &self,
        _is_linked: &dyn Fn(usize, usize) -> bool,
    ) -> Option<proxmesh_common::Result<Vec<[usize; 2]>>> {
        None
    }

    /// Why its nodes cannot run in this process, if they cannot.
    fn not_simulated(&self) -> Option<proxmesh_common::Error> {
        None
    }

    /// Why no other method than the default one can run this input.
    fn only_by_default_method(&self) -> Option<String> {
        None
    }

    /// The number of nodes among which a limit is dealt out, if it is to stay whole when some are off.
    fn limit_holders(&self) -> Option<usize> {
        None
    }

    /// The site, if the nodes share a hard limit by allowances.
    fn live(&self) -> Option<&dyn LiveSite> {
        None
    }

    /// A fresh judge for one run.
    fn judge(&self) -> Box<dyn Judge + '_>;

    /// The unit of [`Score`]'s distances, as a label for an axis.
    fn error_unit(&self) -> &str;

    /// How [`Score::error`] sums up the nodes, in a few words.
    fn error_measure(&self) -> &str {
        "RMS over the nodes"
    }

    /// The unit of [`position`](Self::position), if the user named it.
    fn position_unit(&self) -> Option<&str> {
        None
    }

    /// What the unknowns of [`columns`](Self::columns) stand for, if they have names.
    fn unknowns(&self) -> Vec<String> {
        Vec::new()
    }

    /// The header of `estimates.csv` after `time` and `node`.
    fn columns(&self) -> Vec<String>;

    /// Hands over the rows of `estimates.csv` for one node's estimate.
    fn rows(&self, step: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>));

    /// How many rows one estimate makes.
    fn row_layout(&self) -> RowLayout {
        RowLayout::Single
    }

    /// Adds this kind's own pictures of a run to its report.
    fn draw(&self, page: &mut Page, outcome: &Outcome);
}

/// How the rows of one estimate are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowLayout {
    /// There is only one.
    Single,
    /// By their labels, which fill the first column: a row for each target.
    PerTarget,
    /// By their times: a row for each slot of a plan.
    PerSlot,
}

/// The coordinates that a method works in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    /// The user's own wherever the user chose the unknowns, so that a paper's step means what it says.
    AsGiven,
    /// Shifted and scaled for quick convergence and for few bits on the air.
    Conditioned,
}

/// The jobs of a whole network.
#[derive(Clone, Debug)]
pub struct JobPlan {
    /// One per node.
    pub recipes: Vec<OwnedRecipe>,
    /// What the methods plan their parameters from. Its means leave relays out, until
    /// [`count_relays`](Self::count_relays).
    pub facts: CostFacts,
    /// Whether `auto` keeps to one frame per round, and gives up bits or turns to do so.
    pub one_frame: bool,
}

impl JobPlan {
    /// Makes the means those of a network in which this share of the nodes has a cost. Only the
    /// planner knows it, since relays that no link reaches take no part.
    pub fn count_relays(&mut self, share_with_cost: f64) {
        self.facts.mean_curvature *= share_with_cost;
        if self.facts.coupling == Coupling::Resource {
            self.facts.most_curvature *= share_with_cost;
            self.facts.slope *= share_with_cost;
        }
    }
}

/// One row of `estimates.csv`, less the node's id.
#[derive(Clone, Copy, Debug)]
pub struct EstimateRow<'a> {
    /// The `time` cell.
    pub time: &'a str,
    /// The user's text for the cell before the values, such as a target's name.
    pub label: Option<&'a str>,
    /// The values. Cells after them stay empty.
    pub values: &'a [f64],
}

/// Solves the problem centrally, in `f64` and with none of the nodes' code, and scores the nodes.
pub trait Judge: Send {
    /// Solves `step`, which never falls from one call to the next.
    ///
    /// `awake_since` holds, for each node, the step in which it last started, or `None` if it is off.
    /// Only readings from that step on count, and only while they are young enough.
    fn solve(&mut self, step: usize, awake_since: &[Option<usize>]) -> Result<(), Unsolvable>;

    /// The last solution, in the form of this node's estimate.
    fn solution(&self, node: usize) -> &[f64];

    /// How far the estimates are from the last solution. A node that is off has none.
    fn score(&self, estimates: &[Option<Vec<f64>>]) -> Score;

    /// The step that was last solved has ended on these estimates. Returns the RMS gap between its
    /// data and the nodes' answer, where the problem is a fit.
    fn end_step(&mut self, _estimates: &[Option<Vec<f64>>]) -> Option<f64> {
        None
    }

    /// What the run comes to, given the last step's estimates. At least one node is on.
    fn review(&self, _estimates: &[Option<Vec<f64>>]) -> Review {
        Review::default()
    }
}

/// Why there is no central solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsolvable {
    /// The constraints conflict. The text says where.
    Infeasible(String),
    /// The cost has no lower bound.
    Unbounded,
    /// The readings at hand do not fix the answer. The run goes on, and this moment is not scored.
    Undetermined,
    /// The total cost is not convex, so no central solver can vouch for a minimum. Likewise.
    NotConvex,
    /// The central solver failed, and cannot even tell whether there is a solution.
    Undecided,
}

/// The judge of a problem that has no central solution.
pub(crate) struct NoReference;

impl Judge for NoReference {
    fn solve(&mut self, _: usize, _: &[Option<usize>]) -> Result<(), Unsolvable> {
        Err(Unsolvable::Undetermined)
    }

    fn solution(&self, _: usize) -> &[f64] {
        &[]
    }

    fn score(&self, _: &[Option<Vec<f64>>]) -> Score {
        Score::default()
    }
}

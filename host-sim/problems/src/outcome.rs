//! What a run leaves behind. A `node` here is an index into the problem's nodes.

use proxmesh_engine::{RadioTime, Traffic};
use proxmesh_node::{Health, State};

use crate::Unsolvable;
use crate::answer::Review;

/// The record of one run.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The rounds that ran, over all time steps.
    pub rounds: u64,
    /// Whether the caller stopped it early. The finished steps are all here.
    pub interrupted: bool,
    /// The network after each finished time step.
    pub steps: Vec<StepRecord>,
    /// The run over time: the end of every step, and some hundreds of rounds in between.
    pub trace: Vec<TracePoint>,
    /// What went on the air.
    pub traffic: Traffic,
    /// How each node has used its radio.
    pub radio_time: Vec<RadioTime>,
    /// The same over the second half of the run, or over all of one that was stopped before that.
    pub late_radio_time: Vec<RadioTime>,
    /// The pairs of nodes that were neighbours at the end.
    pub edges: Vec<Edge>,
    /// The answer, and what the judge makes of it.
    pub review: Review,
    /// Why the last step has no central solution, if it has none.
    pub unsolvable: Option<Unsolvable>,
    /// What was drawn, under a hard limit.
    pub delivery: Option<crate::live::Delivery>,
}

/// How a run ended. Each text names the cause.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// Every round ran.
    #[default]
    Ok,
    /// An estimate grew without limit.
    Diverged(String),
    /// The constraints cannot all hold.
    Infeasible(String),
    /// Some live nodes have no path to the others.
    Split(String),
    /// The central solver failed, so nothing is known of the nodes' answer.
    Undecided(String),
}

/// The network after one time step's last round.
#[derive(Clone, Debug, Default)]
pub struct StepRecord {
    /// One per node; `None` if it is off or left out.
    pub estimates: Vec<Option<Vec<f64>>>,
    /// What each node makes of its estimate; `None` also with frames of version 1.
    pub health: Vec<Option<Health>>,
    /// The central solution in the form of the first node's estimate, where there is one.
    pub central: Option<Vec<f64>>,
    /// The estimates against the central solution, where there is one.
    pub score: Option<Score>,
    /// The RMS gap between the data and the nodes' answer, where the problem is a fit.
    pub misfit: Option<f64>,
}

/// The network after one round.
#[derive(Clone, Copy, Debug, Default)]
pub struct TracePoint {
    /// The rounds that have run, over all time steps.
    pub round: u64,
    /// The time step that this round belongs to.
    pub step: usize,
    /// The estimates against the central solution, where there is one.
    pub score: Option<Score>,
    /// What has gone on the air so far.
    pub traffic: Traffic,
    /// What the live nodes make of their estimates; `None` with frames of version 1.
    pub states: Option<StateCounts>,
}

/// How many nodes are in each state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StateCounts {
    /// Those that say `no-data`.
    pub no_data: usize,
    /// Those that say `settling`.
    pub settling: usize,
    /// Those that say `settled`.
    pub settled: usize,
    /// Those that say `conflict`.
    pub conflict: usize,
    /// The largest residual that any of them gives, in the user's units.
    pub residual: f32,
}

impl StateCounts {
    /// `None` if no node has a state.
    pub fn of(nodes: &[Option<Health>]) -> Option<Self> {
        let mut counts = None;
        for health in nodes.iter().flatten() {
            let counts: &mut Self = counts.get_or_insert_default();
            counts.residual = counts.residual.max(health.residual);
            *match health.state {
                State::NoData => &mut counts.no_data,
                State::Settled => &mut counts.settled,
                State::Conflict => &mut counts.conflict,
                _ => &mut counts.settling,
            } += 1;
        }
        counts
    }
}

/// Two nodes that exchange values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// The node with the lower index.
    pub low: usize,
    /// The other.
    pub high: usize,
    /// The share of frames delivered, as the mean of the directions in use.
    pub delivery: f64,
}

/// How good the network's estimates are at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// The distance from the central solution, as a root mean square over the live nodes.
    pub error: f64,
    /// The distance from the nodes' mean, likewise.
    pub disagreement: f64,
    /// The worst node's distance from the central solution, as a share of the answer's size.
    pub relative: f64,
    /// By how much the worst constraint is exceeded, in the user's units.
    pub violation: f64,
    /// The worst excess over a constraint, as a share of the size of that constraint's terms.
    pub relative_violation: f64,
    /// Whether descent from the nodes' answer ends in another minimum than the central solution.
    pub is_in_other_minimum: bool,
}

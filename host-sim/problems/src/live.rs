//! What the planner and the simulator ask of a problem whose nodes draw on a hard limit.
//!
//! Times are seconds from the problem's start. A `node` is an index into the problem's nodes.

use proxmesh_methods::allowance::AllowanceParameters;
use proxmesh_tables::Time;
use serde::{Deserialize, Serialize};

use crate::SharedValues;

/// A site whose nodes share its limit by allowances. A time step is one lease.
pub trait LiveSite {
    /// When the prices begin, if the nodes go by them and so need the time of day.
    fn tariff_start(&self) -> Option<Time>;

    /// The length of a lease.
    fn lease_ms(&self) -> u32;

    /// The method's parameters, for this many nodes. They all go through `shared`.
    fn allowances(&self, nodes: usize, shared: &mut SharedValues) -> AllowanceParameters;

    /// Fresh loads for one run.
    fn loads(&self) -> Box<dyn Loads + '_>;
}

/// The simulated hardware behind the nodes. It obeys them, and knows nothing of the limit.
pub trait Loads {
    /// Runs on to `time`, which never goes back.
    fn advance(&mut self, time: f64);

    /// The reading that a node is due: what has changed, or with `repeat` also what has not.
    fn reading(&mut self, node: usize, repeat: bool) -> Option<Vec<f64>>;

    /// Whether the node's load would draw if it were allowed.
    fn is_waiting(&self, node: usize) -> bool;

    /// Gives a load its node's estimate. A second on that node's clock lasts `second`.
    fn obey(&mut self, node: usize, estimate: &[f64], second: f64);

    /// Switches all off.
    fn finish(self: Box<Self>) -> Delivery;
}

/// What the loads drew in one run.
#[derive(Clone, Debug, Default)]
pub struct Delivery {
    /// In the order of time.
    pub changes: Vec<Change>,
    /// The kWh of each visit, node by node.
    pub energies: Vec<f64>,
    /// The same in a few figures.
    pub figures: DeliveryFigures,
}

/// A node's power from one time until its next change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// When.
    pub time: f64,
    /// Whose.
    pub node: usize,
    /// In kW.
    pub power: f64,
}

/// The member `delivery` of `summary.json`. Powers are in kW, and energies in kWh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DeliveryFigures {
    /// On the total power.
    pub limit: f64,
    /// The most that was drawn at any moment.
    pub peak: f64,
    /// By the visits that had begun when the run ended.
    pub energy_asked: f64,
    /// The share of it that the nodes left undelivered.
    pub undelivered: f64,
    /// The same if each charger keeps an equal share.
    pub undelivered_fixed_shares: f64,
    /// The same if a central controller shares equally among the cars that charge.
    pub undelivered_central_equal: f64,
    /// The same if it serves the least time to spare first.
    pub undelivered_central_soonest: f64,
    /// What the energy cost, if there are prices.
    pub bill: Option<f64>,
}

impl DeliveryFigures {
    /// By how much the limit was exceeded, beyond the rounding of a sum.
    pub fn excess(&self) -> Option<f64> {
        (self.peak > self.limit * (1.0 + 1e-9)).then_some(self.peak - self.limit)
    }
}

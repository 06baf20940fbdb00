//! The settings by which nodes judge their neighbours and their own answers.

use proxmesh_builtin::estimate_scale;
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::{ChargingParameters, VisitsParameters};
use proxmesh_methods::{CostFacts, Coupling, GraphFacts};
use proxmesh_node::Settings;
use proxmesh_problems::SharedValues;
use proxmesh_wire::Fingerprint;

/// The default tolerance, as a share of the answer's typical size.
const TOLERANCE: f64 = 0.01;
/// The same where readings keep coming, whose noise alone moves the answer by more than that.
const ONLINE_TOLERANCE: f64 = 0.25;

/// A hash of all that the nodes must have in common. Links and the tolerance may differ.
pub(super) fn fingerprint(
    settings: &Settings,
    method: &OwnedRecipe,
    jobs: &[OwnedRecipe],
    shared: &SharedValues,
) -> Fingerprint {
    let job = jobs.first().map(|job| match job.borrow().code {
        // A charger that gains a visit still runs the same job.
        VisitsParameters::CODE => ChargingParameters::CODE,
        code => code,
    });
    let period = (settings.keep_step || settings.low_power).then_some(settings.period);
    // The size of the table sets the mixing weights.
    let table = settings.discovery.map(|limits| limits.table);
    Fingerprint::of(&(method.borrow(), job, shared, period, table))
}

/// The rounds in which news crosses the network, with room for links that are poorer than the mean.
pub(super) fn flood_rounds(graph: &GraphFacts, settings: &Settings) -> u8 {
    // Nodes that find their own links may find fewer than the plan expects.
    let hops = graph.diameter + if settings.discovery.is_some() { 2 } else { 0 };
    (8.0 + 2.0 * hops as f64 / graph.delivery.max(0.05)).min(126.0) as u8
}

/// In the user's units.
pub(super) fn default_tolerance(cost: &CostFacts, jobs: &[OwnedRecipe]) -> f32 {
    let scale = jobs.iter().filter_map(|job| estimate_scale(job.borrow())).fold(0.0, f64::max);
    // The span of a shared resource is that of its prices. Its plans are scaled to about 1.
    let span = if cost.coupling == Coupling::Resource { 1.0 } else { cost.span };
    let share = if cost.online { ONLINE_TOLERANCE } else { TOLERANCE };
    Some((share * span * scale) as f32).filter(|it| it.is_normal()).unwrap_or(share as f32)
}

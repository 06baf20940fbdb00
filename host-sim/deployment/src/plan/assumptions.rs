//! Compares a scenario with what its method assumes.

use proxmesh_common::Result;
use proxmesh_methods::{Convexity, CostFacts, Coupling, Facts, Links, Profile};
use proxmesh_problems::Problem;
use proxmesh_tables::scenario::Scenario;

use super::methods::Entry;

/// Refuses a problem that the method cannot run on at all.
pub(super) fn check(
    scenario: &Scenario,
    method: &Entry,
    problem: &dyn Problem,
    cost: &CostFacts,
) -> Result<()> {
    let is_default = method.profile.links == Links::Chosen;
    if let Some(cause) = problem.only_by_default_method().filter(|_| !is_default) {
        let cause = format!("`{}` cannot run this, since {cause}; `auto` can", method.name);
        return Err(scenario.method.error("name", cause));
    }
    if method.profile.suits(cost) {
        return match problem.not_convex().filter(|_| method.profile.convexity != Convexity::Any) {
            Some(cause) => {
                let cause = format!("`{}` needs convex costs: {cause}", method.name);
                Err(scenario.method.error("name", cause))
            }
            None => Ok(()),
        };
    }
    let coupling = match cost.coupling {
        Coupling::Consensus => "all nodes choose the same x",
        Coupling::Resource if cost.peak => "nodes share a peak",
        Coupling::Resource => "nodes share limits or balances",
        Coupling::Neighbours => "nodes share variables with their neighbours",
    };
    let cause = format!("`{}` cannot solve a problem in which {coupling}; `auto` can", method.name);
    Err(scenario.method.error("name", cause))
}

/// The assumptions that the scenario breaks, each as the end of "it assumes".
pub(super) fn broken(profile: &Profile, facts: &Facts, is_disturbed: bool) -> Vec<&'static str> {
    let cost = &facts.cost;
    let checks = [
        (
            !profile.survives_loss && (facts.graph.delivery < 1.0 || is_disturbed),
            "that every frame arrives and that no node restarts",
        ),
        (
            matches!(profile.convexity, Convexity::Convex | Convexity::Strong)
                && cost.least_curvature < 0.0,
            "convex costs",
        ),
        (
            profile.convexity == Convexity::Strong
                && cost.least_curvature <= 1e-9 * cost.most_curvature,
            "a strongly convex cost at every node",
        ),
        (!profile.nonsmooth && cost.nonsmooth, "smooth costs, with no l1 term and no constraints"),
        (!profile.own_constraints && cost.own_constraints, "the same constraints at every node"),
        (!profile.online && cost.online, "costs that do not change"),
    ];
    checks
        .into_iter()
        .filter(|&(is_broken, _)| is_broken)
        .map(|(_, assumption)| assumption)
        .collect()
}

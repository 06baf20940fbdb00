//! How `auto` picks its parameters.

use proxmesh_math::Real;
use serde::{Deserialize, Serialize};

use crate::{Facts, SettingError};

/// The keys of `auto`. None is needed.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    penalty: Option<f64>,
    penalty_factor: Option<f64>,
    relaxation: Option<f64>,
    prox_iterations: Option<u32>,
}

/// What every `auto` node is configured with. Both ends of an edge must agree on the penalty.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// ρ, in the cost's coordinates.
    pub penalty: f64,
    /// r, between 0 and 1.
    pub relaxation: f64,
    /// The most iterations of one local solve.
    pub prox_iterations: u32,
}

pub(super) fn plan(settings: &Settings, facts: &Facts) -> Result<Parameters, SettingError> {
    let factor = SettingError::positive("penalty_factor", settings.penalty_factor.unwrap_or(1.0))?;
    let given =
        settings.penalty.map(|penalty| SettingError::positive("penalty", penalty)).transpose()?;
    let prox_iterations = settings.prox_iterations.unwrap_or(200);
    SettingError::unless(prox_iterations > 0, "prox_iterations", "must be at least 1")?;
    Ok(Parameters {
        penalty: factor * given.unwrap_or_else(|| penalty(facts)),
        relaxation: SettingError::fraction("relaxation", settings.relaxation.unwrap_or(0.8))?,
        prox_iterations,
    })
}

/// Too small a penalty leaves the nodes slow to agree, at a rate near ρ λ₂ / h for curvature h. Too
/// large a one leaves their mean slow to move, at a rate near h / (ρ d). This one balances the two.
fn penalty(facts: &Facts) -> f64 {
    let (cost, graph) = (&facts.cost, &facts.graph);
    let choices = [cost.mean_curvature, cost.slope / cost.span];
    let curvature = choices.into_iter().find(|h| h.is_normal() && *h > 0.0).unwrap_or(1.0);
    let coupling = Real::sqrt(graph.connectivity * graph.mean_degree);
    if coupling > 0.0 { curvature / coupling } else { curvature }
}

//! How `tree` picks its parameters.

use proxmesh_math::summable::MOST_UNKNOWNS;
use serde::{Deserialize, Serialize};

use super::PERFECT_LINK;
use crate::{Facts, Models, SettingError};

/// Sums climb for at most this share of a time step. The answer needs less, since any neighbour's will do.
const GATHER_SHARE: f64 = 0.7;
/// The same among nodes that sleep, whose turns are in no order and who seldom overhear an answer.
const SLEEPING_GATHER_SHARE: f64 = 0.4;

/// The keys of `tree`. None is needed.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The rounds from the start of a time step to the root's first answer.
    pub gather_rounds: Option<u16>,
    /// The accepted chance that a link loses all copies of a sum.
    pub miss_chance: Option<f64>,
}

/// What every `tree` node is configured with.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The id of the node that is the root whenever it can be.
    pub(super) root: u32,
    /// How many nodes a whole sum has.
    pub(super) nodes: u32,
    /// The length of path that values climb or descend within one round.
    pub(super) span: u32,
    /// The rounds of a time step.
    pub(super) rounds: u16,
    /// The rounds from the start of a time step to the root's first answer.
    pub(super) gather_rounds: u16,
    /// The most rounds from one of a node's frames to the next.
    pub(super) heartbeat: u8,
    /// Whether a node keeps to a mean of one frame per round.
    pub(super) is_rationed: bool,
    /// The accepted chance that a link loses all copies of a sum.
    pub(super) miss_chance: f32,
    /// Curvature below this share of the largest is taken for rounding.
    pub(super) resolution: f32,
}

impl Parameters {
    pub(super) fn are_valid(&self) -> bool {
        let fractions = [self.miss_chance, self.resolution];
        self.span > 0 && self.heartbeat > 0 && fractions.iter().all(|it| (0.0..1.0).contains(it))
    }
}

pub(super) fn plan(settings: &Settings, facts: &Facts) -> Result<Parameters, SettingError> {
    let (cost, graph) = (&facts.cost, &facts.graph);
    let cause = "`tree` needs a `field`, `locate` or `regression` problem";
    SettingError::unless(cost.models != Models::None, "name", cause)?;
    let cause = "`tree` takes at most 10 unknowns; `admm` takes more";
    SettingError::unless(cost.dimension <= MOST_UNKNOWNS, "name", cause)?;

    // Other models change with each answer, so answers should come early and often.
    let is_one_pass = cost.models == Models::Exact;
    let gather_rounds = settings.gather_rounds.unwrap_or_else(|| {
        let retries = graph.radius * (1.0 - graph.delivery * graph.delivery);
        let (waits, share) = match graph.sleeps {
            true => (0.5 * graph.radius, SLEEPING_GATHER_SHARE),
            false => (0.0, GATHER_SHARE),
        };
        let rounds = (retries + waits + 0.9).min(share * f64::from(facts.rounds) + 0.01);
        if is_one_pass && cost.online { rounds as u16 } else { 0 }
    });
    let miss_chance = settings.miss_chance.unwrap_or(match (is_one_pass, graph.sleeps) {
        (true, true) => 0.03,
        (true, false) => 0.015,
        (false, _) => 0.001,
    });
    Ok(Parameters {
        root: graph.centre,
        nodes: graph.nodes.try_into().unwrap_or(u32::MAX),
        // Twice the radius, since a node at the rim may have to stand in for the root.
        span: (f64::from(PERFECT_LINK) * (2.0 * graph.radius + 1.0)) as u32,
        rounds: facts.rounds.try_into().unwrap_or(u16::MAX),
        gather_rounds,
        heartbeat: if cost.online { 4 } else { 2 },
        is_rationed: !is_one_pass,
        miss_chance: SettingError::fraction("miss_chance", miss_chance)? as f32,
        resolution: (8.0 * graph.rounding).min(0.1) as f32,
    })
}

//! What a hard limit asks of the network's keys.

use proxmesh_common::{Result, Warnings};
use proxmesh_engine::Conditions;
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_methods::allowance::AllowanceParameters;
use proxmesh_node::Precision;
use proxmesh_problems::SharedValues;
use proxmesh_problems::live::LiveSite;
use proxmesh_tables::scenario::Scenario;
use serde::Deserialize;

use super::settings::{NetworkKeys, RunKeys, Values, require};

/// The rounds of a lease, unless the scenario says otherwise.
const ROUNDS: u32 = 100;
/// With fewer, even neighbours have too little time to trade.
const FEWEST_ROUNDS: u32 = 40;

/// Allowances have nothing to tune.
#[derive(Deserialize)]
struct MethodKeys {}

/// Makes the rounds of a time step fill one lease.
pub(super) fn fit_rounds(
    site: &dyn LiveSite,
    scenario: &Scenario,
    network: &mut NetworkKeys,
    run: &mut RunKeys,
) -> Result<()> {
    let cause = "must be `auto` with `problem.live`: no other method keeps a limit at every moment";
    require(&scenario.method, "name", scenario.method_name == "auto", cause)?;
    scenario.method.parse::<MethodKeys>()?;
    let cause = "must be `f32` with `problem.live`: allowances are whole numbers, and need no more";
    require(&scenario.run, "precision", run.precision == Precision::F32, cause)?;
    let lease_ms = site.lease_ms();
    if scenario.network.contains("round_ms") {
        let rounds = lease_ms.div_ceil(network.round_ms);
        let cause =
            format!("does not fit `network.round_ms`: {rounds} rounds fill `problem.period`");
        require(&scenario.run, "rounds", run.rounds.is_none_or(|given| given == rounds), &cause)?;
        run.rounds = Some(rounds);
    } else {
        let rounds = *run.rounds.get_or_insert(ROUNDS.min(lease_ms));
        let cause = "must make rounds of from 1 ms to an hour, which fill `problem.period`";
        network.round_ms = lease_ms.div_ceil(rounds);
        require(
            &scenario.run,
            "rounds",
            rounds <= lease_ms && network.round_ms <= 3_600_000,
            cause,
        )?;
    }
    // Only the bids go in this format. Allowances are whole numbers, and always exact.
    if network.values.format().is_none() {
        network.values = Values::I16;
    }
    Ok(())
}

/// What a plan has settled, as far as the allowances depend on it.
pub(super) struct Settled<'a> {
    pub(super) nodes: usize,
    pub(super) rounds: u32,
    pub(super) conditions: &'a Conditions,
}

/// The method's recipe. It is an error if the scenario breaks what the limit's safety assumes.
pub(super) fn recipe(
    site: &dyn LiveSite,
    scenario: &Scenario,
    Settled { nodes, rounds, conditions }: Settled<'_>,
    shared: &mut SharedValues,
    warnings: &mut Warnings,
) -> Result<OwnedRecipe> {
    let parameters = site.allowances(nodes, shared);
    let cause = "cannot go with `problem.live`: an allowance must arrive unchanged or not at all";
    require(&scenario.network, "noise", conditions.noise == 0.0, cause)?;
    let fastest = (1.0 + 1e-6 * conditions.drift_ppm) * conditions.rate_spread.sqrt();
    let ppm = (1e6 * (fastest - 1.0) - 1e-6).ceil();
    if ppm > f64::from(parameters.clock_ppm) {
        let cause = format!(
            "is {}, but `[network]` lets a clock be {ppm} ppm off, and the limit may then not hold",
            parameters.clock_ppm
        );
        return Err(scenario.problem.error("clock_ppm", cause));
    }
    if rounds < FEWEST_ROUNDS {
        let cause =
            format!("with under {FEWEST_ROUNDS} to a lease, little allowance changes hands");
        warnings.warn(scenario.run.error("rounds", cause));
    }
    Ok(OwnedRecipe::new(AllowanceParameters::CODE, &parameters))
}

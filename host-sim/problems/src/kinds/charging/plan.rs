//! Each car's job, and the sizes that the methods plan from.

use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::{ChargingObjective, ChargingParameters, VisitsParameters};
use proxmesh_math::Packed;
use proxmesh_math::share::Sums;
use proxmesh_methods::CostFacts;

use super::{Car, Charger, Charging};
use crate::magnitude::power_of_two;
use crate::{JobPlan, Problem, Scaling, SharedValues, pack};

pub(super) fn plan(charging: &Charging, scaling: Scaling, shared: &mut SharedValues) -> JobPlan {
    let customers = charging.customers();
    let (slots, nodes) = (charging.horizon.slots as f64, customers.clone().count() as f64);
    let demand: f64 = customers.clone().map(|car| car.demand).sum();
    let typical_power = (demand / nodes / slots).max(1e-6);
    let is_conditioned = scaling == Scaling::Conditioned;
    let unit = shared
        .derived("power_unit", if is_conditioned { power_of_two(typical_power) } else { 1.0 });
    shared.given("slots", [slots]);
    shared.given("slot_hours", [charging.horizon.slot_hours()]);
    shared.given_names("start", &charging.times[..1]);
    shared.given("limit", charging.limit);

    // Each car's energy is fixed, so taking the same off every price changes no plan.
    let prices = charging.prices.as_deref().unwrap_or_default();
    let least = prices.iter().copied().fold(f64::INFINITY, f64::min);
    let markups = prices.iter().map(|price| price - least);
    let typical_markup = Some(markups.clone().sum::<f64>() / slots).filter(|mean| mean.is_normal());
    let typical_markup = typical_markup.unwrap_or(1.0);
    let per_price = if is_conditioned {
        1.0 / power_of_two(typical_markup)
    } else {
        charging.horizon.slot_hours()
    };
    let per_price = shared.derived("price_scale", per_price);
    shared.given("prices", prices.iter().copied());
    let tariff = pack(markups.map(|markup| markup * per_price));

    // A limit that no plan can reach stands for none, and for any that is higher still.
    let most = customers.clone().flat_map(|car| &car.ceilings).copied().fold(0.0, f64::max);
    let allowance = charging.limit.map_or(most, |limit| most.min(limit / nodes));

    // The allowances add up to the limit, so one more car changes them all.
    shared.given("allowance", charging.prices.as_ref().map(|_| allowance));

    shared.given("holders", charging.limit_holders().map(|holders| holders as f64));

    let recipe = |charger: &Charger| {
        let ceilings = pack(charger.ceilings.iter().map(|ceiling| ceiling / unit));
        let objective = match charging.prices {
            None => ChargingObjective::Peak,
            Some(_) => ChargingObjective::Cost {
                tariff: Packed::new(&tariff),
                allowance: if charger.demand > 0.0 { allowance / unit } else { 0.0 },
            },
        };
        let (ceilings, demand) = (Packed::new(&ceilings), charger.demand / unit);
        let mut parameters = ChargingParameters::new(ceilings, demand);
        parameters.unit = unit;
        parameters.objective = objective;
        if charger.cars.len() <= 1 {
            return OwnedRecipe::new(ChargingParameters::CODE, &parameters);
        }
        let visits = pack(charger.cars.iter().flat_map(|car| visit(car, unit)));
        let parameters = VisitsParameters { total: parameters, visits: Packed::new(&visits) };
        OwnedRecipe::new(VisitsParameters::CODE, &parameters)
    };
    let (sums, price) = match (&charging.prices, charging.horizon.slots) {
        (Some(_), limits) => (Sums::Bounded { limits, balances: 0 }, typical_markup * per_price),
        (None, count) => (Sums::Peak { slots: count }, 1.0 / slots),
    };
    let facts = CostFacts::of_prices(sums, typical_power / unit, price);
    JobPlan { recipes: charging.chargers.iter().map(recipe).collect(), facts, one_frame: false }
}

/// One car, as [`VisitsParameters::visits`] lists it.
fn visit(car: &Car, unit: f64) -> [f64; 5] {
    let [first, last] =
        [car.slots().next(), car.slots().next_back()].map(Option::unwrap_or_default);
    let [a, b, demand] = [car.ceilings[first], car.ceilings[last], car.demand].map(|it| it / unit);
    [first as f64, last as f64, a, b, demand]
}

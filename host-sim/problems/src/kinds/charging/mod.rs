//! The `charging` problem: cars on one supply plan the least peak, or the least bill under a limit.

mod charger;
mod example;
mod horizon;
mod judge;
mod live;
mod picture;
mod plan;
mod prices;
mod visits;

use proxmesh_common::{Result, Warnings};
use proxmesh_report::Page;
use proxmesh_tables::scenario::Section;
use proxmesh_tables::{Roster, TableSource};
use serde::Deserialize;

use self::charger::{Car, Charger};
use self::horizon::Horizon;
use self::visits::{MOST_POWER, Rules, ShortVisits, Visits};
use super::Kind;
use crate::outcome::Outcome;
use crate::picture::Scene;
use crate::settings::positive;
use crate::{EstimateRow, JobPlan, Judge, Problem, RowLayout, Scaling, SharedValues};

pub(super) const KIND: Kind =
    Kind { name: "charging", load, examples: &[example::EXAMPLE, live::example::EXAMPLE] };

#[derive(Deserialize)]
struct Settings {
    visits: TableSource,
    objective: Option<Objective>,
    short_visits: Option<ShortVisits>,
    silent_nodes: Option<SilentNodes>,
}

/// `problem.silent_nodes`: what a plan assumes of nodes that are no longer heard.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SilentNodes {
    /// They may still draw, so the others take of their part of the limit only what they must.
    Cut,
    /// They draw nothing, so the others plan with the whole limit.
    Off,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Objective {
    Peak,
    Cost,
    Soonest,
}

struct Charging {
    horizon: Horizon,
    /// The `time` cell of each slot.
    times: Vec<String>,
    roster: Roster,
    /// In the order of `roster`.
    chargers: Vec<Charger>,
    /// Per kWh in each slot. Without them the objective is the peak.
    prices: Option<Vec<f64>>,
    /// In kW.
    limit: Option<f64>,
    silent_nodes: SilentNodes,
}

fn load(section: &Section, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let mut section = section.clone();
    if section.take("live")? == Some(true) {
        return live::load(section, warnings);
    }
    let horizon = Horizon::take(&mut section)?;
    let (max_power, limit) = (power(&mut section, "max_power")?, power(&mut section, "limit")?);
    let prices = horizon.take_prices(&mut section, warnings)?;
    let settings: Settings = section.parse()?;
    let prices = match (settings.objective.unwrap_or(Objective::Peak), prices) {
        (Objective::Soonest, _) => {
            return Err(section.error("objective", "`soonest` needs `live = true`"));
        }
        (Objective::Cost, None) => return Err(section.missing("prices")),
        (Objective::Peak, Some(_)) => {
            warnings.warn(section.error("prices", "not used, since the objective is the peak"));
            None
        }
        (_, prices) => prices,
    };
    let short_visits = settings.short_visits.unwrap_or(ShortVisits::Refuse);
    let rules = Rules { max_power, short_visits, live_stay: None };
    let Visits { roster, by_node, .. } =
        visits::read(&section, &settings.visits, &horizon, rules, warnings)?;
    let chargers: Vec<_> = by_node.iter().map(|visits| Charger::new(visits, &horizon)).collect();
    if chargers.iter().all(|charger| charger.cars.is_empty()) {
        return Err(section.error("visits", "no car needs any energy in the horizon"));
    }

    let times = (0..horizon.slots).map(|slot| horizon.time(slot).to_string()).collect();
    let silent_nodes = settings.silent_nodes.unwrap_or(SilentNodes::Cut);
    Ok(Box::new(Charging { horizon, times, roster, chargers, prices, limit, silent_nodes }))
}

fn power(section: &mut Section, key: &'static str) -> Result<Option<f64>> {
    match positive(section, key)? {
        Some(power) if power > MOST_POWER => {
            Err(section.error(key, format_args!("must be at most {MOST_POWER:e} kW")))
        }
        power => Ok(power),
    }
}

impl Charging {
    /// The nodes that have energy to get. The limit is dealt out evenly among them.
    fn customers(&self) -> impl Iterator<Item = &Charger> + Clone {
        self.chargers.iter().filter(|charger| !charger.cars.is_empty())
    }

    /// Whether each of them is given a part of the limit. The least peak needs none.
    fn deals_out_limit(&self) -> bool {
        self.limit.is_some() && self.prices.is_some()
    }

    /// The sum of these plans, slot by slot.
    fn total<P: IntoIterator<Item = f64>>(&self, plans: impl Iterator<Item = P>) -> Vec<f64> {
        let mut total = vec![0.0; self.horizon.slots];
        for plan in plans {
            total.iter_mut().zip(plan).for_each(|(total, power)| *total += power);
        }
        total
    }
}

impl Problem for Charging {
    fn roster(&self) -> &Roster {
        &self.roster
    }

    fn is_relay(&self, node: usize) -> bool {
        self.chargers[node].cars.is_empty()
    }

    fn steps(&self) -> usize {
        1
    }

    fn seconds(&self, _: usize) -> f64 {
        self.horizon.start.seconds()
    }

    fn readings(&self, _: usize, _: usize, _: &mut dyn FnMut(&[f64])) {}

    fn plan(&self, scaling: Scaling, shared: &mut SharedValues) -> JobPlan {
        plan::plan(self, scaling, shared)
    }

    fn limit_holders(&self) -> Option<usize> {
        let is_counted = self.deals_out_limit() && self.silent_nodes == SilentNodes::Off;
        is_counted.then(|| self.customers().count())
    }

    fn only_by_default_method(&self) -> Option<String> {
        if self.limit_holders().is_some() {
            return Some("`problem.silent_nodes` is \"off\"".to_owned());
        }
        let node = self.chargers.iter().position(|charger| charger.cars.len() > 1)?;
        Some(format!("node {} has several visits", self.roster.name(node)))
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        Box::new(judge::ChargingJudge::new(self))
    }

    fn error_unit(&self) -> &str {
        if self.prices.is_some() { "relative gap" } else { "kW" }
    }

    fn error_measure(&self) -> &str {
        match self.prices {
            Some(_) => "the worse of the bill and the limit",
            None => "the peak, above the least possible one",
        }
    }

    fn draw(&self, page: &mut Page, outcome: &Outcome) {
        let supply = picture::Supply {
            start: self.times[0].clone(),
            slot_hours: self.horizon.slot_hours(),
            limit: self.limit,
            prices: self.prices.clone(),
            uncoordinated: self
                .total(self.chargers.iter().flat_map(|it| &it.cars).map(Car::uncoordinated)),
        };
        picture::add(page, Scene { problem: self, outcome }, &supply);
    }

    fn row_layout(&self) -> RowLayout {
        RowLayout::PerSlot
    }

    fn columns(&self) -> Vec<String> {
        vec!["power".to_owned()]
    }

    fn rows(&self, _: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>)) {
        for (time, values) in self.times.iter().zip(estimate.chunks(1)) {
            take(EstimateRow { time, label: None, values });
        }
    }
}

//! `live = true`: a node is a charger, which learns of a visit when the car arrives.

mod baselines;
mod cars;
pub(super) mod example;
mod picture;

use proxmesh_common::{Result, Warnings};
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::{ChargerObjective, ChargerParameters};
use proxmesh_math::Packed;
use proxmesh_math::share::Sums;
use proxmesh_methods::CostFacts;
use proxmesh_methods::allowance::AllowanceParameters;
use proxmesh_report::Page;
use proxmesh_tables::limits::MAX_SLOTS;
use proxmesh_tables::scenario::Section;
use proxmesh_tables::{Roster, Time};
use serde::de::IgnoredAny;

use super::horizon::Horizon;
use super::visits::{self, Rules, ShortVisits, Visit};
use super::{Objective, Settings, power};
use crate::interface::NoReference;
use crate::live::{LiveSite, Loads};
use crate::outcome::Outcome;
use crate::settings::positive;
use crate::{EstimateRow, JobPlan, Judge, Problem, Scaling, SharedValues};

/// The default `period`.
const LEASE_SECONDS: f64 = 300.0;
/// Visits that begin later than this after the start are left out.
const LONGEST_RUN_SECONDS: f64 = 366.0 * 86_400.0;
/// A car with no departure is taken to stay this long.
const OPEN_STAY_SECONDS: f64 = 86_400.0;
const MOST_STEPS: f64 = 1e6;

/// Prices that repeat.
struct Tariff {
    slots: Horizon,
    prices: Vec<f64>,
}

/// The chargers behind one fuse.
struct Site {
    start: Time,
    lease_ms: u32,
    clock_ppm: u32,
    steps: usize,
    /// In kW.
    limit: f64,
    max_power: Option<f64>,
    objective: Objective,
    /// Present with the objective `cost`, and perhaps with another, for the bill.
    tariff: Option<Tariff>,
    roster: Roster,
    /// For each node, in the order of time, which counts from the start.
    visits: Vec<Vec<Visit>>,
    /// Whether all of a node's rows were left out.
    is_absent: Vec<bool>,
}

pub(super) fn load(mut section: Section, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let with_prices = section.clone();
    let slots = Horizon::take(&mut section)?;
    section.take::<IgnoredAny>("prices")?;
    let period = positive(&mut section, "period")?.unwrap_or(LEASE_SECONDS);
    if !(0.01..=86_400.0).contains(&period) {
        return Err(section.error("period", "must be from 0.01 to 86400 seconds"));
    }
    let lease_ms = (1e3 * period).round() as u32;
    let default_ppm = AllowanceParameters::new(1.0, 1, lease_ms).clock_ppm;
    let clock_ppm = section.take("clock_ppm")?.unwrap_or(default_ppm);
    if clock_ppm > 200_000 {
        return Err(section.error("clock_ppm", "must be at most 200000"));
    }
    let (max_power, limit) = (power(&mut section, "max_power")?, power(&mut section, "limit")?);
    let settings: Settings = section.parse()?;
    if settings.silent_nodes.is_some() {
        let cause = "cannot go with `live = true`: a silent node always keeps its share";
        return Err(section.error("silent_nodes", cause));
    }
    let limit = limit.ok_or_else(|| section.missing("limit"))?;
    if limit < 1e-6 {
        return Err(section.error("limit", "must be at least 1e-6 kW"));
    }

    let span = Horizon { start: slots.start, slots: 1, slot_seconds: LONGEST_RUN_SECONDS };
    let rules = Rules {
        max_power,
        short_visits: settings.short_visits.unwrap_or(ShortVisits::Serve),
        live_stay: Some(OPEN_STAY_SECONDS),
    };
    let visits::Visits { roster, by_node: mut visits, is_absent } =
        visits::read(&section, &settings.visits, &span, rules, warnings)?;
    for visit in visits.iter_mut().flatten() {
        visit.arrive = (visit.arrive - span.start.seconds()).max(0.0);
        visit.depart = (visit.depart - span.start.seconds()).min(LONGEST_RUN_SECONDS);
    }
    let end = visits.iter().flatten().map(|visit| visit.depart).fold(0.0, f64::max);
    let steps = (1e3 * end / f64::from(lease_ms)).ceil().max(1.0);
    if steps > MOST_STEPS {
        let cause = format!("gives {steps} time steps until the last car departs; the most is 1e6");
        return Err(section.error("period", cause));
    }

    let objective = settings.objective.unwrap_or(Objective::Soonest);
    let tariff = Tariff::read(&with_prices, slots, end, warnings)?;
    if objective == Objective::Cost && tariff.is_none() {
        return Err(section.missing("prices"));
    }
    let (start, steps) = (span.start, steps as usize);
    Ok(Box::new(Site {
        start,
        lease_ms,
        clock_ppm,
        steps,
        limit,
        max_power,
        objective,
        tariff,
        roster,
        visits,
        is_absent,
    }))
}

impl Tariff {
    /// Without `slots`, a list has as many as it holds, and a table covers the run if it can.
    fn read(
        section: &Section,
        slots: Horizon,
        end: f64,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>> {
        let read = |slots: Horizon, warnings: &mut Warnings| {
            let prices = slots.take_prices(&mut section.clone(), warnings)?;
            Ok(prices.map(|prices| Self { slots, prices }))
        };
        if section.contains("slots") {
            return read(slots, warnings);
        }
        if let Ok(Some(list)) = section.clone().take::<Vec<IgnoredAny>>("prices") {
            return read(Horizon { slots: list.len().clamp(1, MAX_SLOTS), ..slots }, warnings);
        }
        let needed = ((end / slots.slot_seconds).ceil() as usize).max(slots.slots);
        let whole_run = Horizon { slots: needed.min(MAX_SLOTS), ..slots };
        if read(whole_run, &mut Warnings::default()).is_err() {
            return read(slots, warnings);
        }
        if needed > MAX_SLOTS && section.contains("prices") {
            let cause = format!("a charger holds {MAX_SLOTS} slots, which then repeat");
            warnings.warn(section.error("prices", cause));
        }
        read(whole_run, warnings)
    }

    /// What a kW costs from the start until `time`.
    fn cost_until(&self, time: f64) -> f64 {
        let (slots, count) = (time / self.slots.slot_seconds, self.prices.len());
        let (repeats, slot) = (slots as usize / count, slots as usize % count);
        let sum = |slots: usize| self.prices[..slots].iter().sum::<f64>();
        let prices = repeats as f64 * sum(count) + sum(slot) + slots.fract() * self.prices[slot];
        prices * self.slots.slot_hours()
    }
}

impl Site {
    /// When a time step begins, in seconds from the start.
    fn elapsed(&self, step: usize) -> f64 {
        step as f64 * f64::from(self.lease_ms) / 1e3
    }
}

impl LiveSite for Site {
    fn tariff_start(&self) -> Option<Time> {
        (self.objective == Objective::Cost).then_some(self.start)
    }

    fn lease_ms(&self) -> u32 {
        self.lease_ms
    }

    fn allowances(&self, nodes: usize, shared: &mut SharedValues) -> AllowanceParameters {
        // One more charger makes every share smaller, so all of them need the new plan.
        shared.given("chargers", [nodes as f64]);
        shared.given("limit", [self.limit]);
        shared.given("period", [self.elapsed(1)]);
        shared.given("clock_ppm", [self.clock_ppm.into()]);
        let mut parameters = AllowanceParameters::new(self.limit, nodes as u32, self.lease_ms);
        parameters.clock_ppm = self.clock_ppm;
        parameters
    }

    fn loads(&self) -> Box<dyn Loads + '_> {
        Box::new(cars::Cars::new(self))
    }
}

impl Problem for Site {
    fn roster(&self) -> &Roster {
        &self.roster
    }

    fn is_relay(&self, node: usize) -> bool {
        self.is_absent[node]
    }

    fn steps(&self) -> usize {
        self.steps
    }

    fn seconds(&self, step: usize) -> f64 {
        self.start.seconds() + self.elapsed(step)
    }

    /// For a real node that plays the table: each visit, in the first step after the car's arrival.
    fn readings(&self, step: usize, node: usize, take: &mut dyn FnMut(&[f64])) {
        let now = self.elapsed(step);
        let is_new = |visit: &&Visit| step == 0 || visit.arrive > self.elapsed(step - 1);
        let present = self.visits[node].iter().filter(|it| (it.arrive..it.depart).contains(&now));
        present.filter(is_new).for_each(|visit| take(&reading(visit, visit.energy, now)));
    }

    fn reading_columns(&self) -> Vec<String> {
        ["energy", "hours"].map(str::to_owned).into()
    }

    fn plan(&self, _: Scaling, shared: &mut SharedValues) -> JobPlan {
        let mut prices = Vec::new();
        let tariff = self.tariff.as_ref().filter(|_| self.objective == Objective::Cost);
        let (name, objective) = match (tariff, self.objective) {
            (Some(Tariff { slots, prices: list }), _) => {
                shared.given("prices", list.iter().copied());
                shared.given("slot_hours", [slots.slot_hours()]);
                shared.given_names("start", &[self.start]);
                Packed::write(list.iter().map(|&price| price as f32), &mut prices);
                let (start, slot_seconds) = (self.start.seconds(), slots.slot_seconds);
                (
                    "cost",
                    ChargerObjective::Cost { start, slot_seconds, prices: Packed::new(&prices) },
                )
            }
            (None, Objective::Peak) => ("peak", ChargerObjective::Peak),
            (None, _) => ("soonest", ChargerObjective::Soonest),
        };
        shared.given_names("objective", &[name]);
        let recipe = |visits: &Vec<Visit>| {
            let powers = visits.iter().map(|visit| visit.max_power).chain(self.max_power);
            let mut parameters = ChargerParameters::new(powers.reduce(f64::max).unwrap_or(0.0));
            parameters.objective = objective;
            OwnedRecipe::new(ChargerParameters::CODE, &parameters)
        };
        let facts = CostFacts::of_prices(Sums::Bounded { limits: 1, balances: 0 }, 1.0, 1.0);
        JobPlan { recipes: self.visits.iter().map(recipe).collect(), facts, one_frame: false }
    }

    fn live(&self) -> Option<&dyn LiveSite> {
        Some(self)
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        // No single moment has a right answer: a run is judged by what it delivers.
        Box::new(NoReference)
    }

    fn error_unit(&self) -> &str {
        "of the energy"
    }

    fn columns(&self) -> Vec<String> {
        ["power", "valid_for", "energy"].map(str::to_owned).into()
    }

    fn rows(&self, step: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>)) {
        let time = self.start.plus(self.elapsed(step + 1)).to_string();
        take(EstimateRow { time: &time, label: None, values: estimate });
    }

    fn draw(&self, page: &mut Page, outcome: &Outcome) {
        outcome.delivery.iter().for_each(|delivery| picture::add(page, self, outcome, delivery));
    }
}

/// What a charger is told at `now` of a car that still wants `energy`.
fn reading(visit: &Visit, energy: f64, now: f64) -> [f64; 3] {
    [energy, (visit.depart - now) / 3600.0, visit.max_power]
}

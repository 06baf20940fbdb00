//! The `visits` table: when each car is there, and what it needs.

use proxmesh_common::number::rounded;
use proxmesh_common::{Error, Result, Warnings};

use proxmesh_tables::scenario::Section;
use proxmesh_tables::{
    Column, Dimension, Expected, Flaw, NodeName, Roster, Row, Table, TableSource, Time, Unit,
};
use serde::Deserialize;

use super::horizon::Horizon;
use crate::magnitude::{measurement, required_measurement};

/// No charger gives more, in kW. It keeps every power far inside the range of an `f32`.
pub(super) const MOST_POWER: f64 = 1e9;

/// One car at one node. Times are seconds on the table's clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Visit {
    pub arrive: f64,
    pub depart: f64,
    /// In kWh, and no more than its stay allows.
    pub energy: f64,
    /// In kW.
    pub max_power: f64,
}

/// `problem.short_visits`: what becomes of a visit that asks for more than its stay allows.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ShortVisits {
    Refuse,
    Serve,
}

/// What the scenario says about the rows.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub max_power: Option<f64>,
    pub short_visits: ShortVisits,
    /// In a live run, the seconds that a car with no departure stays.
    pub live_stay: Option<f64>,
}

/// Every node of the table. An idle charger may be what joins two others.
pub(super) struct Visits {
    pub roster: Roster,
    /// Those in the horizon, in the order of time. No two of one node overlap.
    pub by_node: Vec<Vec<Visit>>,
    /// Whether all of a node's rows are outside the horizon.
    pub is_absent: Vec<bool>,
}

struct Columns {
    node: Column,
    arrive: Column,
    depart: Column,
    energy: Column,
    max_power: Option<Column>,
}

#[derive(Default)]
struct Flaws {
    outside: Flaw,
    partly_outside: Flaw,
    open_ended: Flaw,
    repeated: Flaw,
    too_short: Flaw,
}

pub(super) fn read(
    section: &Section,
    source: &TableSource,
    horizon: &Horizon,
    rules: Rules,
    warnings: &mut Warnings,
) -> Result<Visits> {
    let required = ["node", "arrive", "depart", "energy"];
    let mut table = Table::open(section, "visits", source, Expected::columns(&required))?;
    let columns = Columns {
        node: table.required("node")?,
        arrive: table.required("arrive")?,
        depart: table.required("depart")?,
        energy: table.required("energy")?,
        max_power: table.optional("max_power")?,
    };
    table.convert(&[columns.energy], Some(Dimension::Energy), Some(Unit::new("kWh")))?;
    table.convert(columns.max_power.as_slice(), Some(Dimension::Power), Some(Unit::new("kW")))?;
    table.warn_unused(warnings);
    if columns.max_power.is_none() && rules.max_power.is_none() {
        return Err(section.missing("max_power"));
    }
    let mut reader = Reader { columns, horizon, rules, flaws: Flaws::default() };
    let roster = table.roster(reader.columns.node, section)?;
    let mut listed = vec![Vec::<(Visit, _)>::new(); roster.numbers().len()];
    let mut is_absent = vec![true; listed.len()];
    while let Some(row) = table.next_row()? {
        let id = row.node(reader.columns.node)?;
        let Some(node) = roster.find(&id) else { continue };
        let Columns { arrive, depart, energy, .. } = reader.columns;
        if rules.live_stay.is_some() && [arrive, depart, energy].iter().all(|&it| row.is_gap(it)) {
            is_absent[node] = false;
            continue;
        }
        let Some(visit) = reader.visit(&row, &id)? else { continue };
        is_absent[node] = false;
        let overlaps = |other: &Visit| other.arrive < visit.depart && visit.arrive < other.depart;
        match listed[node].iter().find(|(other, _)| *other == visit || overlaps(other)) {
            Some((other, line)) if *other == visit => {
                reader
                    .flaws
                    .repeated
                    .note(|| row.error(format_args!("duplicate of {}", row.refer(*line))));
            }
            Some((_, line)) => {
                return Err(row.error(format_args!(
                    "node {id} already has a visit at that time, on {}; a charger takes \
                     one car at a time, so give each socket its own id",
                    row.refer(*line)
                )));
            }
            None => listed[node].push((visit, row.line())),
        }
    }
    table.finish(warnings);
    let Flaws { outside, partly_outside, open_ended, repeated, too_short } = reader.flaws;
    if let Some(error) = too_short.message().filter(|_| rules.short_visits == ShortVisits::Refuse) {
        return Err(error);
    }
    if is_absent.iter().all(|&is_absent| is_absent) {
        let cause = "no visit is left to plan; see `problem.start`";
        return Err(match outside.message() {
            Some(first) => Error::new(format_args!("{first}; {cause}")),
            None => table.error("the table lists no visit"),
        });
    }
    let flaws = [outside, partly_outside, open_ended, repeated, too_short];
    flaws.iter().filter_map(Flaw::message).for_each(|message| warnings.warn(message));
    let in_order = |listed: Vec<(Visit, _)>| {
        let mut visits: Vec<_> = listed.into_iter().map(|(visit, _)| visit).collect();
        visits.sort_by(|a, b| a.arrive.total_cmp(&b.arrive).then(a.depart.total_cmp(&b.depart)));
        visits
    };
    Ok(Visits { roster, by_node: listed.into_iter().map(in_order).collect(), is_absent })
}

struct Reader<'a> {
    columns: Columns,
    horizon: &'a Horizon,
    rules: Rules,
    flaws: Flaws,
}

impl Reader<'_> {
    /// The row's visit, unless it misses the horizon.
    fn visit(&mut self, row: &Row<'_>, id: &NodeName) -> Result<Option<Visit>> {
        let Some([arrive, depart]) = self.stay(row, id)? else { return Ok(None) };
        let energy = required_measurement(row, self.columns.energy)?;
        if energy < 0.0 {
            return Err(row.error(format_args!("node {id}'s energy is negative: {energy} kWh")));
        }
        let (horizon, power) = (self.horizon, self.power(row, id)?);
        let hours = (depart.seconds() - arrive.seconds()) / 3600.0;
        let inside =
            (depart.min(horizon.end()).seconds() - arrive.max(horizon.start).seconds()) / 3600.0;
        let served = energy.min(power * inside.max(0.0));
        if energy > power * hours * (1.0 + 1e-9) {
            let [hours, most] = [hours, power * hours].map(rounded);
            let outcome = match self.rules.short_visits {
                ShortVisits::Serve => "it is taken to ask for that",
                ShortVisits::Refuse => {
                    "raise its `max_power`, lower its energy, or serve it as far as it goes with \
                     `problem.short_visits = \"serve\"`"
                }
            };
            let cause = format_args!(
                "node {id} cannot get its {energy} kWh in its stay: {hours} h at {power} kW give \
                 {most} kWh; {outcome}"
            );
            self.flaws.too_short.note(|| row.error(cause));
        } else if arrive < horizon.start || depart > horizon.end() {
            let planned = rounded(served);
            let cause = format_args!(
                "node {id}'s visit is partly outside the horizon, {} to {}; {planned} of its \
                 {energy} kWh are planned inside",
                horizon.start,
                horizon.end()
            );
            self.flaws.partly_outside.note(|| row.error(cause));
        }
        let (arrive, depart) = (arrive.seconds(), depart.seconds());
        Ok(Some(Visit { arrive, depart, energy: served, max_power: power }))
    }

    fn stay(&mut self, row: &Row<'_>, id: &NodeName) -> Result<Option<[Time; 2]>> {
        let (horizon, columns) = (self.horizon, &self.columns);
        let (start, end) = (horizon.start, horizon.end());
        let arrive = horizon.read_time(row, columns.arrive)?;
        let is_open = row.is_gap(columns.depart);
        let depart = if is_open { arrive } else { horizon.read_time(row, columns.depart)? };
        if arrive.min(depart) >= end || (arrive < start && depart <= start) {
            let stay = if is_open { "with no departure".into() } else { format!("to {depart}") };
            let cause = format_args!(
                "left out node {id}'s visit, from {arrive} {stay}: it is outside the horizon, \
                 {start} to {end}"
            );
            self.flaws.outside.note(|| row.error(cause));
            return Ok(None);
        }
        if depart < arrive {
            let cause =
                format_args!("node {id} departs at {depart}, before it arrives at {arrive}");
            return Err(row.error(cause));
        }
        let end = self.rules.live_stay.map_or(end, |stay| arrive.plus(stay));
        if is_open {
            let cause =
                format_args!("node {id} has no departure, and is taken to stay until {end}");
            self.flaws.open_ended.note(|| row.error(cause));
        }
        Ok(Some([arrive, if is_open { end } else { depart }]))
    }

    fn power(&self, row: &Row<'_>, id: &NodeName) -> Result<f64> {
        let own = self.columns.max_power.map(|column| measurement(row, column)).transpose()?;
        match own.flatten().or(self.rules.max_power) {
            Some(power) if (0.0..=MOST_POWER).contains(&power) => Ok(power),
            Some(power) => Err(row.error(format_args!(
                "node {id}'s `max_power` is {power}, but must be from 0 to {MOST_POWER:e} kW"
            ))),
            None => Err(row.error(format_args!(
                "node {id} has no `max_power`, and `problem.max_power` is not set"
            ))),
        }
    }
}

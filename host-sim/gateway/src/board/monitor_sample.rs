//! What `monitor` reads from a board at one moment, as text and as a row of a table.

use std::io;

use jiff::Timestamp;
use proxmesh_board::console::Status;
use proxmesh_common::number::{duration, exact, rounded};
use proxmesh_engine::Report;
use proxmesh_node::{Counters, Health, Neighbour};
use proxmesh_report::CsvTable;
use proxmesh_tables::Roster;

use super::{Console, DeviceStatus, Fault};
use crate::snapshot::{BoardState, HEALTH_COLUMNS, Snapshot};

/// Every row has room for a field of degree 3. A longer estimate goes on at the end of the row.
const VALUES: usize = 10;

/// The node at one moment.
pub struct MonitorSample {
    time: Timestamp,
    status: Status,
    devices: DeviceStatus,
    estimate: Vec<f64>,
    neighbours: Vec<Neighbour>,
    health: Option<Health>,
}

/// By their own names, so that a new counter shows up here unasked.
fn counters(counters: &Counters) -> Vec<(String, u64)> {
    let fields = serde_json::to_value(counters).unwrap_or_default();
    let fields = fields.as_object().into_iter().flatten();
    fields.filter_map(|(name, count)| Some((name.clone(), count.as_u64()?))).collect()
}

impl MonitorSample {
    /// The columns that [`write`](Self::write) fills, for an estimate of this many values.
    pub fn header(outputs: usize) -> Vec<String> {
        let first = ["time", "node", "round", "reading"].map(String::from);
        let column = |index| format!("c{index}");
        let (values, more) = ((1..=VALUES).map(column), (VALUES + 1..=outputs).map(column));
        let devices = ["backoffs", "given_up", "sensor_error"].map(String::from);
        let links = ["live_neighbours", "links", "failure", "line_errors"].map(String::from);
        let counters = counters(&Counters::default()).into_iter().map(|(name, _)| name);
        first
            .into_iter()
            .chain(values)
            .chain(links)
            .chain(counters)
            .chain(devices)
            .chain(HEALTH_COLUMNS.map(String::from))
            .chain(more)
            .collect()
    }

    /// Asks the board for its status, its estimate and its neighbours.
    pub fn take(console: &mut Console) -> Result<Self, Fault> {
        // Taken first, so that a charger's figure never seems to be valid for longer than it is.
        let time = Timestamp::now();
        let (status, Report { estimate, neighbours, health, .. }) = console.report()?;
        let devices = console.devices()?;
        Ok(Self { time, status, devices, estimate, neighbours, health })
    }

    /// Each neighbour's id, and the share of its frames that arrive.
    fn links(&self, roster: &Roster) -> String {
        let link = |neighbour: &Neighbour| match (roster.name_of(neighbour.id), neighbour.live) {
            (id, _) if neighbour.mismatch => format!("{id}:mismatch"),
            (id, false) => format!("{id}:silent"),
            (id, true) => format!("{id}:{:.0}%", f64::from(neighbour.delivery) / 2.55),
        };
        self.neighbours.iter().map(link).collect::<Vec<_>>().join(" ")
    }

    /// A few lines for the terminal.
    pub fn describe(&self, roster: &Roster) -> String {
        let Status { id, round, reading, failure, line_errors, .. } = self.status;
        let id = roster.name_of(id);
        let DeviceStatus { radio, unit, sensor_error } = &self.devices;
        let reading = match (reading, sensor_error) {
            (Some(value), _) => format!("reading {value} {unit}").trim_end().to_owned(),
            (None, Some(error)) => format!("no reading: {error}"),
            (None, None) => "no reading".to_owned(),
        };
        let radio = radio.map(|it| format!(", backoffs {}, given_up {}", it.backoffs, it.given_up));
        let failure = failure.map(|error| format!(", failing: {error}")).unwrap_or_default();
        let estimate: Vec<_> = self.estimate.iter().map(|&value| five_digits(value)).collect();
        let links = if self.neighbours.is_empty() { "none".to_owned() } else { self.links(roster) };
        let state = self.health.map_or("unknown".into(), describe);
        let counts = counters(&self.status.counters).into_iter();
        let counts: String = counts.map(|(name, count)| format!("{name} {count}, ")).collect();
        format!(
            "{:.0} node {id}, round {round}, {reading}{failure}\n  state       {state}\n  estimate    {}\n  \
             neighbours  {links}\n  counters    {counts}line_errors {line_errors}{}",
            self.time,
            estimate.join(" "),
            radio.unwrap_or_default()
        )
    }

    /// The form that other programs get.
    pub fn snapshot(&self, roster: &Roster) -> Snapshot {
        let Self { time, status, devices, estimate, neighbours, health } = self;
        let Status { id, round, reading, failure, line_errors, counters } = *status;
        let columns: Vec<_> = (1..=estimate.len()).map(|index| format!("c{index}")).collect();
        let report = Report {
            estimate: estimate.clone(),
            counters,
            neighbours: neighbours.clone(),
            health: *health,
        };
        let mut snapshot = Snapshot::new(*time, id, roster, &report, failure);
        snapshot.add_row(None, &columns, &report.estimate);
        let (radio, sensor_error) = (devices.radio, devices.sensor_error.map(|e| e.to_string()));
        snapshot.on_board(BoardState { round, reading, line_errors, radio, sensor_error })
    }

    /// A row, which is on disk when this returns. `outputs` is as for the header.
    pub fn write(
        &self,
        table: &mut CsvTable<'_>,
        roster: &Roster,
        outputs: usize,
    ) -> io::Result<()> {
        let Status { id, round, reading, failure, line_errors, .. } = self.status;
        table
            .text(&format!("{:.3}", self.time))?
            .text(&roster.name_of(id).to_string())?
            .count(round.into())?;
        table.number(reading.map(f64::from))?;
        for index in 0..VALUES {
            table.number(self.estimate.get(index).copied())?;
        }
        table.count(self.neighbours.iter().filter(|neighbour| neighbour.live).count() as u64)?;
        table
            .text(&self.links(roster))?
            .text(&failure.map(|e| e.to_string()).unwrap_or_default())?;
        table.count(line_errors.into())?;
        for (_, count) in counters(&self.status.counters) {
            table.count(count)?;
        }
        let DeviceStatus { radio, sensor_error, .. } = self.devices;
        table
            .number(radio.map(|it| it.backoffs.into()))?
            .number(radio.map(|it| it.given_up.into()))?;
        table.text(&sensor_error.map(|error| error.to_string()).unwrap_or_default())?;
        self.snapshot(roster).write_health(table)?;
        for index in VALUES..outputs {
            table.number(self.estimate.get(index).copied())?;
        }
        table.end_row()?;
        table.flush()
    }
}

fn describe(Health { state, residual, reading_age, .. }: Health) -> String {
    let age = reading_age.map(|age| format!(", reading {} old", duration(age.into())));
    format!("{state}, residual {}{}", rounded(residual.into()), age.unwrap_or_default())
}

fn five_digits(value: f64) -> String {
    exact(format!("{value:.4e}").parse().unwrap_or(value))
}

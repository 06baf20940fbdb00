//! The files of one run.

use std::io::{self, Write};

use proxmesh_common::Result;
use proxmesh_problems::Problem;
use proxmesh_problems::outcome::{Outcome, TracePoint};
use proxmesh_report::{CsvTable, OutputFolder};

use super::{Run, page};

/// The header of `trace.csv`.
pub(crate) const TRACE_COLUMNS: [&str; 11] = [
    "round",
    "step",
    "error",
    "disagreement",
    "relative_error",
    "violation",
    "frames_sent",
    "frames_delivered",
    "frames_dropped",
    "bytes_sent",
    "airtime_seconds",
];

impl Run<'_> {
    /// Adds all its files to the folder. `summary.json` comes last: where it is, the rest is too.
    pub fn write(self, folder: &mut OutputFolder) -> Result<()> {
        folder.add("estimates.csv", |file| {
            write_estimates(file, &*self.deployment.problem, self.outcome)
        })?;
        folder.add("trace.csv", |file| {
            let mut table = CsvTable::new(file, &TRACE_COLUMNS)?;
            self.outcome.trace.iter().try_for_each(|point| trace_row(&mut table, point))?;
            table.finish()
        })?;
        if let Some(delivery) = &self.outcome.delivery {
            let problem = &*self.deployment.problem;
            folder
                .add("drawn.csv", |file| super::delivery::write_drawn(file, problem, delivery))?;
        }
        folder.add_text("report.html", &page::run_page(self).html())?;
        folder.add_json("summary.json", self.summary)
    }
}

fn write_estimates(
    file: &mut dyn Write,
    problem: &dyn Problem,
    outcome: &Outcome,
) -> io::Result<()> {
    let header = [vec!["time".to_owned(), "node".to_owned()], problem.columns()].concat();
    let mut table = CsvTable::new(file, &header)?;
    let ids: Vec<_> = problem.roster().iter().map(|(id, _)| id.to_string()).collect();
    for (step, record) in outcome.steps.iter().enumerate() {
        for (id, estimate) in ids.iter().zip(&record.estimates) {
            let Some(estimate) = estimate else { continue };
            let mut written = Ok(());
            problem.rows(step, estimate, &mut |row| {
                let mut write = || {
                    table.text(row.time)?.text(id)?;
                    if let Some(label) = row.label {
                        table.text(label)?;
                    }
                    row.values.iter().try_for_each(|value| table.number(*value).map(drop))?;
                    table.end_row()
                };
                if written.is_ok() {
                    written = write();
                }
            });
            written?;
        }
    }
    table.finish()
}

/// Adds the cells under [`TRACE_COLUMNS`], and ends the row.
pub(crate) fn trace_row(table: &mut CsvTable, point: &TracePoint) -> io::Result<()> {
    let TracePoint { round, step, score, traffic, .. } = *point;
    table.count(round)?.count(step as u64 + 1)?;
    table.number(score.map(|score| score.error))?.number(score.map(|score| score.disagreement))?;
    table.number(score.map(|score| score.relative))?.number(score.map(|score| score.violation))?;
    table.count(traffic.frames_sent)?.count(traffic.frames_delivered)?;
    table.count(traffic.frames_dropped)?.count(traffic.bytes_sent)?;
    table.number(traffic.airtime())?.end_row()
}

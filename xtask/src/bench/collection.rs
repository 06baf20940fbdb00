//! `tree` on a field, beside ADMM and a collection tree with acknowledgements.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::{Bench, Figure, chip};
use crate::process::Run;

/// The peer's variants, in the order that it prints them.
const PEERS: [&str; 3] = ["collection to the root", "with one flood", "with two"];
/// The time steps that count as the start-up.
const START_UP: f64 = 20.0;

/// Frames and bytes per node and time step, and the RMS error.
type Costs = [f64; 3];

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let example = bench.folder.join("generated-field");
    bench.proxmesh()?.args(["init", "field"]).arg(&example).read()?;
    let mut figures = Vec::new();
    for scenario in [example.join("scenario.toml")].iter().chain(&bench.scenarios) {
        let admm = measure(bench, scenario, "admm")?;
        if !fs::read_to_string(bench.folder.join("out/estimates.csv"))?.starts_with("time,node,c1")
        {
            continue;
        }
        let tree = measure(bench, scenario, "tree")?;
        let lines = Command::new(chip::workloads()?).arg("collection").arg(scenario).read()?;
        let name = scenario.parent().and_then(Path::file_name).unwrap_or_default().display();
        for (k, what) in ["Frames per reading", "Bytes per reading", "Error"].iter().enumerate() {
            let mut figure =
                Figure::new(format!("{what}, {name}"), tree[k], "").peer("admm", admm[k]);
            for (peer, line) in PEERS.iter().zip(lines.lines()) {
                let cell = line.split(' ').nth(k + 1).context("the peer's line is short")?;
                figure = figure.peer(peer, cell.parse()?);
            }
            figures.push(figure);
        }
    }
    Ok(figures)
}

fn measure(bench: &Bench, scenario: &Path, method: &str) -> Result<Costs> {
    let (mut command, out) = (bench.proxmesh()?, bench.folder.join("out"));
    command.arg("run").arg(scenario).arg("--out").arg(&out);
    command.arg("--set").arg(format!("method.name={method}")).read()?;
    let trace = fs::read_to_string(out.join("trace.csv"))?;
    let rows: Vec<Vec<_>> = trace.lines().map(|line| line.split(',').collect()).collect();
    let (header, rows) = rows.split_first().context("trace.csv is empty")?;
    let cell = |row: &[&str], name: &str| {
        let column = header.iter().position(|&heading| heading == name);
        column.and_then(|column| row.get(column)?.parse().ok()).unwrap_or(f64::NAN)
    };
    let ends = rows.chunk_by(|a, b| cell(a, "step") == cell(b, "step")).filter_map(<[_]>::last);
    let errors = ends.filter(|row| cell(row, "step") > START_UP).map(|row| cell(row, "error"));
    let (squares, steps) = errors.fold((0.0, 0.0), |(sum, n), it| (sum + it * it, n + 1.0));
    // There is a row for each node and time step.
    let readings = (fs::read_to_string(out.join("estimates.csv"))?.lines().count() - 1) as f64;
    let last = rows.last().context("trace.csv has no row")?;
    let [frames, bytes] = ["frames_sent", "bytes_sent"].map(|name| cell(last, name) / readings);
    Ok([frames, bytes, f64::sqrt(squares / steps)])
}

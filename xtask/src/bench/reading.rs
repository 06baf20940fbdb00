//! The time and memory that a long log takes to load.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use super::meter::measure;
use super::{Bench, Figure};

const NODES: u32 = 54;
/// Seconds between a node's readings.
const PERIOD: u32 = 31;
const ROWS: [u32; 3] = [575_000, 2_300_000, 4_600_000];

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let log = bench.folder.join("log.csv");
    write_network(&bench.folder)?;
    let mut figures = Vec::new();
    for rows in ROWS {
        write_log(&log, rows)?;
        let used = measure(bench, 1, &["--samples", "1"])?;
        let what = format!("log of {rows} rows, {} MB", fs::metadata(&log)?.len() / 1_000_000);
        figures.push(Figure::new(format!("{what}: CPU time"), used.cpu, "s"));
        figures.push(Figure::new(format!("{what}: memory"), used.peak_bytes / 1e6, "MB"));
    }
    fs::remove_file(log)?;
    Ok(figures)
}

/// A grid of nodes, linked in a ring.
fn write_network(folder: &Path) -> Result<()> {
    let table = |row: fn(u32) -> String| (0..NODES).map(row).collect::<String>();
    let nodes = table(|node| format!("{node},{},{}\n", node % 9, node / 9));
    let links = table(|node| format!("{node},{}\n", (node + 1) % NODES));
    let scenario = format!(
        "[problem]\nkind = 'field'\nnodes = 'nodes.csv'\nreadings = 'log.csv'\ndegree = 2\n\
         period = {PERIOD}\n[network]\nlinks = 'links.csv'\ntwo_way = true\n"
    );
    fs::write(folder.join("nodes.csv"), format!("node,x,y\n{nodes}"))?;
    fs::write(folder.join("links.csv"), format!("from,to\n{links}"))?;
    Ok(fs::write(folder.join("scenario.toml"), scenario)?)
}

/// Node after node, each at its own times, so that all rows have to be sorted.
fn write_log(path: &Path, rows: u32) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "time,node,value")?;
    for node in 0..NODES {
        for step in 0..rows.div_ceil(NODES) {
            let at = step * PERIOD + node % PERIOD;
            let (day, hour, minute, second) =
                (1 + at / 86_400, at / 3600 % 24, at / 60 % 60, at % 60);
            let (milli, value) = ((step * 37 + node) % 1000, 20.0 + f64::from(at + node).sin());
            let clock = format_args!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            writeln!(file, "2025-03-{day:02} {clock},{node},{value:.4}")?;
        }
    }
    Ok(file.flush()?)
}

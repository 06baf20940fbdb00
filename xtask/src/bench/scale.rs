//! How the simulator's time and memory grow with a field's nodes, and shrink with threads.

use std::path::Path;
use std::{cmp, fs};

use anyhow::{Result, ensure};

use super::meter::{Usage, measure};
use super::{Bench, Figure};

/// The columns and rows of each grid.
const GRIDS: [[u32; 2]; 3] = [[40, 25], [100, 100], [400, 250]];
/// Every size runs this many rounds of one node. A run of one round is taken off as overhead.
const NODE_ROUNDS: u32 = 10_000_000;
/// The figures are differences of times, so one disturbed run would move them a long way.
const REPEATS: u32 = 3;

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    for grid in GRIDS {
        let nodes = grid[0] * grid[1];
        write_field(&bench.folder, grid)?;
        let run = |threads, rounds: u32| {
            let usage = fastest(bench, threads, rounds)?;
            anyhow::Ok((usage, fs::read(bench.folder.join("out/estimates.csv"))?))
        };
        let rounds = 1 + NODE_ROUNDS / nodes;
        let ((short, _), (long, estimates)) = (run(1, 1)?, run(1, rounds)?);
        let micros = 1e6 * (long.cpu - short.cpu) / f64::from(NODE_ROUNDS);
        let what = |figure| format!("{nodes} nodes: {figure}");
        figures.push(Figure::new(what("a round of one node"), micros, "µs"));
        let overhead = 1e6 * short.cpu / f64::from(nodes);
        figures.push(Figure::new(what("plan, judge and report, per node"), overhead, "µs"));
        if Some(&grid) == GRIDS.last() {
            let ((short_on_two, _), (long_on_two, again)) = (run(2, 1)?, run(2, rounds)?);
            ensure!(again == estimates, "two threads give other estimates than one");
            let gain =
                (long.elapsed - short.elapsed) / (long_on_two.elapsed - short_on_two.elapsed);
            let bytes = long.peak_bytes / f64::from(nodes);
            figures.push(Figure::new(what("memory per node"), bytes, "B"));
            figures.push(Figure::new(what("two threads over one"), gain, "×"));
        }
    }
    Ok(figures)
}

/// The fastest of a few equal runs.
fn fastest(bench: &Bench, threads: u32, rounds: u32) -> Result<Usage> {
    let run = || measure(bench, threads, &["--set", &format!("run.rounds={rounds}")]);
    (1..REPEATS).try_fold(run()?, |best, _| {
        Ok(cmp::min_by(best, run()?, |a, b| a.elapsed.total_cmp(&b.elapsed)))
    })
}

/// A grid on which each node hears the eight around it, and a tenth of the frames are lost.
fn write_field(folder: &Path, [columns, rows]: [u32; 2]) -> Result<()> {
    let mut nodes = "node,x,y\n".to_owned();
    let (mut readings, mut links) = ("time,node,value\n".to_owned(), "from,to\n".to_owned());
    for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
        let node = y * columns + x;
        let value = 20.0 + f64::from(x * y) / f64::from(columns * rows) + f64::from(node).sin();
        nodes += &format!("{node},{x},{y}\n");
        readings += &format!("0,{node},{value:.3}\n");
        for (x, y) in [(x + 1, y), (x.wrapping_sub(1), y + 1), (x, y + 1), (x + 1, y + 1)] {
            if x < columns && y < rows {
                links += &format!("{node},{}\n", y * columns + x);
            }
        }
    }
    let scenario = "[method]\nname = 'admm'\n\
                    [problem]\nkind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\n\
        degree = 2\n[network]\nlinks = 'links.csv'\ntwo_way = true\nloss = 0.1\nneighbours = 8\n";
    let files = [("nodes.csv", nodes), ("readings.csv", readings), ("links.csv", links)];
    files.into_iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
    Ok(fs::write(folder.join("scenario.toml"), scenario)?)
}

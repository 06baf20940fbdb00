//! `cargo xtask bench`: measures each figure beside its peer, and prints one table.
//!
//! A benchmark is a file with `pub fn run(bench: &Bench) -> Result<Vec<Figure>>`, and a line in
//! [`BENCHMARKS`].

mod accuracy;
mod board;
mod chip;
mod collection;
mod figure;
mod meter;
mod qp;
mod reading;
mod round;
mod scale;
mod speed;

use std::fs;
use std::path::{self, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use self::figure::Figure;
use crate::process::{self, Run};
use crate::tools::Compiler;

struct Benchmark {
    name: &'static str,
    run: fn(&Bench) -> Result<Vec<Figure>>,
}

const BENCHMARKS: &[Benchmark] = &[
    // In the order of docs/performance.md.
    Benchmark { name: "accuracy", run: accuracy::run },
    Benchmark { name: "board", run: board::run },
    Benchmark { name: "collection", run: collection::run },
    Benchmark { name: "round", run: round::run },
    Benchmark { name: "qp", run: qp::run },
    Benchmark { name: "speed", run: speed::run },
    Benchmark { name: "scale", run: scale::run },
    Benchmark { name: "reading", run: reading::run },
];

/// What to measure.
#[derive(clap::Args)]
pub struct Options {
    /// Scenarios to measure as well as the generated ones. Each benchmark takes those of its kind.
    #[arg(value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    /// Only these benchmarks [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = names())]
    only: Vec<String>,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(BENCHMARKS.iter().map(|benchmark| benchmark.name))
}

/// What a benchmark is given.
struct Bench {
    /// The user's scenarios, as absolute paths.
    scenarios: Vec<PathBuf>,
    /// This benchmark's own folder, which starts empty.
    folder: PathBuf,
}

impl Bench {
    fn new(name: &str, scenarios: &[PathBuf]) -> Result<Self> {
        let folder = process::target_folder().join("bench").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let scenarios = scenarios.iter().map(path::absolute).collect::<Result<_, _>>()?;
        Ok(Self { scenarios, folder })
    }

    /// The `proxmesh` command in the release profile, built as needed.
    fn proxmesh(&self) -> Result<Command> {
        let mut cargo = process::cargo();
        cargo.args(["build", "--quiet", "--release", "--target-dir"]);
        cargo.arg(process::target_folder()).run()?;
        Ok(Command::new(process::target_folder().join("release/proxmesh")))
    }
}

/// Runs every chosen benchmark even if one fails.
pub fn run(options: &Options) -> Result<()> {
    for scenario in &options.scenarios {
        ensure!(scenario.is_file(), "there is no scenario file {}", scenario.display());
    }
    let chosen = |name| options.only.is_empty() || options.only.iter().any(|only| only == name);
    let (mut figures, mut failed) = (Vec::new(), Vec::new());
    for &Benchmark { name, run } in BENCHMARKS.iter().filter(|benchmark| chosen(benchmark.name)) {
        eprintln!("Measuring {name}");
        match Bench::new(name, &options.scenarios).and_then(|bench| run(&bench)) {
            Ok(measured) => figures.extend(measured),
            Err(error) => {
                eprintln!("error: {name}: {error:#}");
                failed.push(name);
            }
        }
    }
    print!("\n{}", figure::table(&figures));
    ensure!(failed.is_empty(), "could not measure {}", failed.join(", "));
    Ok(())
}

/// Holds our own instruction counts and sizes to their budgets. It needs no peer.
pub fn check_budgets(compiler: &Compiler) -> Result<()> {
    let Bench { folder, .. } = Bench::new("budgets", &[])?;
    chip::record_workloads(&folder)?;
    round::check(compiler, &folder)?;
    qp::check(compiler, &folder)
}

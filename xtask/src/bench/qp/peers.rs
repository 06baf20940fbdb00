//! Builds DAQP and OSQP for a sequence, each with the cheapest settings that are accurate enough.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::{BOARD, Sequence, warm_mean};
use crate::bench::chip::{self, Trace};
use crate::process::Run;
use crate::tools;

const DAQP: &str = "0.11.0";
const PACKAGES: [&str; 3] = ["osqp==1.1.3", "numpy==2.4.6", "scipy==1.17.1"];
/// From the loosest.
const TOLERANCES: [&str; 7] = ["1e-3", "1e-4", "3e-5", "1e-5", "3e-6", "1e-6", "3e-7"];

/// A solver's sources, and the flags that they need.
struct Peer {
    name: &'static str,
    sources: Vec<PathBuf>,
    flags: Vec<String>,
    driver: &'static str,
    /// Further flags for the driver, of which the best is taken.
    variants: &'static [&'static str],
}

pub fn daqp(sequence: &Sequence) -> Result<Trace> {
    let source = tools::python_source(&tools::python("qp", &PACKAGES)?, "daqp", DAQP)?.join("csrc");
    let mut flags = vec![include(&source.join("include"))];
    // Without the last, its literals would bring in emulated f64 arithmetic.
    let options =
        ["-DDAQP_SINGLE_PRECISION", "-DDAQP_NO_SOFT_WEIGHTS", "-fsingle-precision-constant"];
    flags.extend(options.map(str::to_owned));
    let variants = &["-DREDUCTION=DAQP_EQ_REDUCTION_OFF", "-DREDUCTION=DAQP_EQ_REDUCTION_ON"];
    let sources = files(&source.join("src"), "c")?;
    Peer { name: "daqp", sources, flags, driver: "with_daqp.c", variants }.best(sequence)
}

pub fn osqp(sequence: &Sequence) -> Result<Trace> {
    let source = sequence.input.with_extension("generated");
    let mut python = Command::new(tools::python("qp", &PACKAGES)?);
    python
        .args(["-c", include_str!("generate_osqp.py")])
        .arg(&sequence.input)
        .arg(&source)
        .run()?;
    let mut flags = ["", "inc/public", "inc/private"].map(|to| include(&source.join(to))).to_vec();
    flags.push("-fsingle-precision-constant".to_owned());
    let mut sources = files(&source.join("src"), "c")?;
    sources.push(source.join("workspace.c"));
    let variants = &["-DINTERVAL=1", "-DINTERVAL=2", "-DINTERVAL=5", "-DINTERVAL=10"];
    Peer { name: "osqp", sources, flags, driver: "with_osqp.c", variants }.best(sequence)
}

impl Peer {
    fn best(&self, sequence: &Sequence) -> Result<Trace> {
        let folder = sequence.input.with_extension(self.name);
        fs::create_dir_all(&folder)?;
        chip::gcc(BOARD)?
            .args(&self.flags)
            .arg("-c")
            .args(&self.sources)
            .current_dir(&folder)
            .run()?;
        let (objects, elf) = (files(&folder, "o")?, folder.join("peer.elf"));
        let mut accurate = Vec::new();
        for variant in self.variants {
            for tolerance in TOLERANCES {
                let mut gcc = chip::gcc(BOARD)?;
                gcc.args(&self.flags).arg(variant).arg(format!("-DTOLERANCE={tolerance}"));
                gcc.arg(chip::c_source(self.driver)).args(&objects);
                chip::link(gcc, BOARD, &elf)?;
                let trace = Trace::of(BOARD, &elf, &sequence.input)?;
                if sequence.is_solved_by(&trace) {
                    eprintln!(
                        "{} {variant} at {tolerance}: {} instructions",
                        self.name,
                        warm_mean(&trace)
                    );
                    accurate.push(trace);
                    break;
                }
            }
        }
        let best = accurate.into_iter().min_by(|a, b| warm_mean(a).total_cmp(&warm_mean(b)));
        best.with_context(|| format!("{} is not accurate enough at any tolerance", self.name))
    }
}

fn include(folder: &Path) -> String {
    format!("-I{}", folder.display())
}

fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Ok(paths)
}

//! The local QP solver on the Cortex-M4F in `f32`, beside DAQP and OSQP, on warm-started sequences.

mod peers;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::chip::{self, Trace};
use super::{Bench, Figure};
use crate::board::Board;
use crate::image::Image;
use crate::tools::Compiler;

const BOARD: Board = Board::Mps2An386;
/// Every solver must come this close in every call, as a share of the answer's largest entry.
const ACCURACY: f64 = 1e-4;

/// A recorded sequence, and the budgets of our solver on it.
struct Workload {
    name: &'static str,
    /// The instructions of the mean warm call, and of the longest.
    mean: u32,
    longest: u32,
    ram: u32,
}

const WORKLOADS: [Workload; 3] = [
    Workload { name: "prox-tracking-lp", mean: 6_400, longest: 13_200, ram: 2_750 },
    Workload { name: "charging", mean: 5_300, longest: 53_500, ram: 5_050 },
    Workload { name: "moving-qp", mean: 9_900, longest: 22_100, ram: 2_850 },
];

/// The input of the images, and its answers from `f64`.
struct Sequence {
    input: PathBuf,
    answers: Vec<f64>,
}

impl Sequence {
    fn read(folder: &Path, name: &str) -> Result<Self> {
        let input = folder.join(name).with_extension("bin");
        let answers = fs::read(input.with_extension("answers"))?;
        let answers = answers.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        Ok(Self { input, answers })
    }

    /// Whether every call's x is within [`ACCURACY`].
    fn is_solved_by(&self, trace: &Trace) -> bool {
        let mut answers = &self.answers[..];
        let is_close = |result: &Vec<u8>| {
            let x = result.as_chunks().0.iter().map(|&x| f64::from(f32::from_le_bytes(x)));
            answers.split_off(..x.len()).is_some_and(|answer| {
                let size = answer.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
                x.zip(answer).all(|(x, answer)| (x - answer).abs() <= ACCURACY * size)
            })
        };
        trace.results.iter().all(is_close) && answers.is_empty()
    }

    fn solve(&self, compiler: &Compiler) -> Result<Trace> {
        let trace = Trace::of(BOARD, &Image::BenchQp.build(compiler)?, &self.input)?;
        ensure!(self.is_solved_by(&trace), "wrong answers on {}", self.input.display());
        Ok(trace)
    }
}

/// The first call is left out: it holds the set-up, of ours and of DAQP.
fn warm_mean(trace: &Trace) -> f64 {
    trace.mean_after(1)
}

fn longest_warm(trace: &Trace) -> f64 {
    trace.instructions.iter().skip(1).copied().fold(0.0, f64::max)
}

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    chip::record_workloads(&bench.folder)?;
    let mut figures = Vec::new();
    for Workload { name, .. } in WORKLOADS {
        let sequence = Sequence::read(&bench.folder, name)?;
        let ours = sequence.solve(&Compiler::get()?)?;
        let (daqp, osqp) = (peers::daqp(&sequence)?, peers::osqp(&sequence)?);
        let beside = |what: &str, unit, of: fn(&Trace) -> f64| {
            let figure = Figure::new(format!("QP solver on {name}, {what}"), of(&ours), unit);
            figure.peer("DAQP", of(&daqp)).peer("OSQP", of(&osqp))
        };

        figures.extend([
            beside("mean warm call", "instructions", warm_mean),
            beside("longest warm call", "instructions", longest_warm),
            beside("set-up and first call", "instructions", |trace| trace.instructions[0]),
            beside("RAM", "bytes", |trace| trace.ram),
        ]);
    }
    Ok(figures)
}

/// Holds our solver to its budgets on the workloads in `folder`.
pub fn check(compiler: &Compiler, folder: &Path) -> Result<()> {
    WORKLOADS.into_iter().try_for_each(|Workload { name, mean, longest, ram }| {
        let trace = Sequence::read(folder, name)?.solve(compiler)?;
        chip::hold(&format!("QP solver on {name}, mean warm call"), warm_mean(&trace), mean)?;
        chip::hold(
            &format!("QP solver on {name}, longest warm call"),
            longest_warm(&trace),
            longest,
        )?;
        chip::hold(&format!("QP solver on {name}, RAM"), trace.ram, ram)
    })
}

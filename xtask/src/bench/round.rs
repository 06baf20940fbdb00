//! One whole round of the deployed node, beside the same round in C.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::chip::{self, Trace};
use super::{Bench, Figure};
use crate::board::Board;
use crate::image::Image;
use crate::tools::Compiler;

const PLAIN: &str = "plain-round";
const SECURE: &str = "secure-round";
/// The first rounds are not counted: links come to life, and secure nodes shake hands.
const WARM_UP: usize = 10;

/// A core, and its instructions per round.
struct Core {
    name: &'static str,
    board: Board,
    target: f64,
    budget: u32,
    secure_budget: u32,
}

const CORES: [Core; 2] = [
    Core {
        name: "M4F",
        board: Board::Mps2An386,
        target: 5e3,
        budget: 99_000,
        secure_budget: 2_000_000,
    },
    Core {
        name: "M0",
        board: Board::Microbit,
        target: 8e4,
        budget: 200_000,
        secure_budget: 2_000_000,
    },
];

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let folder = &bench.folder;
    chip::record_workloads(folder)?;
    let mut figures = Vec::new();
    for Core { name, board, target, .. } in CORES {
        let (ours, peer) = (Image::BenchRound(board).build(&Compiler::get()?)?, folder.join(name));
        let mut gcc = chip::gcc(board)?;
        // A fused multiply-add would round differently, and change the bytes.
        gcc.arg("-ffp-contract=off").args(["round.c", "with_round.c"].map(chip::c_source));
        chip::link(gcc, board, &peer)?;
        let count = |elf, workload| replay(board, elf, &folder.join(workload));
        let (plain, c) = (count(&ours, PLAIN)?, count(&peer, PLAIN)?);
        let figure =
            |what, value| Figure::new(format!("{what} on the {name}"), value, "instructions");
        figures.extend([
            figure("A round", plain).peer("C", c).at_most(c).at_most(target),
            figure("An encrypted round", count(&ours, SECURE)?),
        ]);
    }
    Ok(figures)
}

/// Holds the node to its budgets on the workloads in `folder`.
pub fn check(compiler: &Compiler, folder: &Path) -> Result<()> {
    CORES.into_iter().try_for_each(|Core { name, board, budget, secure_budget, .. }| {
        let elf = Image::BenchRound(board).build(compiler)?;
        [(PLAIN, budget), (SECURE, secure_budget)].into_iter().try_for_each(|(workload, budget)| {
            let count = replay(board, &elf, &folder.join(workload))?;
            chip::hold(&format!("{workload} on the {name}, instructions"), count, budget)
        })
    })
}

/// The mean instructions per round, if `elf` answers as the simulated node did.
fn replay(board: Board, elf: &Path, workload: &Path) -> Result<f64> {
    let mut trace = Trace::of(board, elf, &workload.with_extension("bin"))?;
    ensure!(
        trace.results.concat() == fs::read(workload.with_extension("answers"))?,
        "{} does not send the simulator's bytes at the simulator's times",
        elf.display()
    );
    trace.instructions.drain(..WARM_UP);
    Ok(trace.mean())
}

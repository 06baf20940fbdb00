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

/// A core, its target, and the budgets of the field image's node. All are instructions per round.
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
        budget: 7_400,
        secure_budget: 675_000,
    },
    Core {
        name: "M0",
        board: Board::Microbit,
        target: 8e4,
        budget: 50_500,
        secure_budget: 960_000,
    },
];
/// That of the sized node on the M4F.
const SIZED_BUDGET: u32 = 5_700;

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let (folder, compiler) = (&bench.folder, Compiler::get()?);
    chip::record_workloads(folder)?;
    let mut figures = Vec::new();
    for Core { name, board, target, .. } in CORES {
        let (mut gcc, peer) = (chip::gcc(board)?, folder.join(name));
        // A fused multiply-add would round differently, and change the bytes.
        gcc.arg("-ffp-contract=off").args(["round.c", "with_round.c"].map(chip::c_source));
        chip::link(gcc, board, &peer)?;
        let c = replay(board, &peer, &folder.join(PLAIN))?;
        let figure = |what, image, workload| -> Result<Figure> {
            let count = count(&compiler, image, &folder.join(workload))?;
            Ok(Figure::new(format!("Round on the {name}, {what}"), count, "instructions"))
        };
        let beside_c = |figure: Figure| figure.peer("C", c).at_most(c).at_most(target);
        figures.extend([
            beside_c(figure("sized node", Image::BenchSized(board), PLAIN)?),
            beside_c(figure("field image", Image::BenchRound(board), PLAIN)?),
            figure("sized node, encrypted", Image::BenchSized(board), SECURE)?,
            figure("field image, encrypted", Image::BenchRound(board), SECURE)?,
        ]);
    }
    Ok(figures)
}

/// Holds the node to its budgets on the workloads in `folder`.
pub fn check(compiler: &Compiler, folder: &Path) -> Result<()> {
    let hold = |image: Image, workload, budget| {
        let count = count(compiler, image, &folder.join(workload))?;
        chip::hold(&format!("{} on {workload}, instructions", image.name()), count, budget)
    };
    for Core { board, budget, secure_budget, .. } in CORES {
        hold(Image::BenchRound(board), PLAIN, budget)?;
        hold(Image::BenchRound(board), SECURE, secure_budget)?;
    }
    hold(Image::BenchSized(Board::Mps2An386), PLAIN, SIZED_BUDGET)
}

fn count(compiler: &Compiler, image: Image, workload: &Path) -> Result<f64> {
    replay(image.board(), &image.build(compiler)?, workload)
}

/// The mean instructions per round, if `elf` answers as the simulated node did.
fn replay(board: Board, elf: &Path, workload: &Path) -> Result<f64> {
    let trace = Trace::of(board, elf, &workload.with_extension("bin"))?;
    ensure!(
        trace.results.concat() == fs::read(workload.with_extension("answers"))?,
        "{} does not send the simulator's bytes at the simulator's times",
        elf.display()
    );
    Ok(trace.mean_after(WARM_UP))
}

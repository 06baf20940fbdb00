//! `cargo xtask test`: every test, on the host, under QEMU and under Renode.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use anyhow::{Result, ensure};

use crate::board::Board;
use crate::image::Image;
use crate::process::{self, Run};
use crate::tools::{self, Compiler};
use crate::{bench, chip_tests, firmware};

/// Tests that the image holds only to fail, by a panic and by overflowing the stack.
const CANARIES: [&str; 2] = ["canary::panics", "canary::overflows_the_stack"];

/// The module of the tests that need Renode.
const NEED_RENODE: &str = "renode::";

/// Which tests to run.
#[derive(clap::Args)]
pub struct Options {
    /// Only tests whose names contain this.
    filter: Option<String>,
    /// Only the core's unit tests on this emulated board.
    #[arg(long, value_parser = Board::parser(&Board::EMULATED))]
    board: Option<Board>,
    /// Fail if there is no Renode, and do not go on without its tests.
    #[arg(long)]
    require_renode: bool,
}

/// A line of the summary.
struct Part {
    name: String,
    outcome: Result<String>,
}

/// Runs every part even if one fails, then prints a line for each.
pub fn run(options: &Options) -> Result<()> {
    let filter = options.filter.as_deref().unwrap_or_default();
    let boards = options.board.map_or(Board::EMULATED.to_vec(), |board| vec![board]);
    let (compiler, qemu) = (Compiler::get()?, tools::qemu()?);

    let is_whole = options.board.is_none();
    let renode = if is_whole { tools::renode()? } else { None };
    ensure!(!is_whole || renode.is_some() || !options.require_renode, tools::NO_RENODE);

    // An image is linked on one core, so the firmware's parts run beside the host's.
    let results = thread::scope(|scope| {
        let (announce, images) = mpsc::channel();
        let chips = scope.spawn(|| {
            let announce = announce;
            if is_whole {
                // The tests build the other images as they flash them.
                let images = Image::nodes().filter(|image| !image.is_for_radio_job());
                _ = announce.send(firmware::build(&compiler, images));
            }
            let core = |board| Part {
                name: format!("core on {board}"),
                outcome: on_chip(&compiler, &qemu, board, filter),
            };
            let mut parts: Vec<_> = boards.into_iter().map(core).collect();
            if is_whole && "budgets".contains(filter) {
                let outcome = bench::check_budgets(&compiler).map(|()| "held".to_owned());
                parts.push(Part { name: "instruction budgets".to_owned(), outcome });
            }
            parts
        });
        let host = is_whole.then(|| Part {
            name: "host and end-to-end".to_owned(),
            outcome: on_host(&images, &qemu, renode.as_deref(), filter),
        });
        let chips = chips.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Vec::from_iter(host.into_iter().chain(chips))
    });
    let left_out = if is_whole && renode.is_none() { needing_renode(filter)? } else { Vec::new() };

    println!();
    for Part { name, outcome } in &results {
        match outcome {
            Ok(outcome) => println!("{name:<22}{outcome}"),
            Err(error) => println!("{name:<22}FAILED: {error:#}"),
        }
    }
    if !left_out.is_empty() {
        println!(
            "\nThese tests did NOT run:\n  {}\nThe cause: {}",
            left_out.join("\n  "),
            tools::NO_RENODE
        );
    }
    ensure!(results.iter().all(|part| part.outcome.is_ok()), "tests failed");
    Ok(())
}

/// The names of the tests that match the filter and need Renode.
fn needing_renode(filter: &str) -> Result<Vec<String>> {
    let list = ["test", "--quiet", "--workspace", "--test", "suite", "--", "--list", NEED_RENODE];
    let list = process::cargo().args(list).read()?;
    let names = list.lines().filter_map(|line| line.strip_suffix(": test"));
    Ok(names.filter(|name| name.contains(filter)).map(str::to_owned).collect())
}

/// Builds the tests, and runs them once `images` says that the nodes' images are built too.
fn on_host(
    images: &mpsc::Receiver<Result<()>>,
    qemu: &Path,
    renode: Option<&Path>,
    filter: &str,
) -> Result<String> {
    process::cargo().args(["test", "--workspace", "--no-run"]).run()?;
    images.recv()??;
    let mut cargo = process::cargo();
    cargo.args(["test", "--workspace", "--no-fail-fast", "--", filter]);
    match renode {
        Some(renode) => cargo.env("PROXMESH_RENODE", renode),
        None => cargo.args(["--skip", NEED_RENODE]),
    };
    cargo.env("PROXMESH_CHROMIUM", tools::chromium()?);
    cargo.env("PROXMESH_MOSQUITTO", tools::mosquitto()?);
    cargo.env("PROXMESH_TSHARK", tools::tshark()?);
    cargo.env("PROXMESH_QEMU", qemu).env("PROXMESH_IMAGES", Image::folder()).run()?;
    Ok("passed".to_owned())
}

fn on_chip(compiler: &Compiler, qemu: &Path, board: Board, filter: &str) -> Result<String> {
    let elf = Image::CoreTests(board).build(compiler)?;
    let passed = chip_tests::run(qemu, board, &elf, filter)?;
    if filter.is_empty() {
        ensure!(passed > 0, "the image ran no test");
        for canary in CANARIES {
            ensure!(chip_tests::fails(qemu, board, &elf, canary)?, "{canary} went unnoticed");
        }
    }
    Ok(format!("{passed} passed"))
}

//! `cargo xtask flash`: one node's firmware and configuration as a file, and onto its board.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::board::Board;
use crate::elf::{Elf, Segment};
use crate::firmware;
use crate::flash_file::Format;
use crate::image::{Image, JOBS};
use crate::process::{self, Run};
use crate::tools::Compiler;

/// Which node, and onto what.
#[derive(clap::Args)]
pub struct Options {
    /// The scenario file.
    scenario: PathBuf,
    /// The board to flash.
    #[arg(long)]
    board: Board,
    /// The node that the board becomes.
    #[arg(long, value_name = "ID")]
    node: String,
    /// Write the board's .hex or .uf2 file here, and flash nothing.
    #[arg(long, visible_alias = "uf2", value_name = "FILE")]
    hex: Option<PathBuf>,
    /// A firmware of your own, built for this board [default: the image that fits the scenario]
    #[arg(long, value_name = "FILE")]
    elf: Option<PathBuf>,
    /// Options for `proxmesh provision`, such as `-- --channel 15`.
    #[arg(last = true)]
    provision: Vec<OsString>,
}

/// Exits as `proxmesh provision` does if that refuses the scenario.
pub fn run(options: &Options) -> Result<ExitCode> {
    let Options { board, node, .. } = options;
    let format = Format::of(*board);
    fs::create_dir_all(Image::folder())?;
    let in_file_name = node.replace(|letter: char| !letter.is_alphanumeric(), "-");
    let default =
        Image::folder().join(format!("{board}-node-{in_file_name}.{}", format.extension()));
    let file = options.hex.as_ref().unwrap_or(&default);

    // The slot's file is readable by its owner alone, and the board's file takes its place.
    let mut provision = process::proxmesh()?;
    provision.arg("provision").arg(&options.scenario).arg(format!("--node={node}"));
    provision.arg("--name-image").arg("--file").arg(file).args(&options.provision);
    provision.args((board.has_radio() && options.elf.is_none()).then_some("--allow-tree"));
    let provisioned = provision.stderr(Stdio::inherit()).output().context("cannot run proxmesh")?;
    if !provisioned.status.success() {
        return Ok(process::exit_code(provisioned.status));
    }
    let job = String::from_utf8_lossy(&provisioned.stdout);
    let segments = options.elf(job.trim()).and_then(|elf| with_store(elf, fs::read(file)?));
    let bytes = segments.and_then(|segments| format.encode(&segments));
    let bytes = bytes.inspect_err(|_| drop(fs::remove_file(file)))?;
    fs::write(file, bytes).with_context(|| format!("cannot write {}", file.display()))?;

    let chip = board.chip().filter(|_| options.hex.is_none());
    match chip.filter(|_| Command::new("probe-rs").arg("--version").works()) {
        Some(chip) => {
            download(chip, file)?;
            fs::remove_file(file)?;
            println!("The {board} is now node {node}.");
        }
        None => println!(
            "Nothing is flashed{}. Copy {} to the board's USB drive{}, then delete it: it holds the \
             network's key.",
            if chip.is_some() { ", since probe-rs is missing" } else { "" },
            file.display(),
            if format == Format::Uf2 {
                ", which a double press of its reset button brings up"
            } else {
                ""
            },
        ),
    }
    Ok(ExitCode::SUCCESS)
}

impl Options {
    /// The user's own firmware, or else the board's image for this job, freshly built.
    fn elf(&self, job: &str) -> Result<Elf> {
        let board = self.board;
        let image = match (&self.elf, job, JOBS.into_iter().find(|&known| known == job)) {
            (Some(path), ..) => return Elf::read(path),
            (None, "field", _) => Image::Field(board),
            (None, _, Some(job)) if board.has_radio() => Image::Job(board, job),
            (None, _, Some(job)) => {
                bail!("the {board} has an image for a field, and none for `{job}`")
            }
            (None, ..) => bail!("the job is in a firmware of your own: name it with --elf"),
        };
        firmware::build(&Compiler::get()?, [image])?;
        Elf::read(&image.path())
    }
}

fn download(chip: &str, hex: &Path) -> Result<()> {
    // A new nRF52 is locked, and only erasing all of it unlocks it. An open chip is not erased by this.
    let target = ["--chip", chip, "--allow-erase-all"];
    let mut download = Command::new("probe-rs");
    download
        .arg("download")
        .args(target)
        .args(["--binary-format", "hex"])
        .arg(hex)
        .run()
        .with_context(|| {
            format!("nothing is flashed: {} can go to the board's USB drive instead", hex.display())
        })?;
    // With no such leave: if the chip has locked itself again, erasing would undo the download.
    if !Command::new("probe-rs").args(["reset", "--chip", chip]).works() {
        println!("Switch the board off and on to start it.");
    }
    Ok(())
}

/// The image with `slot` as its first slot. All other room that any image of the board has for its
/// store is erased, so no older record or key survives.
fn with_store(elf: Elf, slot: Vec<u8>) -> Result<Vec<Segment>> {
    let [floor, start, end] =
        ["_store_floor", "_store_start", "_store_end"].map(|it| elf.symbol(it));
    let (address, start, end) = (floor?, start?, end?);
    let (needed, room) = (slot.len(), (end - start) as usize / 2);
    ensure!(needed <= room, "the configuration takes {needed} bytes, and the board has {room}");
    let mut bytes = vec![0xff; (end - address) as usize];
    bytes[(start - address) as usize..][..needed].copy_from_slice(&slot);
    Ok(elf.flash.into_iter().chain([Segment { address, bytes }]).collect())
}

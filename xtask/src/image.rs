//! The firmware images, and how each is built.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::board::Board;
use crate::process::{self, Run};
use crate::tools::Compiler;

/// The images of a board with a radio beside that for a field, by their binaries' names.
pub const JOBS: [&str; 8] =
    ["locate", "regression", "charging", "charger", "program", "resource", "partitioned", "tree"];

/// The files of `firmware/examples`, without `.rs`.
static EXAMPLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let files =
        fs::read_dir(process::root().join("firmware/examples")).into_iter().flatten().flatten();
    files
        .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".rs")?.to_owned()))
        .collect()
});

/// One program for one board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    /// What is deployed: `auto` on a field.
    Field(Board),
    /// `auto` on one of [`JOBS`].
    Job(Board, &'static str),
    /// One of `firmware/examples`.
    Example(Board, &'static str),
    /// Every method and job in `f32`, on mps2-an386.
    FullF32,
    /// The same in `f64`.
    FullF64,
    /// `auto` on a car's charging plan, on mps2-an386.
    Charging,
    /// The core's unit tests.
    CoreTests(Board),
    /// The QP solver on a recorded sequence, on mps2-an386.
    BenchQp,
    /// The deployed node on recorded rounds.
    BenchRound(Board),
}

impl Image {
    /// Every image that runs a node.
    pub fn nodes() -> impl Iterator<Item = Self> {
        let field = Board::value_variants().iter().copied().map(Self::Field);
        let others = Board::WITH_RADIO.into_iter().flat_map(|board| {
            let jobs = JOBS.map(|job| Self::Job(board, job));
            jobs.into_iter()
                .chain(EXAMPLES.iter().map(move |example| Self::Example(board, example)))
        });
        field.chain([Self::FullF32, Self::FullF64, Self::Charging]).chain(others)
    }

    /// Every image there is.
    pub fn all() -> impl Iterator<Item = Self> {
        let benches = Board::EMULATED.map(Self::BenchRound).into_iter().chain([Self::BenchQp]);
        Self::nodes().chain(Board::EMULATED.map(Self::CoreTests)).chain(benches)
    }

    /// The image that runs a node and has this [`name`](Self::name).
    pub fn named(name: &str) -> Result<Self, String> {
        Self::nodes().find(|image| image.name() == name).ok_or_else(|| {
            format!(
                "the images are {}",
                Self::nodes().map(Self::name).collect::<Vec<_>>().join(", ")
            )
        })
    }

    /// Where the built images go.
    pub fn folder() -> PathBuf {
        process::target_folder().join("firmware")
    }

    /// Its ELF file, once it is built.
    pub fn path(self) -> PathBuf {
        Self::folder().join(format!("{}.elf", self.name()))
    }

    /// Its file name, without `.elf`.
    pub fn name(self) -> String {
        match self {
            Self::Field(board) => board.to_string(),
            Self::Job(board, name) | Self::Example(board, name) => format!("{board}-{name}"),
            Self::FullF32 => "mps2-an386-f32".to_owned(),
            Self::FullF64 => "mps2-an386-f64".to_owned(),
            Self::Charging => "mps2-an386-charging".to_owned(),
            Self::CoreTests(board) => format!("{board}-tests"),
            Self::BenchQp => "mps2-an386-bench-qp".to_owned(),
            Self::BenchRound(board) => format!("{board}-bench-round"),
        }
    }

    /// The board that it is for.
    pub fn board(self) -> Board {
        match self {
            Self::Field(board)
            | Self::Job(board, _)
            | Self::Example(board, _)
            | Self::CoreTests(board)
            | Self::BenchRound(board) => board,
            Self::FullF32 | Self::FullF64 | Self::Charging | Self::BenchQp => Board::Mps2An386,
        }
    }

    /// Whether it is a radio board's image for another job than a field.
    pub fn is_for_radio_job(self) -> bool {
        matches!(self, Self::Job(..) | Self::Example(..))
    }

    fn is_example(self) -> bool {
        matches!(self, Self::Example(..))
    }

    fn binary(self) -> &'static str {
        match self {
            Self::Field(_) => "field",
            Self::FullF32 | Self::FullF64 => "full",
            Self::Job(_, name) | Self::Example(_, name) => name,
            Self::Charging => "small_charging",
            Self::CoreTests(_) => "core-tests",
            Self::BenchQp => "bench-qp",
            Self::BenchRound(_) => "bench-round",
        }
    }

    /// `cargo VERB` for this image.
    pub fn cargo(self, compiler: &Compiler, verb: &str) -> Command {
        let mut command = compiler.cargo();
        command.args([
            verb,
            "--release",
            "--target",
            self.board().target(),
            if self.is_example() { "--example" } else { "--bin" },
            self.binary(),
        ]);
        command.args(match self {
            Self::CoreTests(_) => ["--package", "core-tests"],
            Self::BenchQp | Self::BenchRound(_) => ["--package", "bench"],
            Self::FullF64 => ["--features", "mps2-an386,f64"],
            Self::Field(_) | Self::Job(..) | Self::Example(..) | Self::FullF32 | Self::Charging => {
                ["--features", self.board().name()]
            }
        });
        let optimization = match self {
            // The micro:bit's node fits its flash only when it is optimized for size alone.
            Self::Field(Board::Microbit) => Some(("proxmesh-firmware", "'z'")),
            Self::BenchRound(Board::Microbit) => Some(("bench", "'z'")),
            // These have flash to spare, and a battery that pays for every instruction.
            Self::Field(board) if board.has_radio() => Some(("proxmesh-firmware", "3")),
            _ => None,
        };
        command.args(optimization.map(|(package, level)| {
            format!("--config=profile.release.package.{package}.opt-level={level}")
        }));
        command
    }

    /// Builds it, and returns the ELF file.
    pub fn build(self, compiler: &Compiler) -> Result<PathBuf> {
        fs::create_dir_all(Self::folder())?;
        // Cargo gives two boards' images one name, so another build must not come before the copy.
        let lock = File::create(Self::folder().join(".lock"))?;
        lock.lock()?;
        self.cargo(compiler, "build").run()?;
        let built = compiler.target_folder().join(self.board().target()).join("release");
        let built = if self.is_example() { built.join("examples") } else { built };
        let elf = self.path();
        // Renamed into place, since an emulator may be loading the last build.
        let fresh = elf.with_extension("new");
        fs::copy(built.join(self.binary()), &fresh)
            .and_then(|_| fs::rename(&fresh, &elf))
            .with_context(|| format!("cannot write {}", elf.display()))?;
        Ok(elf)
    }
}

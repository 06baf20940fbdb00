//! The firmware images, and how each is built.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::board::Board;
use crate::process::{self, Run};
use crate::tools::Compiler;

/// One program for one board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    /// The core's unit tests.
    CoreTests(Board),
}

impl Image {
    /// Every image there is.
    pub fn all() -> impl Iterator<Item = Self> {
        Board::EMULATED.map(Self::CoreTests).into_iter()
    }

    /// Where the built images go.
    pub fn folder() -> PathBuf {
        process::target_folder().join("firmware")
    }

    /// Its file name, without `.elf`.
    pub fn name(self) -> String {
        match self {
            Self::CoreTests(board) => format!("{board}-tests"),
        }
    }

    fn board(self) -> Board {
        match self {
            Self::CoreTests(board) => board,
        }
    }

    fn binary(self) -> &'static str {
        match self {
            Self::CoreTests(_) => "core-tests",
        }
    }

    /// `cargo VERB` for this image.
    pub fn cargo(self, compiler: &Compiler, verb: &str) -> Command {
        let mut command = compiler.cargo();
        command.args([verb, "--release", "--target", self.board().target()]);
        command.args(["--package", "core-tests", "--bin", self.binary()]);
        command
    }

    /// Builds it, and returns the ELF file.
    pub fn build(self, compiler: &Compiler) -> Result<PathBuf> {
        self.cargo(compiler, "build").run()?;
        let built = compiler.target_folder().join(self.board().target()).join("release");
        let elf = Self::folder().join(format!("{}.elf", self.name()));
        fs::create_dir_all(Self::folder())?;
        // Renamed into place, since an emulator may be loading the last build.
        let fresh = elf.with_extension(std::process::id().to_string());
        fs::copy(built.join(self.binary()), &fresh)
            .and_then(|_| fs::rename(&fresh, &elf))
            .with_context(|| format!("cannot write {}", elf.display()))?;
        Ok(elf)
    }
}

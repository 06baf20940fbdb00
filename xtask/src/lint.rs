//! `cargo xtask lint`: formatting, and clippy with warnings denied, on all code for every target.

use anyhow::Result;

use crate::image::Image;
use crate::process::{self, Run};
use crate::tools::Compiler;

const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];

/// Stops at the first finding.
pub fn run() -> Result<()> {
    process::cargo().args(["fmt", "--all", "--check"]).run()?;
    let firmware = process::root().join("firmware");
    process::cargo().current_dir(firmware).args(["fmt", "--all", "--check"]).run()?;
    process::cargo().args(["clippy", "--workspace", "--all-targets"]).args(DENY_WARNINGS).run()?;
    let mut rustdoc = process::cargo();
    rustdoc
        .args(["doc", "--workspace", "--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;
    let compiler = Compiler::get()?;
    Image::all().try_for_each(|image| image.cargo(&compiler, "clippy").args(DENY_WARNINGS).run())
}

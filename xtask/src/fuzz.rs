//! `cargo xtask fuzz`: libFuzzer on the decoders, with stable Rust. It needs a C++ compiler.

use anyhow::Result;

use crate::process::{self, Run};

/// The flags by which the compiler reports coverage to libFuzzer.
const COVERAGE: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

/// What to fuzz, and for how long.
#[derive(clap::Args)]
pub struct Options {
    /// What the node is given.
    #[arg(value_parser = ["frame", "configuration"])]
    target: String,
    /// How long to go on if nothing panics.
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    minutes: u16,
}

/// An input that panics is left in `target/fuzz`.
pub fn run(Options { target, minutes }: &Options) -> Result<()> {
    let folder = process::target_folder().join("fuzz");
    let (seeds, corpus) = (folder.join("seeds"), folder.join("corpus").join(target));
    std::fs::create_dir_all(&corpus)?;
    let example = ["run", "--package", "proxmesh-end-to-end", "--example", "fuzz_seeds"];
    process::cargo().args(example).arg(&seeds).run()?;

    // With a target named, build scripts are spared the flags.
    let mut fuzzer = process::cargo();
    fuzzer.args(["run", "--package=proxmesh-fuzz", "--profile=fuzz", "--features=link"]);
    fuzzer.args(["--target=host-tuple", "--bin", target]);
    fuzzer.env("RUSTFLAGS", COVERAGE).env("PROXMESH_CONFIGURATIONS", seeds.join("configuration"));
    fuzzer.arg("--").arg(corpus).arg(seeds.join(target));
    fuzzer.arg(format!("-artifact_prefix={}/", folder.display()));
    fuzzer.arg(format!("-max_total_time={}", 60 * u32::from(*minutes))).run()
}

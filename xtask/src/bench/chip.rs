//! Runs an image from `firmware/bench` on recorded work, with QEMU counting its instructions.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::board::Board;
use crate::process::{self, Run};
use crate::tools;

/// Where the images expect their input.
const INPUT_ADDRESS: u32 = 0x2_0000;

/// An instruction takes 2 to this power in nanoseconds. That is several ticks of the counter, whose
/// 24 bits then last for 5 million instructions.
const SHIFT: u32 = 7;

/// What an image did with its input, one record per call or round.
pub struct Trace {
    pub instructions: Vec<f64>,
    /// Bytes of state and of stack, at their most.
    pub ram: f64,
    pub results: Vec<Vec<u8>>,
}

impl Trace {
    /// Runs `elf` on `input`, in the input's folder.
    pub fn of(board: Board, elf: &Path, input: &Path) -> Result<Self> {
        let folder = input.parent().context("the input has no folder")?;
        let name = input.file_name().context("the input has no name")?.display();
        let mut qemu = Command::new(tools::qemu()?);
        qemu.args(["-M", board.name(), "-display", "none", "-monitor", "none", "-serial", "none"]);
        qemu.args(["-icount", &format!("shift={SHIFT},sleep=off")]);
        qemu.args(["-semihosting-config", "enable=on,target=native"]);
        qemu.arg("-device").arg(format!("loader,file={name},addr={INPUT_ADDRESS},force-raw=on"));
        qemu.arg("-kernel").arg(elf).current_dir(folder).run()?;
        // The counter runs at 16 or 25 MHz.
        let per_tick = if board == Board::Microbit { 62.5 } else { 40.0 } / f64::from(1 << SHIFT);
        Self::parse(&fs::read(folder.join("output.bin"))?, per_tick)
            .context("a record is cut short")
    }

    fn parse(mut bytes: &[u8], per_tick: f64) -> Option<Self> {
        let mut trace = Self { instructions: Vec::new(), ram: 0.0, results: Vec::new() };
        while !bytes.is_empty() {
            let mut word = || Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?));
            let (ticks, ram, length) = (word()?, word()?, word()?);
            trace.instructions.push((f64::from(ticks) * per_tick).round());
            trace.ram = ram.into();
            trace.results.push(bytes.split_off(..length as usize)?.to_vec());
        }
        Some(trace)
    }

    /// Instructions per record, not counting the first `skipped`.
    pub fn mean_after(&self, skipped: usize) -> f64 {
        let counted = self.instructions.get(skipped..).unwrap_or_default();
        (counted.iter().sum::<f64>() / counted.len() as f64).round()
    }
}

/// Has the simulator record the work that the images replay, into `folder`.
pub fn record_workloads(folder: &Path) -> Result<()> {
    Command::new(workloads()?).arg(folder).run()
}

/// The program `workloads`, built as needed.
pub fn workloads() -> Result<PathBuf> {
    // With the whole workspace's features, the simulator that the tests built serves here too.
    let mut cargo = process::cargo();
    cargo.args(["build", "--quiet", "--workspace", "--bin", "workloads", "--target-dir"]);
    cargo.arg(process::target_folder()).run()?;
    Ok(process::target_folder().join("debug/workloads"))
}

/// A file of `firmware/bench/c`.
pub fn c_source(name: &str) -> PathBuf {
    process::root().join("firmware/bench/c").join(name)
}

/// `arm-none-eabi-gcc -O2` for this board.
pub fn gcc(board: Board) -> Result<Command> {
    let mut gcc = Command::new(tools::gcc()?);
    gcc.args(["-O2", "-mthumb", "-fno-math-errno", "-ffunction-sections", "-fdata-sections"]);
    match board {
        Board::Microbit => gcc.arg("-mcpu=cortex-m0"),
        _ => gcc.args(["-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]),
    };
    Ok(gcc)
}

/// Has `gcc`, which holds a program's sources and flags, link them with the meter into `elf`.
pub fn link(mut gcc: Command, board: Board, elf: &Path) -> Result<()> {
    let ram = if board == Board::Microbit { "16K" } else { "256K" };
    gcc.arg(c_source("meter.c")).arg("-T").arg(c_source("link.ld"));
    gcc.args(["-nostartfiles", &format!("-Wl,--gc-sections,--defsym=ram_size={ram}"), "-lm"]);
    gcc.arg("-o").arg(elf).run()
}

/// Fails if `measured` is over its `budget`.
pub fn hold(what: &str, measured: f64, budget: u32) -> Result<()> {
    println!("{what}: {measured} of {budget}");
    ensure!(measured <= budget.into(), "over budget: {what} is {measured}, and may be {budget}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_are_read_whole_or_not_at_all() {
        let bytes = [2, 0, 0, 0, 9, 0, 0, 0, 1, 0, 0, 0, 7, 4, 0, 0, 0, 10, 0, 0, 0, 0, 0, 0, 0];
        let trace = Trace::parse(&bytes, 40.0).unwrap();
        assert_eq!(
            (trace.mean_after(0), trace.ram, trace.results),
            (120.0, 10.0, vec![vec![7], vec![]])
        );
        assert!(Trace::parse(&bytes[..12], 40.0).is_none());
    }

    #[test]
    fn a_budget_fails_one_over_and_on_no_records() {
        assert_eq!(
            [5.0, 6.0, f64::NAN].map(|used| hold("a", used, 5).is_ok()),
            [true, false, false]
        );
    }
}

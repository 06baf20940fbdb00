//! Runs the core's unit tests as firmware under QEMU.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::board::Board;

/// How long one test may take before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// The tests outgrow the micro:bit's 256 KiB of flash. Its RAM, which they must fit, stays 16 KiB.
const LARGER_FLASH: [&str; 2] = ["-global", "nrf51-soc.flash-size=0x400000"];

/// Runs the tests whose names contain `filter`, and returns how many there were.
pub fn run(qemu: &Path, board: Board, elf: &Path, filter: &str) -> Result<usize> {
    println!("\nCore tests on {board} under QEMU");
    let progress = watch(command(qemu, board, elf, filter), |line| println!("{line}"))?;
    ensure!(progress.succeeded, "{} failed on {board}{}", progress.culprit(), progress.hint());
    Ok(progress.passed)
}

/// Whether the test `name` starts and is then seen to fail. Nothing is printed.
pub fn fails(qemu: &Path, board: Board, elf: &Path, name: &str) -> Result<bool> {
    let mut command = command(qemu, board, elf, name);
    command.stderr(Stdio::null());
    let progress = watch(command, |_| ())?;
    Ok(!progress.succeeded && progress.culprit() == name)
}

fn command(qemu: &Path, board: Board, elf: &Path, filter: &str) -> Command {
    let mut command = Command::new(qemu);
    command.args(["-M", board.name(), "-display", "none", "-monitor", "none", "-serial", "none"]);
    // The filter is the image's command line. The colon keeps it from being empty.
    let semihosting = format!("enable=on,target=native,arg=:{}", filter.replace(',', ",,"));
    command.args(["-semihosting-config", &semihosting]).arg("-kernel").arg(elf);
    if board == Board::Microbit {
        command.args(LARGER_FLASH);
    }
    command
}

fn watch(mut command: Command, show: impl Fn(String)) -> Result<Progress> {
    let emulator = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut emulator = emulator.context("cannot start QEMU")?;
    let output = BufReader::new(emulator.stdout.take().context("QEMU has no output")?);
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|l| sender.send(l)));

    let mut progress = Progress::default();
    loop {
        match lines.recv_timeout(PATIENCE) {
            Ok(line) => progress.read(&line).into_iter().for_each(&show),
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                emulator.kill()?;
                emulator.wait()?;
                bail!("{} hangs", progress.culprit());
            }
        }
    }
    progress.succeeded &= emulator.wait()?.success();
    Ok(progress)
}

/// What the image has printed so far.
#[derive(Default)]
struct Progress {
    running: Option<String>,
    passed: usize,
    panicked: bool,
    succeeded: bool,
}

impl Progress {
    /// Takes in a line, and returns what the user should see of it.
    fn read(&mut self, line: &str) -> Option<String> {
        if let Some(name) = line.strip_prefix("start ") {
            self.running = Some(name.to_owned());
            None
        } else if line == "ok" {
            self.passed += 1;
            Some(format!("test {} ... ok", self.running.take()?))
        } else if line == "done" {
            self.succeeded = true;
            None
        } else {
            self.panicked |= line.starts_with("panicked");
            Some(line.to_owned())
        }
    }

    fn culprit(&self) -> &str {
        self.running.as_deref().unwrap_or("the test image")
    }

    fn hint(&self) -> &str {
        if self.panicked { "" } else { " with no panic: a fault, most likely a stack overflow" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_test_that_was_running_is_blamed() {
        let mut progress = Progress::default();
        for line in ["start a", "ok", "start b", "panicked at b.rs:1:1:"] {
            progress.read(line);
        }
        assert_eq!((progress.passed, progress.culprit(), progress.succeeded), (1, "b", false));
        assert_eq!(progress.hint(), "");
    }
}

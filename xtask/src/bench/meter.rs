//! The time and memory that one run of `proxmesh` takes.

use std::process::Command;

use anyhow::{Result, bail};

use super::Bench;
use crate::process::Run;

/// Runs its arguments and prints what they used, which Rust's library cannot tell.
const METER: &str = "
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
elapsed, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(elapsed, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == 'darwin' else 1024))";

pub struct Usage {
    /// Seconds on the clock.
    pub elapsed: f64,
    /// Seconds of all threads.
    pub cpu: f64,
    pub peak_bytes: f64,
}

/// Runs the scenario in the benchmark's folder, on this many threads.
pub fn measure(bench: &Bench, threads: u32, arguments: &[&str]) -> Result<Usage> {
    let mut meter = Command::new("python3");
    meter.args(["-c", METER]).arg(bench.proxmesh()?.get_program());
    meter.args(["run", ".", "--out", "out"]).args(arguments).current_dir(&bench.folder);
    let [elapsed, cpu, peak_bytes] = numbers(meter.env("RAYON_NUM_THREADS", threads.to_string()))?;
    Ok(Usage { elapsed, cpu, peak_bytes })
}

/// The numbers that a command prints.
pub fn numbers<const N: usize>(command: &mut Command) -> Result<[f64; N]> {
    let text = command.read()?;
    let numbers = text.split_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>();
    match numbers.map(TryInto::try_into) {
        Ok(Ok(numbers)) => Ok(numbers),
        _ => bail!("expected {N} numbers, and got {text:?}"),
    }
}

//! The simulator's node updates per second on DPGM, beside tvopt and plain NumPy, and with
//! sealed frames beside plain ones.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::meter::{measure, numbers};
use super::{Bench, Figure};
use crate::tools;

const PEERS: [&str; 3] = ["tvopt==0.2.7", "numpy==2.2.6", "scipy==1.15.3"];
const ROUNDS: u32 = 200_000;

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let python = tools::python("tvopt", &PEERS)?;
    fs::write(bench.folder.join("speed.py"), include_str!("speed.py"))?;
    let script = |task| {
        let mut command = Command::new(&python);
        command.args(["speed.py", task]).env("OPENBLAS_NUM_THREADS", "1");
        command.current_dir(&bench.folder);
        command
    };
    let [nodes] = numbers(&mut script("write"))?;
    let updates_per_second = |is_secure: bool| -> Result<f64> {
        let keys =
            [format!("--set=run.rounds={ROUNDS}"), format!("--set=network.secure={is_secure}")];
        let usage = measure(bench, 1, &keys.each_ref().map(String::as_str))?;
        Ok(nodes * f64::from(ROUNDS) / usage.cpu)
    };
    // The script compares the peers with the estimates of the last run.
    let (sealed, plain) = (updates_per_second(true)?, updates_per_second(false)?);
    let [tvopt, numpy, gap] = numbers(&mut script("measure"))?;
    ensure!(gap < 1e-9, "the three end {gap:e} apart, so they do not run the same iteration");
    Ok(vec![
        Figure::new("DPGM, node updates", plain, "per s").peer("tvopt", tvopt).peer("NumPy", numpy),
        Figure::new("The same with sealed frames", sealed, "per s").peer("plain", plain),
    ])
}

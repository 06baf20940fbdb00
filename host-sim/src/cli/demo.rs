//! `proxmesh demo`.

use super::shared::Simulation;
use super::{Exit, console, run};
use crate::{Result, examples};

/// Run a built-in example on generated data
#[derive(clap::Args)]
#[command(after_help = format!("{}

Examples:
  proxmesh demo
  proxmesh demo locate --set network.loss=0.5 --out lossy", catalogue("Names")))]
pub struct Options {
    /// Which example
    #[arg(default_value = examples::DEFAULT)]
    name: String,
    #[command(flatten)]
    simulation: Simulation,
}

pub fn execute(options: Options) -> Result<Exit> {
    let example = examples::find(&options.name)?;
    let scenario = example.scenario()?.with_overrides(&options.simulation.set)?;
    let title = format!("Demo on generated data: {}", example.summary);
    console::say(&title);
    run::simulate(&title, &scenario, &options.simulation)
}

/// The examples, for `--help`.
pub fn catalogue(heading: &str) -> String {
    let lines = examples::ALL.iter().map(|it| format!("\n  {:<12}{}", it.name, it.summary));
    format!("{heading}:{}", lines.collect::<String>())
}

//! Records what one simulated node does, for `cargo xtask bench` to replay under QEMU.
//!
//! `workloads collection SCENARIO` instead runs the peer of `tree` on a field.

mod collection;
mod programs;
mod pulls;
mod round;
mod words;

use std::ops::ControlFlow;
use std::path::PathBuf;

use proxmesh_common::Warnings;
use proxmesh_deployment::plan::Deployment;
use proxmesh_deployment::run::RunOptions;
use proxmesh_engine::Device;
use proxmesh_tables::scenario::Scenario;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    if let [command, scenario] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..]
        && command == "collection"
    {
        return compare_with_collection(&Scenario::load(scenario, &[])?.with_method("tree")?);
    }
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: workloads FOLDER")?);
    round::write(&folder.join("plain-round"), round::PLAIN)?;
    round::write(&folder.join("shipped-round"), round::SHIPPED)?;
    programs::prox_tracking_lp()?.write(&folder.join("prox-tracking-lp"))?;
    programs::moving_qp().write(&folder.join("moving-qp"))?;
    programs::charging()?.write(&folder.join("charging"))
}

/// Prints a line for each number of floods: that number, frames, bytes and the error.
fn compare_with_collection(scenario: &Scenario) -> Result<()> {
    let deployment = Deployment::plan(scenario, &mut Warnings::new())?;
    for floods in 0..=2 {
        let collection::Cost { frames, bytes, error } = collection::run(&deployment, floods)?;
        println!("{floods} {frames} {bytes} {error}");
    }
    Ok(())
}

fn plan(scenario: &str, files: &[(&str, &str)]) -> Result<Deployment> {
    Ok(Deployment::plan(&Scenario::from_text(scenario, files)?, &mut Warnings::new())?)
}

fn run(deployment: &Deployment, devices: Vec<Box<dyn Device + Send>>) -> Result<()> {
    let progress = &mut |_| ControlFlow::Continue(());
    deployment.run_on(devices, RunOptions { samples: None, progress })?;
    Ok(())
}

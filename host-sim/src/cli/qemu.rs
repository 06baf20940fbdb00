//! `proxmesh qemu`, which `cargo xtask qemu` calls once it has the emulator.

use std::path::PathBuf;
use std::process::Command;

use proxmesh_common::{Error, Result};
use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::Device;
use proxmesh_gateway::board::Firmware;
use proxmesh_tables::NodeName;
use proxmesh_tables::scenario::Scenario;

use super::Exit;
use super::run::simulate_on;
use super::shared::Simulation;

const FULL_BOARD: &str = "mps2-an386";

/// Run a scenario with some or all nodes as firmware under QEMU; see `cargo xtask qemu`
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Options {
    /// A scenario file, or a folder with scenario.toml in it
    scenario: PathBuf,
    /// The board to emulate
    #[arg(long, value_parser = [FULL_BOARD, "microbit"])]
    board: String,
    /// The nodes that run as firmware [default: all]
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    nodes: Option<Vec<NodeName>>,
    /// Another of the board's images, such as mps2-an386-charging
    #[arg(long)]
    image: Option<String>,
    /// The emulator
    #[arg(long, value_name = "PROGRAM", default_value = "qemu-system-arm")]
    qemu: PathBuf,
    /// The folder of the built images
    #[arg(long, value_name = "DIR", default_value = "target/firmware")]
    images: PathBuf,
    /// A program that is first run as `PROGRAM firmware IMAGE`
    #[arg(long, value_name = "PROGRAM")]
    builder: Option<PathBuf>,
    #[command(flatten)]
    simulation: Simulation,
}

pub fn execute(options: Options) -> Result<Exit> {
    let scenario = Scenario::load(&options.scenario, &options.simulation.set)?;
    // Only the image with every method holds `tree`.
    let is_full = options.board == FULL_BOARD && options.image.is_none();
    let scenario = if is_full { scenario } else { scenario.keeping_admm()? };
    let title = format!("{} on {} under QEMU", scenario.path().display(), options.board);
    simulate_on(&title, &scenario, &options.simulation, None, |deployment| {
        options.devices(deployment)
    })
}

impl Options {
    fn devices(&self, deployment: &Deployment) -> Result<Vec<Box<dyn Device + Send>>> {
        let emulated = deployment.members_among(self.nodes.as_deref())?;
        let image = self.image(deployment)?;
        let device = |node| -> Result<Box<dyn Device + Send>> {
            if !emulated.contains(&node) {
                return Ok(deployment.simulated(node));
            }
            Ok(Box::new(Firmware::start(&self.qemu, &self.board, &image, deployment.config(node))?))
        };
        (0..deployment.problem.nodes().len()).map(device).collect()
    }

    /// By default, the image for this board and precision. Whether the network fits it, the board says.
    fn image(&self, deployment: &Deployment) -> Result<PathBuf> {
        let name = match (&self.image, self.board.as_str()) {
            (Some(name), board) if name.starts_with(board) => name.clone(),
            (Some(name), board) => {
                return Err(Error::new(format_args!(
                    "--image: `{name}` is not an image for {board}"
                )));
            }
            (None, FULL_BOARD) => format!("{FULL_BOARD}-{}", deployment.precision),
            (None, board) => board.to_owned(),
        };
        if let Some(builder) = &self.builder {
            let status = Command::new(builder).args(["firmware", &name]).status();
            if !status.is_ok_and(|status| status.success()) {
                return Err(Error::failure(format_args!("cannot build the image {name}")));
            }
        }
        Ok(self.images.join(name + ".elf"))
    }
}

//! `proxmesh provision`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use proxmesh_board::{Channel, Source, store};
use proxmesh_common::{Error, Result};
use proxmesh_gateway::board::{Installer, Port};
use proxmesh_tables::NodeName;
use proxmesh_tables::scenario::Scenario;
use tempfile::NamedTempFile;

use super::shared::seconds;
use super::{Exit, console};

/// Make a flashed board one node of a scenario, through its serial port
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  proxmesh provision lab --node 3 --port /dev/ttyACM0
  proxmesh provision lab --node 4 --port COM3 --channel 15 --sample-period 60")]
pub struct Options {
    /// A scenario file, or a folder with scenario.toml in it
    scenario: PathBuf,
    /// The node that the board becomes
    #[arg(long, value_name = "ID")]
    node: NodeName,
    /// The board's serial port
    #[arg(long, required_unless_present = "file")]
    port: Option<PathBuf>,
    /// Write the bytes for flash to this file instead, as `cargo xtask flash` does
    #[arg(long, conflicts_with = "port")]
    file: Option<PathBuf>,
    /// The IEEE 802.15.4 channel, 11 to 26: the same for every node [default: the lock file's, or 26]
    #[arg(long, value_parser = channel)]
    channel: Option<Channel>,
    /// Seconds from one reading to the next [default: run.rounds rounds, and 60 rounds at most]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    sample_period: Option<Duration>,
    /// Plan afresh and rewrite the lock file; every node then needs provisioning again
    #[arg(long)]
    replan: bool,
    /// Where its readings come from [default: built-in for a field, else serial]
    #[arg(long, value_parser = source())]
    sensor: Option<Source>,
    /// Print the name of the image that can run the node, for `cargo xtask flash`
    #[arg(long, hide = true)]
    name_image: bool,
    /// Let `auto` choose `tree` for a new network: each board then needs the image `tree`
    #[arg(long)]
    allow_tree: bool,
    /// Override a key of the scenario, such as network.round_ms=5000
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn channel(text: &str) -> Result<Channel, &'static str> {
    Channel::try_from(text.parse().unwrap_or(0))
}

/// Reads the name of a source of readings.
pub fn source() -> impl TypedValueParser<Value = Source> {
    let named = |name: String| Source::ALL.into_iter().find(|source| source.name() == name);
    PossibleValuesParser::new(Source::ALL.map(Source::name))
        .map(move |it| named(it).unwrap_or_default())
}

pub fn execute(options: Options) -> Result<Exit> {
    let Options { ref node, channel, sample_period, replan, .. } = options;
    let scenario = Scenario::load(&options.scenario, &options.set)?;
    // A board that is flashed already may hold only ADMM.
    let scenario = if options.allow_tree { scenario } else { scenario.keeping_admm()? };
    let installer = Installer { channel, replan, sample_period, source: options.sensor };
    let (record, _) = console::warned(|warnings| installer.record(&scenario, node, warnings))?;
    if options.name_image {
        console::say(record.image);
    }
    let record = record.bytes;

    if let Some(path) = &options.file {
        let slot = [store::header(0, &record).as_flattened(), &record].concat();
        write_private(path, &slot).map_err(|cause| Error::writing(path, cause))?;
    }
    if let Some(path) = &options.port {
        let (mut port, identity) = Port::open(path)?;
        port.retry(|console| console.provision(&record)).map_err(|fault| port.error(fault))?;
        console::say(format_args!(
            "The {} on {} is now node {node}.",
            identity.board,
            path.display()
        ));
    }
    Ok(Exit::Done)
}

/// Only its owner can read a temporary file, and it keeps that mode under its new name.
fn write_private(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    Ok(file.persist(path).map(drop)?)
}

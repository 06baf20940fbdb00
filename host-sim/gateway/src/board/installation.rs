//! From a scenario to the record that one board keeps in flash, and the image that can run it.

use std::num::NonZeroU32;
use std::time::Duration;

use proxmesh_board::{Channel, CustomParameters, Installation, Source};
use proxmesh_common::{Error, Result, Warnings};
use proxmesh_deployment::plan::{Deployment, TREE};
use proxmesh_deployment::provision::{Provisioner, Request, Target};
use proxmesh_engine::heap::encode;
use proxmesh_math::BuildError;
use proxmesh_node::{Config, ConfigError};
use proxmesh_runtime::{Image, images};
use proxmesh_tables::NodeName;
use proxmesh_tables::scenario::Scenario;

const FIELD: &str = "field";
/// Stands for a firmware of the user's own.
const CUSTOM: &str = "custom";

/// One of the firmware's images.
struct Candidate {
    /// Its binary's name.
    name: &'static str,
    check: fn(&Config<'_>) -> Result<(), ConfigError>,
}

const IMAGES: [Candidate; 8] = [
    Candidate { name: FIELD, check: images::Field::check },
    Candidate { name: "locate", check: images::Locate::check },
    Candidate { name: "regression", check: images::Regression::check },
    Candidate { name: "charging", check: images::Charging::check },
    Candidate { name: "charger", check: images::Charger::check },
    Candidate { name: "program", check: images::Program::check },
    Candidate { name: "resource", check: images::Resource::check },
    Candidate { name: "partitioned", check: images::Partitioned::check },
];

/// What a real board needs that a simulation does not.
pub struct Installer {
    /// If none, that of the boards before it.
    pub channel: Option<Channel>,
    /// Whether to plan afresh, and not within the lock file.
    pub replan: bool,
    /// If none, a reading is taken every `run.rounds` rounds, as in the simulator.
    pub sample_period: Option<Duration>,
    /// If none, the board's own sensor for a field, and the host for any other job that takes readings.
    pub source: Option<Source>,
}

/// What one board is given.
pub struct Record {
    /// An encoded [`Installation`].
    pub bytes: Vec<u8>,
    /// The name of the image that can run it, or `custom`.
    pub image: &'static str,
}

/// How a board runs a node.
pub(crate) struct Fit {
    pub(crate) image: &'static str,
    pub(crate) source: Source,
}

impl Installer {
    /// The record of the node with this id. It is an error if no image can run it.
    pub fn record(
        &self,
        scenario: &Scenario,
        id: &NodeName,
        warnings: &mut Warnings,
    ) -> Result<Record> {
        let target = Target::Board { channel: self.channel.map(u8::from) };
        let request = Request { target, replan: self.replan };
        let accept = |deployment: &Deployment| self.fit(scenario, deployment, id).map(drop);
        let provisioner = Provisioner::new(scenario, request, accept, warnings)?;
        let deployment = provisioner.deployment();
        let Fit { image, source } = self.fit(scenario, deployment, id)?;
        let config = provisioner.config(deployment.member(id)?)?;
        let channel = Channel::try_from(provisioner.channel()).map_err(Error::new)?;

        let period = self.sample_period.unwrap_or(deployment.sample_period());
        let milliseconds = u32::try_from(period.as_millis()).unwrap_or(u32::MAX);
        let sample_period = NonZeroU32::new(milliseconds).unwrap_or(NonZeroU32::MIN);
        let installation = Installation { sample_period, channel, config: &config, source };
        Ok(Record { bytes: encode(&installation), image })
    }

    /// The image and the source of readings for the node with this id.
    pub(crate) fn fit(
        &self,
        scenario: &Scenario,
        deployment: &Deployment,
        id: &NodeName,
    ) -> Result<Fit> {
        let config = deployment.config(deployment.member(id)?);
        let image =
            choose_image(&config, deployment.algorithm).map_err(|Misfit { image, cause }| {
                let method = if image == TREE { TREE } else { "auto" };
                let holds =
                    format!("the {image} image holds `{method}` in f32, and cannot run node");
                Error::in_file(scenario.path(), format!("{holds} {id}: {cause}"))
            })?;
        let job = if image == TREE { &scenario.kind } else { image };
        let source = self.source.unwrap_or_else(|| default_source(deployment, job));
        if matches!(source, Source::BuiltIn | Source::Sht4x) && ![FIELD, CUSTOM].contains(&job) {
            let cause = format!("a thermometer's readings are of no use to the job `{job}`");
            return Err(Error::new(format_args!("--sensor {source}: {cause}")));
        }
        Ok(Fit { image, source })
    }
}

fn default_source(deployment: &Deployment, job: &str) -> Source {
    match job {
        FIELD | CUSTOM => Source::BuiltIn,
        _ if deployment.problem.reading_columns().is_empty() => Source::None,
        _ => Source::Serial,
    }
}

/// Why the image that has a configuration's job cannot run it.
struct Misfit {
    image: &'static str,
    cause: ConfigError,
}

fn choose_image(config: &[u8], algorithm: &str) -> Result<&'static str, Misfit> {
    let config = Config::decode(config).map_err(|cause| Misfit { image: "firmware", cause })?;
    if config.job.code == CustomParameters::CODE {
        return Ok(CUSTOM);
    }
    if algorithm == TREE {
        return images::Tree::check(&config)
            .map(|()| TREE)
            .map_err(|cause| Misfit { image: TREE, cause });
    }
    let mut misfit = Misfit { image: "firmware", cause: ConfigError::Malformed };
    for Candidate { name, check } in IMAGES {
        match check(&config) {
            Ok(()) => return Ok(name),
            Err(
                cause @ (ConfigError::Job(BuildError::Absent { .. }) | ConfigError::Precision(_)),
            ) => {
                misfit.cause = cause;
            }
            Err(cause) => return Err(Misfit { image: name, cause }),
        }
    }
    Err(misfit)
}

//! The driver of a node that runs on this machine's clock.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use proxmesh_common::{Error, Result};
use proxmesh_deployment::provision::Provisioner;
use proxmesh_engine::Device;
use proxmesh_math::solve::SolveError;
use proxmesh_node::{Boot, Config, Micros, Timing};
use proxmesh_problems::Problem;
use proxmesh_tables::NodeName;
use proxmesh_wire::FrameVersion;

use crate::diagnosis::Diagnosis;
use crate::inbox::{Arrival, Senders};
use crate::links::{self, Links};
use crate::recent::Recent;
use crate::sessions::Sessions;
use crate::snapshot::Snapshot;
use crate::{Printer, Readings};

/// The nonces of one session.
const MOST_FRAMES: u64 = u32::MAX as u64;

/// Why a node has stopped.
pub enum Stop {
    /// It has printed all that was asked for, or the reader has gone.
    Done,
    /// Only a new node recovers from this.
    Diverged(SolveError),
}

/// A node that has started, and has sent nothing yet.
pub struct LocalNode {
    /// On the air.
    id: u32,
    problem: Arc<dyn Problem>,
    device: Box<dyn Device>,
    started: Instant,
    senders: Senders,
    /// Held for its lock.
    _sessions: Sessions,
}

impl LocalNode {
    /// Starts the node with this id under a session that the folder `state` has not seen.
    pub fn start(provisioner: &Provisioner, name: &NodeName, state: &Path) -> Result<Self> {
        let deployment = provisioner.deployment();
        deployment.problem.not_simulated().map_or(Ok(()), Err)?;
        let (member, problem) = (deployment.member(name)?, Arc::clone(&deployment.problem));
        let id = problem.nodes()[member];
        let mut sessions = Sessions::open(state, id, name)?;
        if deployment.settings.frame_version != FrameVersion::V1 {
            sessions.mark_version_2()?;
        }
        let config = loop {
            let config = provisioner.config(member)?;
            let credentials = Config::decode(&config).map_err(Error::new)?.credentials;
            if credentials.map_or(Ok(true), |credentials| sessions.claim(credentials.prefix))? {
                break config;
            }
        };
        let mut device = deployment.device(config);
        let entropy = getrandom::u64().map_err(Error::failure)?;
        device.boot(Boot { now: 0, entropy, epoch: Some(0) })?;
        // It listens all the time, but neighbours that sleep have to allow for its late frames.
        device.set_timing(Timing::BRIDGED);
        let senders = match deployment.settings.discovery {
            Some(_) => Senders::All,
            None => {
                let neighbours =
                    device.report()?.neighbours.into_iter().map(|neighbour| neighbour.id);
                Senders::Only(neighbours.chain([id]).collect())
            }
        };
        Ok(Self { id, problem, device, started: Instant::now(), senders, _sessions: sessions })
    }

    /// The nodes that it listens to, and any other with its own id.
    pub fn senders(&self) -> &Senders {
        &self.senders
    }

    /// Runs the node until it has printed all that was asked for, or has diverged.
    pub fn run(
        mut self,
        mut links: Links,
        mut readings: Readings,
        mut printer: Printer,
    ) -> Result<Stop> {
        let (mut diagnosis, mut own_frames) =
            (Diagnosis::new(self.id, self.problem.roster()), Recent::default());
        let (mut frames, mut sent) = (Vec::new(), 0);
        loop {
            // The date is read first, so that a stall cannot make a figure seem newer than it is.
            let (date, now) = (Timestamp::now(), self.started.elapsed());
            readings.feed(now, &mut self.device)?;
            let polled = self.device.poll(micros(now), &mut frames)?;
            sent += frames.len() as u64;
            for frame in frames.drain(..) {
                own_frames.is_new(&frame);
                links.broadcast(self.id, &frame);
            }
            if sent >= MOST_FRAMES {
                return Err(Error::failure("this session has used all its nonces: start again"));
            }
            if let Some(cause @ SolveError::NonFinite) = polled.failure {
                return Ok(Stop::Diverged(cause));
            }
            if now >= printer.due() {
                let report = self.device.report()?;
                diagnosis.update(&report, polled.failure);
                let snapshot =
                    Snapshot::new(date, self.id, self.problem.roster(), &report, polled.failure);
                if printer.print(now, snapshot, &report.estimate).is_break() {
                    return printer.finish().map(|()| Stop::Done);
                }
            }

            let due = Duration::from_micros(polled.deadline).min(readings.due()).min(printer.due());
            let arrivals = links.arrivals(due.saturating_sub(self.started.elapsed()));
            let now = micros(self.started.elapsed());
            for Arrival { frame, .. } in arrivals {
                // A broker, or a list of peers with this machine in it, sends the node's own back.
                // Any other frame under its id is from a second node with that id, which it must hear.
                if links::sender(&frame) != Some(self.id) || !own_frames.contains(&frame) {
                    self.device.receive(now, &frame);
                }
            }
        }
    }
}

fn micros(time: Duration) -> Micros {
    time.as_micros() as Micros
}

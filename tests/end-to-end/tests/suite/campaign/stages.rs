//! The course of a seed's run: recovery from its faults, then perhaps new readings, then perhaps a cut.

use std::ops::ControlFlow;

use proxmesh_deployment::run::RunOptions;
use proxmesh_engine::{Device, Mesh};
use proxmesh_problems::outcome::Status;

use super::case::Case;
use super::faults::END;
use super::states::{Lateness, Referee, Standing};

/// The most that a node may be off, as a share of the largest optimum's norm.
const TOLERANCE: f64 = 1e-3;
/// The least and the most rounds of a stage. Those of the first count from the last fault.
const LEAST_ROUNDS: u64 = 150;
pub const MOST_ROUNDS: u32 = 38_400;
/// A stage ends once its goal has held for this many rounds, so that passing through does not count.
const HOLD: u64 = 32;
/// After a cut, a piece that is neither settled nor close is watched for this many rounds.
const PATIENCE: u64 = 600;

/// How a seed has passed.
#[derive(Clone, Copy, Default)]
pub struct Pass {
    /// The rounds from the last fault until every survivor was close enough, and said `settled`.
    pub recovery: u64,
    /// The pieces that had settled at their own optimum when a cut ended the run.
    pub settled_pieces: usize,
    pub lateness: Lateness,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Recovery,
    NewReadings,
    Cut,
}

/// Runs a seed once, for as long as it takes.
pub fn run(case: &Case) -> Result<Pass, String> {
    let mut course = Course::new(case);
    match course.run(false) {
        // A link that went and came back between two looks is an excuse, but it is costly to watch for.
        Err(_) if course.pass.lateness.is_overdue => Course::new(case).run(true),
        result => result,
    }
}

struct Course<'a> {
    case: &'a Case,
    stage: Stage,
    /// The rounds in which the stage began, its goal last did not hold, and the next look is due.
    began: u64,
    unmet: u64,
    next_look: u64,
    pass: Pass,
}

impl<'a> Course<'a> {
    fn new(case: &'a Case) -> Self {
        let (stage, began, pass) = (Stage::Recovery, END.into(), Pass::default());
        Self { case, stage, began, unmet: began, next_look: 0, pass }
    }

    fn run(&mut self, watches_links: bool) -> Result<Pass, String> {
        // Room for all three stages.
        let deployment = self.case.plan(4 * MOST_ROUNDS).map_err(|error| error.to_string())?;
        let mut referee = Referee::new(self.case, &deployment);
        let mut devices = deployment.all_simulated();
        if watches_links {
            devices = devices.into_iter().map(|it| referee.link_changes.watch(it)).collect();
        }
        let options = RunOptions { samples: None, progress: &mut |_| ControlFlow::Continue(()) };
        let mut failure = None;
        let outcome = deployment
            .run_observed(deployment.mesh(devices), options, None, &mut |mesh| {
                self.after_round(mesh, &mut referee).unwrap_or_else(|cause| {
                    failure = Some(format!("{cause} ({:?}, round {})", self.stage, mesh.round()));
                    ControlFlow::Break(())
                })
            })
            .map_err(|error| error.to_string())?;
        failure.map_or(Ok(()), Err)?;
        match (outcome.status, self.stage) {
            (Status::Ok, Stage::Recovery | Stage::NewReadings) | (Status::Split(_), Stage::Cut) => {
                Ok(self.pass)
            }
            (status, stage) => Err(format!("the run ends with {status:?} ({stage:?})")),
        }
    }

    fn after_round<'r>(
        &mut self,
        mesh: &mut Mesh<dyn Device + Send>,
        referee: &mut Referee<'r>,
    ) -> Result<ControlFlow<()>, String>
    where
        'a: 'r,
    {
        let round = mesh.round();
        if round < self.next_look {
            return Ok(ControlFlow::Continue(()));
        }
        let elapsed = round.saturating_sub(self.began);
        self.next_look = round + 2 + elapsed / 400;
        let reports = mesh.reports().map_err(|error| error.to_string())?;
        let standings = referee.look(round, &reports, mesh.radio_mut());
        self.pass.lateness = referee.lateness;
        referee.lateness.check()?;
        if !self.is_goal_met(&standings, elapsed) {
            self.unmet = round.max(self.began);
        }
        if elapsed >= MOST_ROUNDS.into() {
            // Whether the nodes should have said `settled` by now is for the referee.
            let error = self.error(&standings);
            if self.stage != Stage::Cut && error > TOLERANCE {
                return Err(format!("a node is still off by {error:.1e}"));
            }
        } else if elapsed < LEAST_ROUNDS || round - self.unmet < HOLD {
            return Ok(ControlFlow::Continue(()));
        }
        match self.stage {
            Stage::Recovery => self.pass.recovery = self.unmet - self.began,
            Stage::NewReadings => {}
            Stage::Cut => {
                self.pass.settled_pieces = standings.iter().filter(|it| it.all_settled).count();
            }
        }
        let on = (0..reports.len()).filter(|&node| reports[node].is_some());
        if !on.eq(self.case.network.survivors.iter().copied()) {
            return Err("the nodes that are on are not the survivors".into());
        }
        Ok(self.begin_next(mesh, referee))
    }

    fn is_goal_met(&self, standings: &[Standing], elapsed: u64) -> bool {
        if self.stage != Stage::Cut {
            return self.error(standings) <= TOLERANCE && standings.iter().all(|it| it.all_settled);
        }
        let is_slow = |it: &Standing| elapsed > PATIENCE && it.error > self.case.tolerance() / 10.0;
        standings.iter().all(|it| it.all_settled || is_slow(it))
    }

    /// Relative. Infinite until the survivors are one piece, and have given up the dead.
    fn error(&self, standings: &[Standing]) -> f64 {
        let whole = standings.iter().find(|it| it.is_whole);
        whole.map_or(f64::INFINITY, |it| it.error / self.case.size())
    }

    /// Breaks if the seed has no further stage.
    fn begin_next<'r>(
        &mut self,
        mesh: &mut Mesh<dyn Device + Send>,
        referee: &mut Referee<'r>,
    ) -> ControlFlow<()>
    where
        'a: 'r,
    {
        let (case, round) = (self.case, mesh.round());
        self.stage = match (self.stage, &case.new_readings, &case.cut) {
            (Stage::Recovery, Some(readings), _) => {
                for &node in &case.network.survivors {
                    let device = mesh.device_mut(node);
                    device.begin_sample(round as f64);
                    device.observe(&[readings.values[node]]);
                }
                referee.note_readings(round, &readings.answers);
                Stage::NewReadings
            }
            (Stage::Recovery | Stage::NewReadings, _, Some(nodes)) => {
                mesh.radio_mut().cut(nodes);
                Stage::Cut
            }
            _ => return ControlFlow::Break(()),
        };
        (self.began, self.unmet, self.next_look) = (round, round, round);
        ControlFlow::Continue(())
    }
}

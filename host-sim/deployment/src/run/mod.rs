//! Runs a deployment: readings in, estimates and scores out.

mod live;
mod verdict;

use std::ops::ControlFlow;

use proxmesh_builtin::configured;
use proxmesh_common::{Error, Result};
use proxmesh_engine::{Captured, Device, Mesh, Radio, RadioTime, Report};
use proxmesh_problems::live::Loads;
use proxmesh_problems::outcome::{Edge, Outcome, StateCounts, Status, StepRecord, TracePoint};
use proxmesh_problems::{Judge, Unsolvable};

use self::verdict::Growth;
use crate::plan::Deployment;
use crate::plan::faults::{Fault, Kind};

/// A run with more time steps than this is traced within its first step only.
const STEPS_TRACED_INSIDE: usize = 20;

/// From this many nodes on, a network runs on all cores, and is traced in few rounds.
const LARGE: usize = 512;

/// Takes each frame of a run. An error ends the run.
pub type Sniffer<'a> = Box<dyn FnMut(&Captured) -> Result<()> + 'a>;

/// How to run a deployment.
pub struct RunOptions<'a> {
    /// Stop after this many time steps.
    pub samples: Option<usize>,
    /// Called after each round. A break ends the run, and keeps the steps that are finished.
    pub progress: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

/// Is handed the mesh after each round. A break makes that round the last of a finished run.
pub type Observer<'a> = dyn FnMut(&mut Mesh<dyn Device + Send>) -> ControlFlow<()> + 'a;

/// How far a run has come, in rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The rounds that have run.
    pub done: u64,
    /// All that will.
    pub total: u64,
}

impl Deployment {
    /// Runs every node in this process.
    pub fn run(&self, options: RunOptions<'_>) -> Result<Outcome> {
        self.run_on(self.all_simulated(), options)
    }

    /// A device in this process for each of the problem's nodes.
    pub fn all_simulated(&self) -> Vec<Box<dyn Device + Send>> {
        (0..self.problem.nodes().len()).map(|node| self.simulated(node)).collect()
    }

    /// A device that runs this node in this process.
    pub fn simulated(&self, node: usize) -> Box<dyn Device + Send> {
        self.device(self.config(node))
    }

    /// A device in this process that boots from one of this deployment's configurations.
    pub fn device(&self, config: Vec<u8>) -> Box<dyn Device + Send> {
        configured(config, self.precision)
    }

    /// Runs on these devices: one for each of the problem's nodes, holding that node's configuration.
    pub fn run_on(
        &self,
        devices: Vec<Box<dyn Device + Send>>,
        options: RunOptions<'_>,
    ) -> Result<Outcome> {
        self.run_in(self.mesh(devices), options, None)
    }

    /// The network's links, under the scenario's conditions.
    pub fn radio(&self) -> Radio {
        Radio::new(self.topology.clone(), self.seed).under(self.conditions)
    }

    /// Such devices on those links, none of which has started.
    pub fn mesh(&self, devices: Vec<Box<dyn Device + Send>>) -> Mesh<dyn Device + Send> {
        Mesh::new(devices, self.radio(), self.settings.period)
    }

    /// Runs such a mesh, and hands every frame that goes on the air to the `sniffer`, if there is one.
    pub fn run_in<'a>(
        &'a self,
        mesh: Mesh<dyn Device + Send>,
        options: RunOptions<'_>,
        sniffer: Option<Sniffer<'a>>,
    ) -> Result<Outcome> {
        self.run_observed(mesh, options, sniffer, &mut |_| ControlFlow::Continue(()))
    }

    /// The same, with an observer.
    pub fn run_observed<'a>(
        &'a self,
        mesh: Mesh<dyn Device + Send>,
        options: RunOptions<'_>,
        sniffer: Option<Sniffer<'a>>,
        observer: &mut Observer<'_>,
    ) -> Result<Outcome> {
        self.problem.not_simulated().map_or(Ok(()), Err)?;
        let steps = self.problem.steps().min(options.samples.unwrap_or(usize::MAX));
        let mut run = Run {
            deployment: self,
            mesh,
            observer,
            judge: self.problem.judge(),
            loads: self.problem.live().map(|site| site.loads()),
            must_repeat: false,
            awake_since: vec![None; self.problem.nodes().len()],
            faults: &self.faults,
            latecomers: Vec::new(),
            dropped_before: 0,
            is_solved: None,
            next_trace: 1,
            halfway: vec![RadioTime::default(); self.problem.nodes().len()],
            total: steps as u64 * u64::from(self.rounds),
            growth: Growth::default(),
            outcome: Outcome::default(),
            sniffer,
        };
        if run.sniffer.is_some() {
            run.mesh.start_capture();
        }
        run.mesh.set_timing(self.power.timing);
        for &node in &self.members {
            match run.mesh.first_round(node) {
                0 => run.boot(node, 0)?,
                _ => run.latecomers.push(node),
            }
        }
        for step in 0..steps {
            if run.step(step, steps, options.progress)?.is_break() {
                break;
            }
        }
        run.finish()
    }
}

struct Run<'a, 'o> {
    deployment: &'a Deployment,
    observer: &'o mut Observer<'o>,
    mesh: Mesh<dyn Device + Send>,
    judge: Box<dyn Judge + 'a>,
    /// What the nodes control, under a hard limit. It gives them their readings.
    loads: Option<Box<dyn Loads + 'a>>,
    /// Whether a node or a time step has started since it last did.
    must_repeat: bool,
    awake_since: Vec<Option<usize>>,
    /// Those that are still to strike.
    faults: &'a [Fault],
    /// The nodes that have not yet been switched on, and that no fault has switched off.
    latecomers: Vec<usize>,
    /// The frames that nodes had dropped when they lost their counters.
    dropped_before: u64,
    /// Whether the judge has a solution for the present readings; `None` until it has tried.
    is_solved: Option<bool>,
    next_trace: u64,
    total: u64,
    /// How the nodes had used their radios when half of the rounds had run.
    halfway: Vec<RadioTime>,
    growth: Growth,
    outcome: Outcome,
    sniffer: Option<Sniffer<'a>>,
}

impl Run<'_, '_> {
    fn boot(&mut self, node: usize, step: usize) -> Result<()> {
        let id = self.deployment.problem.name(node);
        self.mesh.boot(node).map_err(|error| match error.exit_status() {
            2 => Error::new(format_args!("node {id}: {error}")),
            _ => Error::failure(format_args!("node {id}: {error}")),
        })?;
        (self.awake_since[node], self.is_solved) = (Some(step), None);
        Ok(())
    }

    fn halt(&mut self, node: usize) -> Result<()> {
        self.latecomers.retain(|&late| late != node);
        if self.mesh.is_on(node) {
            self.dropped_before += dropped(&[Some(self.mesh.device_mut(node).report()?)]);
            self.mesh.halt(node);
            (self.awake_since[node], self.is_solved) = (None, None);
        }
        Ok(())
    }

    /// Brings on the late starts and the faults that are due before the next round.
    fn strike(&mut self, step: usize) -> Result<()> {
        let is_due = |node: &mut usize| self.mesh.first_round(*node) <= self.mesh.round();
        for node in self.latecomers.extract_if(.., is_due).collect::<Vec<_>>() {
            self.start(node, step)?;
        }
        let due = self.faults.partition_point(|fault| fault.round <= self.mesh.round());
        for Fault { kind, nodes, .. } in self.faults.split_off(..due).unwrap_or_default() {
            match kind {
                Kind::Cut => self.mesh.radio_mut().cut(nodes),
                Kind::Heal => self.mesh.radio_mut().heal(nodes),
                Kind::Off => nodes.iter().try_for_each(|&node| self.halt(node))?,
                Kind::On => nodes.iter().try_for_each(|&node| self.start(node, step))?,
                Kind::Reboot => {
                    nodes.iter().try_for_each(|&node| self.halt(node))?;
                    nodes.iter().try_for_each(|&node| self.start(node, step))?;
                }
            }
        }
        Ok(())
    }

    /// Starts a node that is off. Like a real one, it reads its sensor at once.
    fn start(&mut self, node: usize, step: usize) -> Result<()> {
        if !self.mesh.is_on(node) {
            self.boot(node, step)?;
            self.feed(node, step);
        }
        Ok(())
    }

    fn feed(&mut self, node: usize, step: usize) {
        let (problem, device) = (&self.deployment.problem, self.mesh.device_mut(node));
        device.begin_sample(problem.seconds(step));
        if self.loads.is_none() {
            problem.readings(step, node, &mut |reading| device.observe(reading));
        }
        (self.is_solved, self.must_repeat) = (None, true);
    }

    fn live(&self) -> Vec<usize> {
        self.deployment.members.iter().copied().filter(|&node| self.mesh.is_on(node)).collect()
    }

    fn step(
        &mut self,
        step: usize,
        steps: usize,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        self.live().into_iter().for_each(|node| self.feed(node, step));
        for left in (0..self.deployment.rounds).rev() {
            if self.mesh.round() == self.total / 2 {
                self.halfway = self.mesh.radio_time();
            }
            self.strike(step)?;
            let Deployment { members, settings, .. } = self.deployment;
            if let Some(loads) = &mut self.loads {
                live::inform(
                    &mut **loads,
                    &mut self.mesh,
                    members,
                    std::mem::take(&mut self.must_repeat),
                );
            }
            if self.is_large() {
                self.mesh.run_round_on(rayon::current_num_threads())?;
            } else {
                self.mesh.run_round()?;
            }
            if let Some(sniffer) = &mut self.sniffer {
                self.mesh.captured().iter().try_for_each(sniffer)?;
            }
            if let Some(loads) = &mut self.loads {
                live::obey(&mut **loads, &mut self.mesh, members, settings.period)?;
            }
            let round = self.mesh.round();
            if let Some((node, cause)) = self.mesh.failure() {
                self.outcome.status =
                    verdict::of_failure(self.deployment.problem.name(node), round, cause);
                return Ok(ControlFlow::Break(()));
            }
            let is_stopped = (self.observer)(&mut self.mesh).is_break();
            if is_stopped {
                self.total = round;
            }
            let ends_step = left == 0 || is_stopped;
            if ends_step
                || (round >= self.next_trace && (step == 0 || steps <= STEPS_TRACED_INSIDE))
            {
                let mut record = self.inspect(step)?;
                if let Some(status) = self.growth.check(&record, round, round == self.total) {
                    self.outcome.status = status;
                    return Ok(ControlFlow::Break(()));
                }
                if ends_step {
                    let is_anyone_on = record.estimates.iter().any(Option::is_some);
                    record.misfit =
                        is_anyone_on.then(|| self.judge.end_step(&record.estimates)).flatten();
                    self.outcome.steps.push(record);
                }
            }
            if progress(Progress { done: round, total: self.total }).is_break() || is_stopped {
                self.outcome.interrupted = round < self.total;
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn is_large(&self) -> bool {
        self.awake_since.len() >= LARGE
    }

    /// Scores the nodes as they are now, and adds that to the trace.
    fn inspect(&mut self, step: usize) -> Result<StepRecord> {
        let reports = self.mesh.reports()?;
        let mut traffic = self.mesh.traffic();
        traffic.frames_dropped = self.dropped_before + dropped(&reports);
        let health: Vec<_> = reports.iter().map(|report| report.as_ref()?.health).collect();
        let estimates: Vec<_> = reports.into_iter().map(|report| Some(report?.estimate)).collect();
        let is_solved = self.solve(step);
        let score = is_solved.then(|| self.judge.score(&estimates));
        let round = self.mesh.round();
        let states = StateCounts::of(&health);
        self.outcome.trace.push(TracePoint { round, step, score, traffic, states });
        // Dense at first, for a logarithmic axis, and then evenly spaced.
        let gap = if self.is_large() { round / 3 } else { (round / 30).min(self.total / 300) };
        self.next_trace = round + 1 + gap;
        Ok(StepRecord {
            estimates,
            health,
            central: is_solved.then(|| self.judge.solution(0).to_vec()),
            score,
            misfit: None,
        })
    }

    fn solve(&mut self, step: usize) -> bool {
        *self.is_solved.get_or_insert_with(|| {
            let solved = self.judge.solve(step, &self.awake_since);
            self.outcome.status = match &solved {
                // One step of many that cannot be judged is only left out of the figures.
                Err(Unsolvable::Undecided) if self.deployment.problem.steps() == 1 => {
                    Status::Undecided("the central solver failed on it".into())
                }
                Ok(())
                | Err(Unsolvable::Undetermined | Unsolvable::NotConvex | Unsolvable::Undecided) => {
                    Status::Ok
                }
                Err(Unsolvable::Infeasible(cause)) => Status::Infeasible(cause.clone()),
                Err(Unsolvable::Unbounded) => {
                    Status::Diverged("the total cost has no lower bound".into())
                }
            };
            self.outcome.unsolvable = solved.err();
            self.outcome.unsolvable.is_none()
        })
    }

    fn finish(mut self) -> Result<Outcome> {
        let reports = self.mesh.reports()?;
        self.outcome.rounds = self.mesh.round();
        self.outcome.traffic = self.mesh.traffic();
        self.outcome.traffic.frames_dropped = self.dropped_before + dropped(&reports);
        self.outcome.radio_time = self.mesh.radio_time();
        let halves = self.outcome.radio_time.iter().zip(&self.halfway);
        self.outcome.late_radio_time = halves.map(|(whole, early)| whole.since(early)).collect();
        self.outcome.delivery = self.loads.map(Loads::finish);
        // The nodes go first, so that what follows adds nothing to the peak of memory.
        let radio = self.mesh.into_radio();
        self.outcome.edges = edges(self.deployment, &reports);
        if self.outcome.status == Status::Ok && !self.outcome.interrupted {
            let is_open = |from, to| radio.is_open(from, to);
            let split = verdict::of_split(self.deployment, &reports, &is_open);
            self.outcome.status = split.unwrap_or(Status::Ok);
        }
        let last = self.outcome.steps.last().map(|step| &step.estimates);
        let has_answer = matches!(self.outcome.status, Status::Ok | Status::Undecided(_));
        if let Some(estimates) = last.filter(|of| has_answer && of.iter().any(Option::is_some)) {
            self.outcome.review = self.judge.review(estimates);
        }
        Ok(self.outcome)
    }
}

fn dropped(reports: &[Option<Report>]) -> u64 {
    reports.iter().flatten().map(|report| u64::from(report.counters.dropped())).sum()
}

/// The pairs in which at least one node has the other in its table.
fn edges(deployment: &Deployment, reports: &[Option<Report>]) -> Vec<Edge> {
    let ids = deployment.problem.nodes();
    let mut arcs = Vec::new();
    for (node, report) in reports.iter().enumerate() {
        let neighbours = report.iter().flat_map(|report| &report.neighbours);
        let others = neighbours.filter_map(|neighbour| ids.binary_search(&neighbour.id).ok());
        arcs.extend(others.filter(|&other| reports[other].is_some()).map(|other| Edge {
            low: node.min(other),
            high: node.max(other),
            delivery: deployment.topology.delivery(other, node),
        }));
    }
    arcs.sort_by_key(|arc| [arc.low, arc.high]);
    let mean = |pair: &[Edge]| Edge {
        delivery: pair.iter().map(|arc| arc.delivery).sum::<f64>() / pair.len() as f64,
        ..pair[0]
    };
    arcs.chunk_by(|a, b| [a.low, a.high] == [b.low, b.high]).map(mean).collect()
}

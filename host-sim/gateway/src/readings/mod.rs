//! Where a node's readings come from, and when it gets them.

mod form;
mod stream;

use std::path::Path;
use std::sync::mpsc::Receiver;
use std::time::Duration;
use std::vec;

use proxmesh_common::{Error, Result, Warnings};
use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::Device;
use proxmesh_problems::Problem;
use proxmesh_tables::limits::MAX_FILE_BYTES;
use proxmesh_tables::{NodeName, Time, TimeStyle, TimelineBuilder, read_bytes};

use self::form::{Entry, Form, Reading};

/// What takes a node's readings: the node, or the way to its board.
pub(crate) trait Sink {
    /// A time step starts, at these seconds on the readings' clock.
    fn begin_sample(&mut self, seconds: f64);
    /// One reading of that step.
    fn observe(&mut self, reading: &[f64]);
}

impl Sink for Box<dyn Device> {
    fn begin_sample(&mut self, seconds: f64) {
        Device::begin_sample(&mut **self, seconds);
    }

    fn observe(&mut self, reading: &[f64]) {
        Device::observe(&mut **self, reading);
    }
}

/// One node's readings.
pub struct Readings {
    source: Source,
    period: Duration,
    /// On the node's clock.
    due: Duration,
}

enum Source {
    /// A step in each period. The last one stands for good.
    Recorded(vec::IntoIter<Step>),
    Live(Live),
}

struct Step {
    /// On the readings' own clock.
    seconds: f64,
    readings: Vec<Reading>,
}

/// Rows that count as they come, and grow old by the node's clock.
struct Live {
    entries: Receiver<Result<Entry>>,
    rows_add_up: bool,
    /// The `time` of the step that further rows may join.
    open_step: Option<Time>,
    /// Whether steps go by this machine's date and time, as a tariff does.
    is_dated: bool,
}

impl Readings {
    /// The readings of the node with this id: from `table`, or standard input if that is `-`, or else
    /// from the scenario's own. A time step lasts `period`, or else the deployment's.
    pub fn of_node(
        deployment: &Deployment,
        id: &NodeName,
        table: Option<&Path>,
        period: Option<Duration>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (problem, member) = (&*deployment.problem, deployment.member(id)?);
        let period = period.unwrap_or(deployment.sample_period());
        match table {
            Some(path) => Self::open(path, problem, member, period, warnings),
            None => Ok(Self::of_problem(problem, member, period)),
        }
    }

    /// The node's rows in the scenario's own table.
    fn of_problem(problem: &dyn Problem, member: usize, period: Duration) -> Self {
        let step = |step| {
            let mut readings = Vec::new();
            problem.readings(step, member, &mut |reading| readings.push(reading.into()));
            Step { seconds: problem.seconds(step), readings }
        };
        Self::recorded((0..problem.steps()).map(step).collect(), period)
    }

    /// Its rows in another table, or on standard input if the path is `-`.
    fn open(
        path: &Path,
        problem: &dyn Problem,
        member: usize,
        period: Duration,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (mut form, id) = (Form::of(problem, member)?, problem.nodes()[member]);
        if path == Path::new("-") {
            let rows_add_up = form.rows_add_up();
            let tariff_start = problem.live().and_then(|site| site.tariff_start());
            let style = tariff_start.map_or(TimeStyle::Seconds, Time::style);
            if style == TimeStyle::Local {
                warnings.warn(
                    "`problem.start` has no time zone, so the prices go by UTC; give it one, as in \
                     2025-03-10T12:00:00+01:00",
                );
            }
            let (entries, is_dated) = (stream::start(form)?, style != TimeStyle::Seconds);
            let live = Live { entries, rows_add_up, open_step: None, is_dated };
            return Ok(Self { source: Source::Live(live), period, due: Duration::ZERO });
        }
        let bytes =
            read_bytes(path, MAX_FILE_BYTES).map_err(|cause| Error::in_file(path, cause))?;
        let (mut table, mut columns) = form.open(path, &bytes, 1, warnings)?;
        drop(bytes);
        let (mut timeline, mut untimed) = (TimelineBuilder::new(&table, None), Time::ZERO);
        while let Some(row) = table.next_row()? {
            let Entry { time, is_own, reading, doubt } = form.read(&row, &mut columns)?;
            doubt.into_iter().for_each(|doubt| warnings.warn(doubt));
            match reading {
                Some(reading) => timeline.push(&row, time.unwrap_or(untimed), id, reading)?,
                // Other nodes' times too, so that nodes which share a file keep the same pace.
                None if is_own || time.is_some() => timeline.mark(time.unwrap_or(untimed)),
                None => (),
            }
            if is_own && !form.rows_add_up() {
                untimed = untimed.plus(period.as_secs_f64());
            }
        }
        table.finish(warnings);
        let timeline = timeline.finish();
        if timeline.entries().is_empty() {
            let id = problem.name(member);
            warnings.warn(table.error(format_args!("node {id} has no reading, and only relays")));
        }
        let steps = timeline.steps().map(|step| Step {
            seconds: step.time.seconds(),
            readings: step.entries.iter().map(|entry| entry.value.clone()).collect(),
        });
        Ok(Self::recorded(steps.collect(), period))
    }

    fn recorded(steps: Vec<Step>, period: Duration) -> Self {
        Self { source: Source::Recorded(steps.into_iter()), period, due: Duration::ZERO }
    }

    /// When [`feed`](Self::feed) is next needed. Call it also before each poll.
    pub(super) fn due(&self) -> Duration {
        self.due
    }

    /// Gives the node what is due. Never waits.
    pub(super) fn feed(&mut self, now: Duration, node: &mut dyn Sink) -> Result<()> {
        match &mut self.source {
            Source::Recorded(steps) => {
                // After a stall it catches up, to stay level with nodes that started with it.
                while now >= self.due {
                    let Some(Step { seconds, readings }) = steps.next() else {
                        self.due = Duration::MAX;
                        break;
                    };
                    node.begin_sample(seconds);
                    readings.iter().for_each(|reading| node.observe(reading));
                    self.due += self.period;
                }
            }
            Source::Live(live) => {
                if live.feed(now, node)? {
                    self.due = now + self.period;
                } else if now >= self.due {
                    // An empty step, in which readings that are too old go.
                    node.begin_sample(live.seconds(now));
                    (live.open_step, self.due) = (None, now + self.period);
                }
            }
        }
        Ok(())
    }
}

impl Live {
    /// The time on the readings' clock.
    fn seconds(&self, now: Duration) -> f64 {
        if self.is_dated {
            jiff::Timestamp::now().as_duration().as_secs_f64()
        } else {
            now.as_secs_f64()
        }
    }

    /// Says whether any reading has come.
    fn feed(&mut self, now: Duration, node: &mut dyn Sink) -> Result<bool> {
        let mut has_come = false;
        for entry in self.entries.try_iter().take(stream::QUEUE) {
            let entry = entry?;
            let Some(reading) = entry.reading else { continue };
            let step = Some(entry.time.unwrap_or(Time::ZERO));
            if std::mem::replace(&mut self.open_step, step) != step || !self.rows_add_up {
                node.begin_sample(self.seconds(now));
            }
            node.observe(&reading);
            has_come = true;
        }
        Ok(has_come)
    }
}

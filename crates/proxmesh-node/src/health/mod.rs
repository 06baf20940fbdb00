//! Whether the node's answer can be trusted. `docs/states.md` gives the rules.

mod flood;
mod jump;
mod progress;

use core::fmt;

use proxmesh_jobs::Job;
use proxmesh_math::{CapacityError, Real, Storage};
use proxmesh_methods::Method;
use proxmesh_wire::{Body, Probe, Residual, Section, Severity};
use serde::{Deserialize, Serialize};

use self::flood::Flood;
use self::progress::Progress;
use crate::{Micros, Settings};

/// A node that sends probes puts one in place of its status in one turn of this many.
const PROBE_PERIOD: u8 = 4;

/// What a node makes of its answer, from what it has heard.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Health {
    /// Whether the answer can be trusted.
    pub state: State,
    /// How far the worst node that it has lately heard of may be from the answer, in the user's units.
    ///
    /// It is an estimate from how fast nodes move and how far they are apart, and usually too high.
    pub residual: f32,
    /// The seconds since this node's own latest reading, to within a round. `None` if it has had none.
    pub reading_age: Option<f32>,
}

/// Whether a node's answer can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum State {
    /// No node that it can reach has a fresh reading.
    NoData,
    /// Some node that it can reach may be further from the answer than the tolerance.
    Settling,
    /// All nodes that it can reach agree, and have come to rest.
    Settled,
    /// Some nodes have stopped coming closer while still apart, or two have the same id.
    Conflict,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NoData => "no-data",
            Self::Settling => "settling",
            Self::Settled => "settled",
            Self::Conflict => "conflict",
        })
    }
}

/// What the node itself knows to be wrong, whatever its residual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Troubles {
    /// Its latest step failed.
    pub(crate) has_failed: bool,
    /// It hears two nodes with one id.
    pub(crate) hears_twins: bool,
    /// Its answer may rest, and still lack the readings of nodes that are finding their way to the root.
    pub(crate) is_mending: bool,
}

/// What has happened to a job's readings.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ReadingChange {
    /// A time step has begun, in which the readings of any node may have changed.
    TimeStep,
    /// It has taken one, in the round that began at this time.
    Taken { round_start: Micros },
    /// It no longer holds any.
    Dropped,
}

/// Works out a node's [`Health`].
pub(crate) struct HealthMonitor<T: Real, S: Storage> {
    progress: Progress<T, S>,
    flood: Flood,
    /// The projection of the node's point, if neighbours compare their points by probes.
    projection: Option<f32>,
    turns: u8,
    /// Whether this turn's status or probe is still to go out.
    is_due: bool,
    /// See [`Troubles::is_mending`].
    is_mending: bool,
    /// The start of the round in which the node's latest reading came.
    reading_time: Option<Micros>,
}

impl<T: Real, S: Storage> HealthMonitor<T, S> {
    pub(crate) fn new(
        settings: &Settings,
        method: &impl Method<T>,
        job: &mut impl Job<T>,
    ) -> Result<Self, CapacityError> {
        // In a partitioned problem each node's point has other entries, so probes would never agree.
        let has_probes = method.disagreement().is_none() && job.cost().stack().is_none();
        Ok(Self {
            progress: Progress::new(settings.tolerance, method.estimate(), job)?,
            flood: Flood::new(
                settings.tolerance,
                settings.flood_rounds,
                job.has_reading() != Some(false),
            ),
            projection: has_probes.then(|| project(method.estimate())),
            turns: 0,
            is_due: false,
            is_mending: false,
            reading_time: None,
        })
    }

    /// The job's readings are about to change.
    pub(crate) fn before_readings(&mut self, method: &impl Method<T>, job: &mut impl Job<T>) {
        self.progress.before_readings(method.estimate(), job);
    }

    /// They have changed in this way.
    pub(crate) fn after_readings(
        &mut self,
        change: ReadingChange,
        method: &impl Method<T>,
        job: &mut impl Job<T>,
    ) {
        match change {
            ReadingChange::TimeStep => {}
            ReadingChange::Taken { round_start } => self.reading_time = Some(round_start),
            ReadingChange::Dropped => self.reading_time = None,
        }
        self.progress.after_readings(method.estimate(), job);
    }

    /// Takes in a fresh frame from a neighbour.
    #[inline]
    pub(crate) fn hear(&mut self, body: &Body<'_>) {
        if let Some(status) = body.status {
            self.flood.hear(status);
        }
        if let (Some(probe), Some(own)) = (body.probe, self.projection) {
            let gap = (probe.value() - own).abs() - Probe::ROUNDING * own.abs();
            self.progress.note_gap(gap);
        }
    }

    /// The node's turn has come, and its method has not yet taken the step.
    pub(crate) fn begin_turn(&mut self, method: &impl Method<T>) {
        if let Some(gap) = method.disagreement() {
            self.progress.note_gap(gap.to_f32());
        }
        self.progress.use_readings();
        self.is_due = true;
    }

    /// The section for the first frame of a turn.
    pub(crate) fn take_section(&mut self, method: &impl Method<T>) -> Option<Section<'static>> {
        core::mem::take(&mut self.is_due).then(|| {
            match self.projection.filter(|_| self.turns.is_multiple_of(PROBE_PERIOD)) {
                Some(_) => Some(project(method.estimate())).filter(|value| value.is_finite()),
                None => None,
            }
            .map_or(Section::Status(self.flood.status()), |it| Section::Probe(Probe::new(it)))
        })
    }

    /// A frame with that section has gone out.
    pub(crate) fn sent(&mut self) {
        self.turns = self.turns.wrapping_add(1);
    }

    /// A round has passed.
    pub(crate) fn tick(
        &mut self,
        method: &impl Method<T>,
        job: &mut impl Job<T>,
        troubles: Troubles,
    ) {
        let mut own: Severity = self.progress.tick(method.estimate(), job);
        if troubles.has_failed {
            own.residual = Residual::LARGEST;
        }
        self.is_mending = troubles.is_mending;
        own.is_conflict |= troubles.hears_twins;
        self.flood.tick(own, job.has_reading() != Some(false), method.pace());
        if let Some(projection) = &mut self.projection {
            *projection = project(method.estimate());
        }
    }

    /// In the round that began at `round_start`.
    pub(crate) fn health(&self, round_start: Micros) -> Health {
        let age = |time| round_start.saturating_sub(time) as f32 * 1e-6;
        Health {
            state: match self.flood.state() {
                State::Settled if self.is_mending || self.progress.is_in_doubt() => State::Settling,
                state => state,
            },
            residual: self.flood.residual(),
            reading_age: self.reading_time.map(age),
        }
    }
}

/// Σ w_k x_k. The weights lie between ½ and 1 in magnitude, and follow no pattern that the difference
/// of two points is likely to share.
fn project<T: Real>(point: &[T]) -> f32 {
    let (mut sum, mut bits) = (0.0, 0u32);
    for value in point {
        bits = bits.wrapping_add(0x9e37_79b9);
        let weight = f32::from_bits(bits & 1 << 31 | 0.5f32.to_bits() | bits << 1 >> 9);
        sum += weight * value.to_f32();
    }
    sum
}

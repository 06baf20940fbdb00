//! How far this node may be from the answer, by how fast it moves and how far it is from its neighbours.

use proxmesh_jobs::Job;
use proxmesh_math::vector::{copy, distance};
use proxmesh_math::{Buffer, CapacityError, Real, Smooth, Storage};
use proxmesh_wire::{Residual, Severity};

use super::jump::has_jumped;

/// Movement is measured once in this many rounds.
const CHECK_PERIOD: u16 = 4;
/// Speed is a mean over a window, which grows while the node is calm. A longer one averages out
/// rounding, and the circling of a linear program, but notices a rest later.
const SHORTEST_WINDOW: u16 = 8;
const LONGEST_WINDOW: u16 = 256;
/// For this many rounds after a time step, the node is taken to be following readings that change.
const TRACKING: u16 = 64;
/// The residual is how far the node would move at its present speed within a horizon. That is short
/// while it is tracking, when movement tells of the new readings, and then grows to catch a slow drift.
const SHORTEST_HORIZON: f32 = 16.0;
const LONGEST_HORIZON: f32 = 4096.0;
/// Small gaps add up along a path, so a gap counts for this share of the horizon.
const GAP_SHARE: f32 = 1.0 / 128.0;
/// A node is in conflict once it has been at rest and apart from a neighbour for this many rounds.
const STALL: u16 = 128;
/// It is at rest while it moves less than this share of that gap in a round.
const REST: f32 = 1.0 / 512.0;
/// After a jump in its readings, the node is in doubt for this many checks. The last of them covers a
/// whole period with the new readings.
const DOUBT: u8 = 2;

/// What has become of the node's readings since its point last moved.
#[derive(Clone, Copy, PartialEq)]
enum Readings {
    Same,
    Changed,
    /// They alone would move it by more than the tolerance.
    Jumped,
}

/// The node's own residual. Distances are in the user's units.
pub(super) struct Progress<T: Real, S: Storage> {
    tolerance: f32,
    /// See [`Job::estimate_scale`].
    scale: f32,
    /// The method's point when the window began.
    point: S::Vector<T>,
    /// The same for the plan of a node that shares a resource, whose point is the prices. Any other
    /// node keeps here the gradient from before its readings changed, since RAM is short.
    plan_or_gradient: S::Vector<T>,
    readings: Readings,
    /// The checks that are left before movement tells what a jump has done.
    doubt: u8,
    /// Whether any time step has come after the first round.
    is_online: bool,
    /// The least residual of any window in this time step, and in the one before.
    best: f32,
    last_best: f32,
    /// Rounds since the latest time step, and since the window began.
    age: u16,
    elapsed: u16,
    /// Rounds since the latest time step, or since a window in which it moved by over the tolerance.
    calm: u16,
    /// The largest gap to a neighbour in this window, in the cost's coordinates.
    gap: f32,
    /// The residual that the last whole window ended with, and the larger of that and this window's.
    last_residual: f32,
    residual: Residual,
    /// The gap when the stall began, and the rounds that it has lasted.
    stalled_gap: f32,
    stalled: u16,
}

impl<T: Real, S: Storage> Progress<T, S> {
    pub(super) fn new(
        tolerance: f32,
        point: &[T],
        job: &mut impl Job<T>,
    ) -> Result<Self, CapacityError> {
        let second = job.cost().party().map_or(point.len(), |party| party.plan.len());
        let mut progress = Self {
            tolerance,
            scale: job.estimate_scale() as f32,
            point: Buffer::zeros(point.len())?,
            plan_or_gradient: Buffer::zeros(second)?,
            readings: Readings::Same,
            doubt: 0,
            is_online: false,
            best: f32::INFINITY,
            last_best: f32::INFINITY,
            age: 0,
            elapsed: 0,
            calm: 0,
            gap: 0.0,
            last_residual: 0.0,
            residual: Residual::default(),
            stalled_gap: 0.0,
            stalled: 0,
        };
        progress.begin_window(point, plan_of(job));
        Ok(progress)
    }

    /// The job's readings are about to change.
    pub(super) fn before_readings(&mut self, point: &[T], job: &mut impl Job<T>) {
        if self.readings == Readings::Same && self.has_run() {
            self.readings = Readings::Changed;
            if let Some(cost) = smooth_at(point, job) {
                cost.gradient(point, &mut self.plan_or_gradient);
            }
        }
    }

    /// They have changed, or a time step has begun in which those of other nodes may have.
    pub(super) fn after_readings(&mut self, point: &[T], job: &mut impl Job<T>) {
        if self.readings != Readings::Same {
            let (before, reach) = (&self.plan_or_gradient, T::of_f32(self.tolerance / self.scale));
            let is_jump = |cost| has_jumped::<T, S>(cost, point, before, reach);
            let is_jump = smooth_at(point, job).is_none_or(is_jump);
            self.readings = if is_jump { Readings::Jumped } else { Readings::Changed };
        }
        self.calm = 0;
        self.is_online |= core::mem::take(&mut self.age) > 0;
        if self.best.is_finite() {
            self.last_best = core::mem::replace(&mut self.best, f32::INFINITY);
        }
    }

    /// The node takes a step with the readings that it now has.
    #[inline]
    pub(super) fn use_readings(&mut self) {
        if core::mem::replace(&mut self.readings, Readings::Same) == Readings::Jumped {
            self.doubt = DOUBT;
        }
    }

    /// Whether its readings have jumped, and its residual does not yet tell how far that moves it.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.readings == Readings::Jumped || self.doubt > 0
    }

    fn has_run(&self) -> bool {
        self.is_online || self.age > 0
    }

    /// A neighbour was this far away, in the cost's coordinates.
    #[inline]
    pub(super) fn note_gap(&mut self, gap: f32) {
        if gap > self.gap {
            self.gap = gap;
        }
    }

    /// A round has passed, and left the method at `point`.
    #[inline]
    pub(super) fn tick(&mut self, point: &[T], job: &mut impl Job<T>) -> Severity {
        self.use_readings();
        (self.age, self.elapsed) = (self.age.saturating_add(1), self.elapsed + 1);
        self.calm = self.calm.saturating_add(1);
        if self.elapsed.is_multiple_of(CHECK_PERIOD) {
            self.check(point, plan_of(job));
        }
        Severity { is_conflict: self.stalled >= STALL, residual: self.residual }
    }

    fn check(&mut self, point: &[T], plan: &[T]) {
        self.doubt = self.doubt.saturating_sub(1);
        let moved = distance(point, &self.point) + distance(plan, &self.plan_or_gradient);
        let (moved, gap) = (self.scale * moved.to_f32(), self.scale * self.gap);
        if moved > self.tolerance {
            self.calm = 0;
        }
        let is_tracking = self.is_online && self.age < TRACKING;
        let (window, horizon) = match is_tracking {
            true => (self.elapsed, SHORTEST_HORIZON),
            false => ((self.calm / 6).clamp(SHORTEST_WINDOW, LONGEST_WINDOW), self.horizon()),
        };
        let window = window.max(self.elapsed);
        let mut residual =
            moved * horizon / f32::from(window) + gap * (GAP_SHARE * horizon).max(1.0);
        if self.elapsed < window {
            // A disturbance cuts a long window short, or it would be remembered for two of them.
            if self.last_residual <= self.tolerance && residual > self.tolerance {
                self.calm /= 4;
            }
            self.residual = Residual::above(residual).max(Residual::above(self.last_residual));
            return;
        }
        self.best = self.best.min(residual);
        // Each reading stirs the nodes for some rounds. Unless that moves this one by more than the
        // tolerance, it is judged by how close it came in the step before.
        if moved > self.tolerance {
            (self.best, self.last_best) = (residual, f32::INFINITY);
        } else if is_tracking && moved.is_finite() {
            residual = self.best.min(self.last_best).max(moved);
        }
        (self.last_residual, self.residual) = (residual, Residual::above(residual));
        self.watch_stall(moved, gap);
        self.begin_window(point, plan);
    }

    /// The horizon of a node that is not tracking.
    fn horizon(&self) -> f32 {
        let since = f32::from(self.age.saturating_sub(TRACKING));
        match self.is_online {
            true => (SHORTEST_HORIZON + since * since).min(LONGEST_HORIZON),
            false => LONGEST_HORIZON,
        }
    }

    fn watch_stall(&mut self, moved: f32, gap: f32) {
        let is_apart_at_rest = gap > self.tolerance && moved < REST * gap * f32::from(self.elapsed);
        if is_apart_at_rest && self.stalled > 0 && gap > 0.75 * self.stalled_gap {
            self.stalled = self.stalled.saturating_add(self.elapsed);
        } else {
            (self.stalled_gap, self.stalled) = (gap, is_apart_at_rest.into());
        }
    }

    fn begin_window(&mut self, point: &[T], plan: &[T]) {
        copy(&mut self.point, point);
        copy(&mut self.plan_or_gradient, plan);
        (self.elapsed, self.gap) = (0, 0.0);
    }
}

/// Empty unless the job shares a resource.
fn plan_of<T: Real>(job: &mut impl Job<T>) -> &[T] {
    job.cost().party().map_or(&[], |party| party.plan)
}

/// The job's smooth cost, if that is a function of `point`.
fn smooth_at<'a, T: Real>(point: &[T], job: &'a mut impl Job<T>) -> Option<&'a dyn Smooth<T>> {
    let cost = job.cost();
    (cost.party().is_none() && cost.dimension() == point.len()).then_some(cost.smooth())
}

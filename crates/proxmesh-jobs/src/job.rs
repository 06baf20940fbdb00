//! What a node asks of its job.

use proxmesh_math::consumer::Consumer;
use proxmesh_math::{BuildError, Cost, Real, Recipe};

/// A node's part in one problem: it turns readings into a cost, and x into an estimate.
pub trait Job<T: Real> {
    /// The cost of the readings that the node holds now. With none, the node is a relay.
    fn cost(&mut self) -> &mut dyn Cost<T>;

    /// What draws on a hard limit, for a job that runs with the method `Allowances`.
    fn consumer(&mut self) -> Option<&mut dyn Consumer> {
        None
    }

    /// A time step starts, at `time` seconds on the readings' clock. Readings that are too old go.
    fn begin_sample(&mut self, time: f64) {
        let _ = time;
    }

    /// Takes in one reading of the current time step. A refused reading changes nothing.
    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        let _ = reading;
        Err(ReadingError::Shape)
    }

    /// Drops the readings that it holds, however young, as when the sensor is out of order.
    fn drop_readings(&mut self) {}

    /// The number of values in an estimate.
    fn outputs(&self) -> usize;

    /// Writes the estimate, in the user's units, that the cost's point `x` stands for.
    fn express(&self, x: &[T], estimate: &mut [f64]);

    /// Whether it holds a reading that still counts. `None` if it needs none, or cannot tell.
    fn has_reading(&self) -> Option<bool> {
        None
    }

    /// The most that the answer moves, in the user's units, when x or the plan moves by 1.
    ///
    /// The node's residual and tolerance are in those units.
    fn estimate_scale(&self) -> f64 {
        1.0
    }
}

/// A node can borrow its job.
#[deny(clippy::missing_trait_methods, reason = "a default would hide the job's own")]
impl<T: Real, J: Job<T> + ?Sized> Job<T> for &mut J {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        J::cost(self)
    }

    fn consumer(&mut self) -> Option<&mut dyn Consumer> {
        J::consumer(self)
    }

    fn begin_sample(&mut self, time: f64) {
        J::begin_sample(self, time);
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        J::observe(self, reading)
    }

    fn drop_readings(&mut self) {
        J::drop_readings(self);
    }

    fn has_reading(&self) -> Option<bool> {
        J::has_reading(self)
    }

    fn estimate_scale(&self) -> f64 {
        J::estimate_scale(self)
    }

    fn outputs(&self) -> usize {
        J::outputs(self)
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        J::express(self, x, estimate);
    }
}

/// A job that a stored configuration can describe.
pub trait BuildJob<T: Real>: Job<T> + Sized {
    /// The job with no readings yet.
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError>;
}

/// Why a job refuses a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReadingError {
    /// It has the wrong number of values.
    #[error("the reading has the wrong number of values")]
    Shape,
    /// A value is infinite, NaN or out of range.
    #[error("the reading is out of range")]
    Range,
    /// The job holds as many readings as it has room for.
    #[error("there is no room for another reading")]
    Full,
}

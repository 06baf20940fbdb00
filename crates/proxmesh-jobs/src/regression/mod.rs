//! Fitting one linear model to the rows that all the nodes hold.

mod coordinates;
mod models;
mod penalties;
mod samples;
mod spectrum;

use proxmesh_math::solve::{Budget, ProximalGradient, Solution, coordinate_descent, exact};
use proxmesh_math::summable::Summable;
use proxmesh_math::{Buffer, BuildError, Cost, Packed, Prox, Pull, Real, Recipe, Smooth, Storage};
use serde::{Deserialize, Serialize};

use crate::age::Clock;
use crate::parameters::require;
use crate::{BuildJob, Fit, Job, ReadingError};
use coordinates::Coordinates;
use penalties::Penalties;
use samples::Samples;

/// One node's part in a regression. Weights and bounds are in the user's units.
///
/// The user's unknowns are x = `centre` + M w, where w is what the methods work on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RegressionParameters<'a> {
    /// One entry per unknown.
    #[serde(borrow)]
    pub centre: Packed<'a, f64>,
    /// M: its positive diagonal, or else the whole matrix, row by row.
    #[serde(borrow)]
    pub transform: Packed<'a, f64>,
    /// The working cost is the user's over the square of this.
    pub scale: f64,
    /// How a row's fit is measured.
    pub fit: Fit,
    /// The weight of ‖x‖₁.
    pub l1: f64,
    /// The weight of ½‖x‖².
    pub l2: f64,
    /// A bound per unknown, which may be −∞, or an empty list.
    #[serde(borrow)]
    pub lower: Packed<'a, f64>,
    /// A bound per unknown, which may be +∞, or an empty list.
    #[serde(borrow)]
    pub upper: Packed<'a, f64>,
    /// The most rows in one time step. Least squares keeps only sums, and has no such limit.
    pub rows: u32,
    /// The seconds for which rows count, or none for no limit.
    pub max_age: Option<f64>,
}

impl<'a> RegressionParameters<'a> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 2;

    /// Least squares with no penalty and no bounds, for rows that never expire.
    pub fn new(centre: impl Into<Packed<'a, f64>>, transform: impl Into<Packed<'a, f64>>) -> Self {
        Self {
            centre: centre.into(),
            transform: transform.into(),
            scale: 1.0,
            fit: Fit::Squares,
            l1: 0.0,
            l2: 0.0,
            lower: Packed::default(),
            upper: Packed::default(),
            rows: 1,
            max_age: None,
        }
    }
}

/// The cost of the rows' fit + l1‖x‖₁ + ½ l2‖x‖², within bounds. With no rows only the bounds remain.
///
/// A reading is a row: its regressors, then y. A time step's first row replaces all earlier ones.
pub struct Regression<T: Real, S: Storage> {
    coordinates: Coordinates<S>,
    samples: Samples<T, S>,
    penalties: Penalties<T, S>,
    scratch: S::Vector<T>,
    solver: ProximalGradient<T, S>,
    clock: Clock,
    taken: f64,
    is_new_step: bool,
    has_rows: bool,
}

impl<T: Real, S: Storage> Regression<T, S> {
    /// The job with no rows yet.
    pub fn new(parameters: &RegressionParameters<'_>) -> Result<Self, BuildError> {
        let size = parameters.centre.len();
        require(size > 0)?;
        let samples = Samples::new(size, parameters)?;
        let coordinates = Coordinates::new(parameters)?;
        Ok(Self {
            penalties: coordinates.penalties()?,
            coordinates,
            samples,
            scratch: Buffer::zeros(size)?,
            solver: ProximalGradient::new(size)?,
            clock: Clock::new(parameters.max_age),
            taken: 0.0,
            is_new_step: true,
            has_rows: false,
        })
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Regression<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(RegressionParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Regression<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        self
    }

    fn begin_sample(&mut self, time: f64) {
        self.clock.now = time;
        self.is_new_step = true;
        if self.clock.has_expired(self.taken) {
            self.drop_readings();
        }
    }

    fn drop_readings(&mut self) {
        self.samples.clear();
        self.coordinates.set_l1(&mut self.penalties, false);
        self.has_rows = false;
        self.is_new_step = true;
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        let (&y, regressors) = reading.split_last().ok_or(ReadingError::Shape)?;
        let prediction = self.coordinates.row(regressors, &mut self.scratch)?;
        let target = self.samples.target(prediction, y, self.coordinates.scale())?;
        if self.is_new_step {
            self.samples.clear();
            self.coordinates.ridge(|row, residual| self.samples.add_square(row, residual));
            self.coordinates.set_l1(&mut self.penalties, true);
            (self.taken, self.is_new_step, self.has_rows) = (self.clock.now, false, true);
        }
        self.samples.add(&self.scratch, target)
    }

    fn has_reading(&self) -> Option<bool> {
        Some(self.has_rows)
    }

    fn estimate_scale(&self) -> f64 {
        self.coordinates.largest_row_norm()
    }

    fn outputs(&self) -> usize {
        self.dimension()
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        self.coordinates.express(&self.penalties, x, estimate);
    }
}

impl<T: Real, S: Storage> Cost<T> for Regression<T, S> {
    fn dimension(&self) -> usize {
        self.scratch.len()
    }

    fn start(&self, x: &mut [T]) {
        // The centre is within the bounds wherever those do not lie along the axes.
        x.fill(T::ZERO);
        if let Some(separable) = self.penalties.as_separable() {
            separable.prox(T::ZERO, x);
        }
    }

    fn smooth(&self) -> &dyn Smooth<T> {
        &self.samples
    }

    fn summable(&mut self) -> Option<&mut dyn Summable<T>> {
        Some(self)
    }

    fn nonsmooth_value(&self, x: &[T]) -> T {
        self.penalties.value(x)
    }

    fn prox_nonsmooth(&mut self, step: T, x: &mut [T], _: Budget<T>) -> Solution<T> {
        self.penalties.prox(step, x);
        exact(x)
    }

    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        match (self.samples.as_quadratic(), self.penalties.as_separable()) {
            (Some(squares), Some(penalties)) => {
                coordinate_descent(squares, penalties, pull, x, &mut self.scratch, budget)
            }
            _ => self.solver.solve(&self.samples, &self.penalties, pull, x, budget),
        }
    }
}

//! Following moving targets from their ranges, with a motion model.

mod filter;
mod lists;

pub use filter::{Evidence, Motion, TargetFilter};

use proxmesh_math::solve::{Budget, Solution};
use proxmesh_math::summable::{Filter, MOST_UNKNOWNS, Summable};
use proxmesh_math::{Buffer, BuildError, Cost, Pull, Real, Recipe, Smooth, Storage};
use serde::{Deserialize, Serialize};

use self::lists::Shape;
use crate::parameters::require;
use crate::{BuildJob, Job, Locate, LocateParameters, ReadingError};

/// One node's part in tracking targets. Lengths are in the user's unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrackParameters<'a> {
    /// The node, the site and the targets. The filter has its own weights, and takes no threshold.
    #[serde(borrow)]
    pub locate: LocateParameters<'a>,
    /// A target's typical acceleration, per s².
    pub acceleration: f64,
    /// The standard deviation of a good range.
    pub range_noise: f64,
}

impl<'a> TrackParameters<'a> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 16;

    /// Adds a motion model to these parameters.
    pub fn new(locate: LocateParameters<'a>, acceleration: f64, range_noise: f64) -> Self {
        Self { locate, acceleration, range_noise }
    }
}

/// [`Locate`] with a Kalman filter for each target, for the method `tree` and up to 10 coordinates.
///
/// A reading is `[target, range]`. An estimate holds each target's coordinates in turn, and then each
/// one's uncertainty: its expected RMS distance from there.
pub struct Track<T: Real, S: Storage> {
    locate: Locate<T, S>,
    motion: Motion,
    /// A list would have room for as many as a regression has rows, which no stack can hold.
    filters: S::Vector<TargetFilter>,
    /// Of the current time step, in seconds.
    time: Option<f64>,
    /// Whether a state has come from another node.
    has_imported: bool,
}

impl<T: Real, S: Storage> Track<T, S> {
    /// The job with no ranges yet.
    pub fn new(parameters: &TrackParameters<'_>) -> Result<Self, BuildError> {
        let locate = Locate::new(&parameters.locate)?;
        let [acceleration, range_noise] = [parameters.acceleration, parameters.range_noise]
            .map(|it| it / parameters.locate.scale);
        require([acceleration, range_noise].iter().all(|&it| it > 0.0 && (it * it).is_normal()))?;
        require(parameters.locate.threshold.is_none() && locate.dimension() <= MOST_UNKNOWNS)?;
        let motion = Motion { axes: parameters.locate.position.len(), acceleration, range_noise };
        let filters = Buffer::filled(parameters.locate.targets.into(), TargetFilter::new(&motion))?;
        Ok(Self { locate, motion, filters, time: None, has_imported: false })
    }

    fn shape(&self) -> Shape {
        Shape { axes: self.motion.axes, targets: self.filters.len() }
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Track<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(TrackParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Track<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        self
    }

    fn begin_sample(&mut self, time: f64) {
        self.locate.begin_sample(time);
        let seconds = self.time.replace(time).map_or(0.0, |last| f64::max(time - last, 0.0));
        self.filters.iter_mut().for_each(|filter| filter.predict(&self.motion, seconds));
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        self.locate.observe(reading)
    }

    fn drop_readings(&mut self) {
        self.locate.drop_readings();
    }

    fn has_reading(&self) -> Option<bool> {
        self.locate.has_reading()
    }

    fn estimate_scale(&self) -> f64 {
        self.locate.estimate_scale()
    }

    fn outputs(&self) -> usize {
        self.dimension() + self.filters.len()
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        self.locate.express(x, estimate);
        for (to, filter) in estimate.iter_mut().skip(self.dimension()).zip(&*self.filters) {
            *to = self.estimate_scale() * filter.uncertainty();
        }
    }
}

/// To any method but `tree` this is the cost of [`Locate`].
impl<T: Real, S: Storage> Cost<T> for Track<T, S> {
    fn dimension(&self) -> usize {
        self.locate.dimension()
    }

    fn smooth(&self) -> &dyn Smooth<T> {
        &self.locate
    }

    fn summable(&mut self) -> Option<&mut dyn Summable<T>> {
        Some(self)
    }

    fn nonsmooth_value(&self, x: &[T]) -> T {
        self.locate.nonsmooth_value(x)
    }

    fn prox_nonsmooth(&mut self, step: T, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        self.locate.prox_nonsmooth(step, x, budget)
    }

    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        self.locate.prox(pull, x, budget)
    }
}

impl<T: Real, S: Storage> Summable<T> for Track<T, S> {
    /// The model is made at the prediction, so it stays the same throughout a time step.
    fn add_model(&self, _: &[T], model: &mut [T]) {
        for (target, filter) in self.filters.iter().enumerate() {
            let Some(range) = self.locate.range(target, filter.is_searching()) else { continue };
            let mut evidence = Evidence::default();
            filter.weigh(&self.motion, self.locate.anchor(), range, &mut evidence);
            self.shape().add_evidence(target, evidence, model);
        }
    }

    fn filter(&mut self) -> Option<&mut dyn Filter<T>> {
        Some(self)
    }
}

impl<T: Real, S: Storage> Filter<T> for Track<T, S> {
    fn model_len(&self) -> usize {
        self.shape().model_len()
    }

    fn state_len(&self) -> usize {
        self.shape().state_len()
    }

    fn update(&mut self, total: &[T]) {
        let shape = self.shape();
        for (target, filter) in self.filters.iter_mut().enumerate() {
            filter.update(&self.motion, &shape.evidence(target, total));
        }
    }

    fn export(&self, state: &mut [T]) {
        for (target, filter) in self.filters.iter().enumerate() {
            self.shape().write_belief(target, &filter.posterior, state);
        }
    }

    fn import(&mut self, state: &[T]) {
        let (shape, is_first) = (self.shape(), !core::mem::replace(&mut self.has_imported, true));
        for (target, filter) in self.filters.iter_mut().enumerate() {
            filter.posterior = shape.belief(target, state);
            // A node that has just started must not hold on to its own search.
            if is_first && filter.posterior.search == 0 {
                filter.prior = filter.posterior;
            }
        }
    }
}

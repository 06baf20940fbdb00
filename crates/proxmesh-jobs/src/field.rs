//! Fitting a smooth surface to one reading per node.

use proxmesh_math::solve::{Budget, Solution, SolveError, exact};
use proxmesh_math::summable::{DenseSum, Summable};
use proxmesh_math::vector::{add_scaled, dot, set_scaled};
use proxmesh_math::{BuildError, Cost, Curvature, Packed, Pull, Real, Recipe, Smooth, Storage};
use serde::{Deserialize, Serialize};

use crate::age::Clock;
use crate::loss::HuberLoss;
use crate::parameters::{in_range, require, unpack};
use crate::{BuildJob, Job, ReadingError};

/// One node's part in a field.
///
/// The unknowns weigh basis surfaces, and the first of those is the constant 1. The field is
/// `offset` plus `scale` times their weighted sum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FieldParameters<'a> {
    /// Each basis surface at this node's position, φ.
    #[serde(borrow)]
    pub basis: Packed<'a, f64>,
    /// The basis surfaces, one after another. Surface k has the first k + 1 monomials' coefficients.
    #[serde(borrow)]
    pub surfaces: Packed<'a, f64>,
    /// A typical reading.
    pub offset: f64,
    /// A typical distance of a reading from the offset.
    pub scale: f64,
    /// Huber's threshold in the readings' unit, or none for least squares.
    pub threshold: Option<f64>,
    /// The seconds for which a reading counts, or none for no limit.
    pub max_age: Option<f64>,
}

impl<'a> FieldParameters<'a> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 1;

    /// Least squares, for readings of order 1 that never expire.
    pub fn new(basis: impl Into<Packed<'a, f64>>, surfaces: impl Into<Packed<'a, f64>>) -> Self {
        Self {
            basis: basis.into(),
            surfaces: surfaces.into(),
            offset: 0.0,
            scale: 1.0,
            threshold: None,
            max_age: None,
        }
    }
}

/// The cost ½(φᵀx − reading)², or Huber's. A reading is `[value]`.
///
/// An estimate holds the coefficients of 1, dx, dy, dx², dx·dy, dy², and so on.
pub struct Field<T: Real, S: Storage> {
    basis: S::Vector<T>,
    surfaces: S::Square<f64>,
    offset: f64,
    scale: f64,
    loss: HuberLoss<T>,
    clock: Clock,
    taken: f64,
    reading: Option<T>,
}

impl<T: Real, S: Storage> Field<T, S> {
    /// The job with no reading yet.
    pub fn new(parameters: &FieldParameters<'_>) -> Result<Self, BuildError> {
        let size = parameters.basis.len();
        let basis = unpack(parameters.basis, size)?;
        require(size > 0 && parameters.offset.is_finite())?;
        Ok(Self {
            basis,
            surfaces: unpack(parameters.surfaces, size.saturating_mul(size + 1) / 2)?,
            offset: parameters.offset,
            scale: parameters.scale,
            loss: HuberLoss::new(parameters.threshold, parameters.scale)?,
            clock: Clock::new(parameters.max_age),
            taken: 0.0,
            reading: None,
        })
    }

    /// Zero at a relay, which has no reading.
    fn residual(&self, x: &[T]) -> T {
        self.reading.map_or(T::ZERO, |reading| dot(&self.basis, x) - reading)
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Field<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(FieldParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Field<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        self
    }

    fn begin_sample(&mut self, time: f64) {
        self.clock.now = time;
        if self.clock.has_expired(self.taken) {
            self.reading = None;
        }
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        let &[value] = reading else { return Err(ReadingError::Shape) };
        self.reading = Some(in_range((value - self.offset) / self.scale)?);
        self.taken = self.clock.now;
        Ok(())
    }

    fn drop_readings(&mut self) {
        self.reading = None;
    }

    fn has_reading(&self) -> Option<bool> {
        Some(self.reading.is_some())
    }

    fn estimate_scale(&self) -> f64 {
        self.scale
    }

    fn outputs(&self) -> usize {
        self.basis.len()
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        estimate.fill(0.0);
        let mut rest = &*self.surfaces;
        for (k, weight) in x.iter().enumerate() {
            let Some((surface, later)) = rest.split_at_checked(k + 1) else { break };
            add_scaled(estimate, self.scale * weight.to_f64(), surface);
            rest = later;
        }
        if let Some(constant) = estimate.first_mut() {
            *constant += self.offset;
        }
    }
}

impl<T: Real, S: Storage> Smooth<T> for Field<T, S> {
    fn value(&self, x: &[T]) -> T {
        self.loss.value(self.residual(x))
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        set_scaled(gradient, self.loss.slope(self.residual(x)), &self.basis);
    }

    fn curvature(&self) -> Curvature<T> {
        let most = self.reading.map_or(T::ZERO, |_| dot(&self.basis, &self.basis));
        Curvature { least: T::ZERO, most }
    }
}

impl<T: Real, S: Storage> Cost<T> for Field<T, S> {
    fn dimension(&self) -> usize {
        self.basis.len()
    }

    fn smooth(&self) -> &dyn Smooth<T> {
        self
    }

    fn summable(&mut self) -> Option<&mut dyn Summable<T>> {
        Some(self)
    }

    fn nonsmooth_value(&self, _: &[T]) -> T {
        T::ZERO
    }

    fn prox_nonsmooth(&mut self, _: T, x: &mut [T], _: Budget<T>) -> Solution<T> {
        exact(x)
    }

    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], _: Budget<T>) -> Solution<T> {
        if x.len() != self.basis.len() || pull.linear.len() != x.len() {
            return Err(SolveError::Shape);
        }
        if pull.weight > T::ZERO {
            let step = T::ONE / pull.weight;
            set_scaled(x, step, pull.linear);
            let reach = step * dot(&self.basis, &self.basis);
            let slope = self.loss.slope_after_prox(reach, self.residual(x));
            add_scaled(x, -step * slope, &self.basis);
        } else {
            // Alone, a node keeps the shape that it last knew and lifts it to its own reading.
            let residual = self.residual(x);
            if let Some(constant) = x.first_mut() {
                *constant -= residual;
            }
        }
        exact(x)
    }
}

impl<T: Real, S: Storage> Summable<T> for Field<T, S> {
    fn add_model(&self, x: &[T], model: &mut [T]) {
        if let Some(reading) = self.reading
            && let Some(mut model) = DenseSum::for_holder(model, self.basis.len())
        {
            let weight = self.loss.weight(self.residual(x));
            model.add_row(0, &self.basis, weight, weight * reading);
        }
    }
}

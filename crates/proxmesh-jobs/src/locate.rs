//! Finding targets from their ranges to nodes at known places.

use proxmesh_math::solve::{Budget, Solution, SolveError, exact};
use proxmesh_math::summable::{DenseSum, Summable};
use proxmesh_math::surrogate::{Anchor, Composed, Composition, Surrogate};
use proxmesh_math::vector::{distance, dot, row, row_mut, rows, rows_mut, set_scaled};
use proxmesh_math::{
    Buffer, BuildError, Cost, Curvature, Packed, Pull, Real, Recipe, Smooth, Storage,
};
use serde::{Deserialize, Serialize};

use crate::age::Clock;
use crate::loss::HuberLoss;
use crate::parameters::{in_range, require, unpack};
use crate::{BuildJob, Job, ReadingError};

/// One node's part in locating targets. Lengths are in the user's unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LocateParameters<'a> {
    /// This node's two or three coordinates.
    #[serde(borrow)]
    pub position: Packed<'a, f64>,
    /// Where the search starts. The unknowns are the targets' offsets from here, over `scale`.
    #[serde(borrow)]
    pub origin: Packed<'a, f64>,
    /// The rough size of the site.
    pub scale: f64,
    /// The number of targets.
    pub targets: u8,
    /// Huber's threshold, or none for least squares.
    pub threshold: Option<f64>,
    /// The seconds for which a range counts, or none for no limit.
    pub max_age: Option<f64>,
}

impl<'a> LocateParameters<'a> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 3;

    /// One target and least squares, for ranges that never expire.
    pub fn new(
        position: impl Into<Packed<'a, f64>>,
        origin: impl Into<Packed<'a, f64>>,
        scale: f64,
    ) -> Self {
        Self {
            position: position.into(),
            origin: origin.into(),
            scale,
            targets: 1,
            threshold: None,
            max_age: None,
        }
    }
}

/// The share of a small misfit's true curvature across the ray that a model keeps. Near the answer
/// those of all nodes cancel, so more of it only slows a distant target down.
const LEAST_DAMPING: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Range<T> {
    length: T,
    taken: f64,
}

/// The cost ½(distance − range)², or Huber's, summed over targets. It is not convex.
///
/// A reading is `[target, range]`, with targets counted from 0. An estimate holds each target's
/// coordinates in turn.
pub struct Locate<T: Real, S: Storage> {
    anchor: S::Vector<T>,
    origin: S::Vector<f64>,
    ranges: S::Vector<Option<Range<T>>>,
    scale: f64,
    loss: HuberLoss<T>,
    clock: Clock,
}

impl<T: Real, S: Storage> Locate<T, S> {
    /// The job with no ranges yet.
    pub fn new(parameters: &LocateParameters<'_>) -> Result<Self, BuildError> {
        let axes = parameters.position.len();
        require((2..=3).contains(&axes) && parameters.targets > 0)?;
        let origin: S::Vector<f64> = unpack(parameters.origin, axes)?;
        let mut anchor: S::Vector<T> = Buffer::zeros(axes)?;
        for ((to, at), origin) in anchor.iter_mut().zip(parameters.position.iter()).zip(&*origin) {
            *to = in_range((at - origin) / parameters.scale).or(Err(BuildError::Parameters))?;
        }
        Ok(Self {
            anchor,
            origin,
            ranges: Buffer::filled(parameters.targets.into(), None)?,
            scale: parameters.scale,
            loss: HuberLoss::new(parameters.threshold, parameters.scale)?,
            clock: Clock::new(parameters.max_age),
        })
    }

    /// This node's place in the unknowns' coordinates. In a plane, z is 0.
    pub(crate) fn anchor(&self) -> [f64; 3] {
        core::array::from_fn(|k| self.anchor.get(k).map_or(0.0, |at| at.to_f64()))
    }

    /// The range to a target, in the same unit, if it is of this time step or `takes_older`.
    pub(crate) fn range(&self, target: usize, takes_older: bool) -> Option<f64> {
        let range = self.ranges.get(target).copied().flatten()?;
        (takes_older || range.taken == self.clock.now).then(|| range.length.to_f64())
    }

    /// Adds `length` times the unit vector from this node towards `place` to `to`.
    ///
    /// At the node itself every direction is as good, and the first axis stands in.
    fn along_ray(&self, place: &[T], length: T, to: &mut [T]) {
        let away = distance(place, &self.anchor);
        for (axis, ((to, &at), &anchor)) in to.iter_mut().zip(place).zip(&*self.anchor).enumerate()
        {
            if away > T::ZERO {
                *to += length * ((at - anchor) / away);
            } else if axis == 0 {
                *to += length;
            }
        }
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Locate<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(LocateParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Locate<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        self
    }

    fn begin_sample(&mut self, time: f64) {
        self.clock.now = time;
        for range in self.ranges.iter_mut() {
            range.take_if(|range| self.clock.has_expired(range.taken));
        }
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        let &[target, range] = reading else { return Err(ReadingError::Shape) };
        let length = in_range(range / self.scale)?;
        let index = target as usize;
        match self.ranges.get_mut(index) {
            Some(slot) if index as f64 == target && range >= 0.0 => {
                *slot = Some(Range { length, taken: self.clock.now });
                Ok(())
            }
            _ => Err(ReadingError::Range),
        }
    }

    fn drop_readings(&mut self) {
        self.ranges.fill(None);
    }

    fn has_reading(&self) -> Option<bool> {
        Some(self.ranges.iter().any(Option::is_some))
    }

    fn estimate_scale(&self) -> f64 {
        self.scale
    }

    fn outputs(&self) -> usize {
        self.dimension()
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        for ((to, x), origin) in estimate.iter_mut().zip(x).zip(self.origin.iter().cycle()) {
            *to = origin + self.scale * x.to_f64();
        }
    }
}

impl<T: Real, S: Storage> Smooth<T> for Locate<T, S> {
    fn value(&self, x: &[T]) -> T {
        rows(x, self.anchor.len()).zip(&*self.ranges).fold(T::ZERO, |sum, (place, range)| {
            let residual =
                range.map_or(T::ZERO, |range| distance(place, &self.anchor) - range.length);
            sum + self.loss.value(residual)
        })
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        gradient.fill(T::ZERO);
        let axes = self.anchor.len();
        for ((place, slope), range) in
            rows(x, axes).zip(rows_mut(gradient, axes)).zip(&*self.ranges)
        {
            if let Some(range) = range {
                let residual = distance(place, &self.anchor) - range.length;
                self.along_ray(place, self.loss.slope(residual), slope);
            }
        }
    }

    /// These bounds hold beyond half the range. Nearer in, the cost curves down without limit.
    fn curvature(&self) -> Curvature<T> {
        let most = if self.ranges.iter().any(Option::is_some) { T::ONE } else { T::ZERO };
        Curvature { least: -most, most }
    }

    fn surrogate(&self) -> Option<&dyn Surrogate<T>> {
        Some(self)
    }
}

/// Each target's term is a convex misfit of its distance.
impl<T: Real, S: Storage> Composition<T> for Locate<T, S> {
    fn terms(&self) -> usize {
        self.ranges.len()
    }

    fn inner(&self, target: usize, x: &[T], gradient: &mut [T]) -> T {
        let axes = self.anchor.len();
        let place = row(x, axes, target);
        gradient.fill(T::ZERO);
        self.along_ray(place, T::ONE, row_mut(gradient, axes, target));
        distance(place, &self.anchor)
    }

    fn outer_slope(&self, target: usize, distance: T) -> T {
        let range = self.ranges.get(target).copied().flatten();
        range.map_or(T::ZERO, |range| self.loss.slope(distance - range.length))
    }
}

impl<T: Real, S: Storage> Surrogate<T> for Locate<T, S> {
    fn model_gradient(&self, at: &Anchor<'_, T>, x: &[T], gradient: &mut [T], scratch: &mut [T]) {
        Composed(self).model_gradient(at, x, gradient, scratch);
    }
}

impl<T: Real, S: Storage> Cost<T> for Locate<T, S> {
    fn dimension(&self) -> usize {
        self.anchor.len() * self.ranges.len()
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

    /// The global minimizer lies on the ray from this node through the point that pulls.
    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], _: Budget<T>) -> Solution<T> {
        if x.len() != self.dimension() || pull.linear.len() != x.len() {
            return Err(SolveError::Shape);
        }
        let step = (pull.weight > T::ZERO).then(|| T::ONE / pull.weight);
        if let Some(step) = step {
            set_scaled(x, step, pull.linear);
        }
        for (place, range) in rows_mut(x, self.anchor.len()).zip(&*self.ranges) {
            let Some(range) = range else { continue };
            let residual = distance(place, &self.anchor) - range.length;
            let back =
                step.map_or(residual, |step| step * self.loss.slope_after_prox(step, residual));
            let from: [T; 3] = core::array::from_fn(|k| place.get(k).copied().unwrap_or_default());
            self.along_ray(&from, -back, place);
        }
        exact(x)
    }
}

/// Gauss-Newton models, with some curvature across the ray for as long as a range is far from fitting.
impl<T: Real, S: Storage> Summable<T> for Locate<T, S> {
    fn add_model(&self, x: &[T], model: &mut [T]) {
        if self.ranges.iter().all(Option::is_none) {
            return;
        }
        let Some(mut model) = DenseSum::for_holder(model, self.dimension()) else { return };
        let axes = self.anchor.len();
        for (target, (place, range)) in rows(x, axes).zip(&*self.ranges).enumerate() {
            let Some(range) = range else { continue };
            let (first, away) = (target * axes, distance(place, &self.anchor));
            let mut ray = [T::ZERO; 3];
            let ray = &mut ray[..axes.min(3)];
            self.along_ray(place, T::ONE, ray);
            let (residual, longer) = (away - range.length, away.max(range.length));
            let misfit = if longer > T::ZERO { residual.abs() / longer } else { T::ONE };
            let weight = self.loss.weight(residual);
            let across = weight * misfit * (misfit + T::of(LEAST_DAMPING)).min(T::ONE);
            let along = weight - across;
            model.add_row(first, ray, along, along * dot(ray, place) - weight * residual);
            for (k, &at) in (first..).zip(place) {
                model.add_hessian(k, k, across);
                model.add_linear(k, across * at);
            }
        }
    }

    fn trust_radius(&self) -> T {
        T::ONE
    }
}

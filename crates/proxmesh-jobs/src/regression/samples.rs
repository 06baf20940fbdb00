//! The smooth part of a regression: its rows and its l2 term, in working coordinates.

use core::cell::Cell;

use proxmesh_math::matrix::add_outer;
use proxmesh_math::operator::Quadratic;
use proxmesh_math::summable::DenseSum;
use proxmesh_math::vector::{add_scaled, copy, dot, row_mut, rows};
use proxmesh_math::{Buffer, BuildError, Curvature, Real, Smooth, Storage};

use super::RegressionParameters;
use super::spectrum::extreme_eigenvalues;
use crate::loss::HuberLoss;
use crate::parameters::{in_range, require};
use crate::{Fit, ReadingError};

/// What a row a is compared with.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Target<T> {
    /// Added to aᵀw, it gives the residual, or for a logistic fit the log-odds.
    shift: T,
    /// Whether a logistic row's label is positive.
    is_positive: bool,
}

/// Squares are summed into a quadratic as they come. Rows with any other loss are kept.
pub(super) struct Samples<T: Real, S: Storage> {
    fit: Fit,
    loss: HuberLoss<T>,
    hessian: S::Square<T>,
    linear: S::Vector<T>,
    constant: T,
    regressors: S::Rows<T>,
    targets: S::List<Target<T>>,
    kept: usize,
    /// Worked out when first asked for: it takes n³ steps, and many methods never ask.
    curvature: Cell<Option<Curvature<T>>>,
}

impl<T: Real, S: Storage> Samples<T, S> {
    pub fn new(size: usize, parameters: &RegressionParameters<'_>) -> Result<Self, BuildError> {
        let fit = parameters.fit;
        require(fit == Fit::Squares || parameters.rows > 0)?;
        require(fit != Fit::Logistic || parameters.scale == 1.0)?;
        let room = if fit == Fit::Squares { 0 } else { parameters.rows as usize };
        Ok(Self {
            fit,
            loss: HuberLoss::new(fit.threshold(), parameters.scale)?,
            hessian: Buffer::zeros(size.saturating_mul(size))?,
            linear: Buffer::zeros(size)?,
            constant: T::ZERO,
            regressors: Buffer::zeros(room.saturating_mul(size))?,
            targets: Buffer::zeros(room)?,
            kept: 0,
            curvature: Cell::new(None),
        })
    }

    pub fn clear(&mut self) {
        self.hessian.fill(T::ZERO);
        self.linear.fill(T::ZERO);
        (self.constant, self.kept) = (T::ZERO, 0);
        self.curvature.set(None);
    }

    /// The target of a row with this `y`, and this `prediction` at w = 0.
    pub fn target(&self, prediction: f64, y: f64, scale: f64) -> Result<Target<T>, ReadingError> {
        let shift = match self.fit {
            Fit::Logistic if [-1.0, 0.0, 1.0].contains(&y) => prediction,
            Fit::Logistic => return Err(ReadingError::Range),
            Fit::Squares | Fit::Huber { .. } => (prediction - y) / scale,
        };
        Ok(Target { shift: in_range(shift)?, is_positive: y > 0.0 })
    }

    /// Adds ½(`row`ᵀw + `residual`)².
    pub fn add_square(&mut self, row: &[T], residual: T) {
        add_outer(&mut self.hessian, T::ONE, row);
        add_scaled(&mut self.linear, residual, row);
        self.constant += T::HALF * residual * residual;
        self.curvature.set(None);
    }

    pub fn add(&mut self, row: &[T], target: Target<T>) -> Result<(), ReadingError> {
        if self.fit == Fit::Squares {
            self.add_square(row, target.shift);
            return Ok(());
        }
        *self.targets.get_mut(self.kept).ok_or(ReadingError::Full)? = target;
        copy(row_mut(&mut self.regressors, row.len(), self.kept), row);
        self.kept += 1;
        self.curvature.set(None);
        Ok(())
    }

    /// The whole function less a constant, if it is quadratic.
    pub fn as_quadratic(&self) -> Option<Quadratic<'_, T>> {
        (self.kept == 0).then(|| self.squares())
    }

    /// Adds a quadratic that has this function's gradient at `x`.
    pub fn add_model(&self, x: &[T], model: &mut DenseSum<'_, T>) {
        for (i, (row, &slope)) in rows(&self.hessian, x.len()).zip(&*self.linear).enumerate() {
            model.add_linear(i, -slope);
            (0..=i).zip(row).for_each(|(k, &entry)| model.add_hessian(i, k, entry));
        }
        for (row, target) in self.kept_rows() {
            let along = dot(row, x);
            let at = along + target.shift;
            let weight =
                if self.fit == Fit::Logistic { logistic_weight(at) } else { self.loss.weight(at) };
            model.add_row(0, row, weight, weight * along - self.slope(target, at));
        }
    }

    /// The slope of a row's loss, whose residual or log-odds are `at`.
    fn slope(&self, target: &Target<T>, at: T) -> T {
        match self.fit {
            Fit::Logistic if target.is_positive => -T::ONE / (T::ONE + at.exp()),
            Fit::Logistic => T::ONE / (T::ONE + (-at).exp()),
            Fit::Squares | Fit::Huber { .. } => self.loss.slope(at),
        }
    }

    fn squares(&self) -> Quadratic<'_, T> {
        Quadratic { hessian: &self.hessian, linear: &self.linear }
    }

    fn kept_rows(&self) -> impl Iterator<Item = (&[T], &Target<T>)> {
        rows(&self.regressors, self.linear.len()).zip(&*self.targets).take(self.kept)
    }

    fn measure_curvature(&self) -> Option<Curvature<T>> {
        let size = self.linear.len();
        let mut scratch = S::Square::<T>::zeros(size * size).ok()?;
        let squares = extreme_eigenvalues(&self.hessian, size, &mut scratch);
        if self.kept == 0 {
            return Some(squares);
        }
        let steepest = if self.fit == Fit::Logistic { T::of(0.25) } else { T::ONE };
        let mut bound = S::Square::<T>::zeros(size * size).ok()?;
        copy(&mut bound, &self.hessian);
        self.kept_rows().for_each(|(row, _)| add_outer(&mut bound, steepest, row));
        Some(Curvature { most: extreme_eigenvalues(&bound, size, &mut scratch).most, ..squares })
    }
}

impl<T: Real, S: Storage> Smooth<T> for Samples<T, S> {
    fn value(&self, x: &[T]) -> T {
        self.kept_rows().fold(self.squares().value(x) + self.constant, |sum, (row, target)| {
            let at = dot(row, x) + target.shift;
            if self.fit != Fit::Logistic {
                return sum + self.loss.value(at);
            }
            let against = if target.is_positive { -at } else { at };
            sum + against.max(T::ZERO) + (-against.abs()).exp().ln_1p()
        })
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        self.squares().gradient(x, gradient);
        for (row, target) in self.kept_rows() {
            let slope = self.slope(target, dot(row, x) + target.shift);
            add_scaled(gradient, slope, row);
        }
    }

    fn curvature(&self) -> Curvature<T> {
        // The scratch space is no larger than the Hessian, so there is always room for it.
        let known = self.curvature.get().or_else(|| self.measure_curvature());
        self.curvature.set(known);
        known.unwrap_or_default()
    }
}

/// The curvature of a logistic row's model at these log-odds.
///
/// The true one vanishes far out, where Newton's steps overshoot. With at least half that of the
/// parabola that lies above the loss (Jaakkola and Jordan's bound), no step raises the cost.
fn logistic_weight<T: Real>(odds: T) -> T {
    let (odds, tail) = (odds.abs(), (-odds.abs()).exp());
    let exact = tail / ((T::ONE + tail) * (T::ONE + tail));
    if odds < T::ONE {
        return exact;
    }
    exact.max((T::ONE - tail) / ((T::ONE + tail) * T::of(4.0) * odds))
}

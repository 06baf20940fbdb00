//! Between the user's unknowns x and the working ones w, where x = centre + M w.

use proxmesh_math::operator::Penalty;
use proxmesh_math::vector::{dot, norm, row, rows_mut};
use proxmesh_math::{Buffer, BuildError, Real, Storage};

use super::RegressionParameters;
use super::penalties::{Penalties, rounding};
use crate::ReadingError;
use crate::parameters::{in_range, limits, require, unpack};

/// The change of unknowns, and the terms that the user states on x.
pub(super) struct Coordinates<S: Storage> {
    centre: S::Vector<f64>,
    transform: S::Square<f64>,
    lower: S::Vector<f64>,
    upper: S::Vector<f64>,
    scale: f64,
    l1: f64,
    l2: f64,
}

impl<S: Storage> Coordinates<S> {
    pub fn new(parameters: &RegressionParameters<'_>) -> Result<Self, BuildError> {
        let RegressionParameters { centre, transform, scale, l1, l2, .. } = *parameters;
        let size = centre.len();
        let this = Self {
            centre: unpack(centre, size)?,
            transform: unpack(transform, transform.len())?,
            lower: limits(parameters.lower, size, f64::NEG_INFINITY)?,
            upper: limits(parameters.upper, size, f64::INFINITY)?,
            scale,
            l1,
            l2,
        };
        require([l1, l2].iter().all(|weight| (0.0..f64::INFINITY).contains(weight)))?;
        require(this.lower.iter().zip(&*this.upper).all(|(lower, upper)| lower <= upper))?;
        if this.is_diagonal() {
            require(this.transform.iter().all(|&entry| entry > 0.0))?;
        } else {
            require(size.checked_mul(size) == Some(transform.len()))?;
            require((0..size).all(|k| this.row_norm(k).is_normal()))?;
        }
        Ok(this)
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    fn is_diagonal(&self) -> bool {
        self.transform.len() == self.centre.len()
    }

    fn entry(&self, i: usize, k: usize) -> f64 {
        let entry = if self.is_diagonal() {
            self.transform.get(i).filter(|_| i == k)
        } else {
            row(&self.transform, self.centre.len(), i).get(k)
        };
        entry.copied().unwrap_or_default()
    }

    /// Writes the working form of these regressors, and returns what they predict at the centre.
    pub fn row<T: Real>(&self, regressors: &[f64], to: &mut [T]) -> Result<f64, ReadingError> {
        if regressors.len() != self.centre.len() {
            return Err(ReadingError::Shape);
        }
        for (k, (to, own)) in to.iter_mut().zip(regressors).enumerate() {
            let sum = if self.is_diagonal() {
                own * self.entry(k, k)
            } else {
                regressors.iter().enumerate().fold(0.0, |sum, (i, a)| sum + a * self.entry(i, k))
            };
            *to = in_range(sum / self.scale)?;
        }
        Ok(dot(regressors, &self.centre))
    }

    /// Calls `take` with the l2 term, as rows a and residuals m, each of which costs ½(aᵀw + m)².
    pub fn ridge<T: Real>(&self, mut take: impl FnMut(&[T], T)) {
        let factor = Real::sqrt(self.l2) / self.scale;
        if factor > 0.0
            && let Ok(mut row) = S::Vector::<T>::zeros(self.centre.len())
        {
            for (i, centre) in self.centre.iter().enumerate() {
                for (k, to) in row.iter_mut().enumerate() {
                    *to = T::of(factor * self.entry(i, k));
                }
                take(&row, T::of(factor * centre));
            }
        }
    }

    /// How far x_k moves when w moves by 1 along that unknown's normal.
    fn row_norm(&self, k: usize) -> f64 {
        if self.is_diagonal() {
            self.entry(k, k)
        } else {
            norm(row(&self.transform, self.centre.len(), k))
        }
    }

    /// The most that any x_k moves when w moves by 1.
    pub fn largest_row_norm(&self) -> f64 {
        (0..self.centre.len()).map(|k| self.row_norm(k)).fold(0.0, f64::max)
    }

    /// Whether there is neither an l1 term nor a bound.
    pub fn is_smooth(&self) -> bool {
        self.l1 == 0.0 && !self.lower.iter().chain(&*self.upper).any(|bound| bound.is_finite())
    }

    /// The bounds, with no l1 term yet.
    pub fn penalties<T: Real>(&self) -> Result<Penalties<T, S>, BuildError> {
        let size = self.centre.len();
        let is_rotated = !self.is_diagonal() && !self.is_smooth();
        let mut penalties: Penalties<T, S> = Penalties::new(size, is_rotated)?;
        for (i, normal) in rows_mut(&mut penalties.normals, size).enumerate() {
            let reach = self.row_norm(i);
            normal.iter_mut().enumerate().for_each(|(k, to)| *to = T::of(self.entry(i, k) / reach));
        }
        for (k, to) in penalties.each.iter_mut().enumerate() {
            let working = |x: f64| T::of((x - self.centre[k]) / self.row_norm(k));
            let [kink, lower, upper] = [0.0, self.lower[k], self.upper[k]].map(working);
            *to = Penalty { weight: T::ZERO, kink, lower, upper };
        }
        Ok(penalties)
    }

    /// Turns the l1 term on or off.
    pub fn set_l1<T: Real>(&self, penalties: &mut Penalties<T, S>, is_on: bool) {
        let l1 = if is_on { self.l1 } else { 0.0 };
        for (k, penalty) in penalties.each.iter_mut().enumerate() {
            penalty.weight = T::of(l1 * self.row_norm(k) / self.scale / self.scale);
        }
    }

    /// Writes x. An unknown that the l1 term holds at zero, or that sits on a bound, is exactly there.
    pub fn express<T: Real>(&self, penalties: &Penalties<T, S>, w: &[T], x: &mut [f64]) {
        let slack = if self.is_diagonal() { T::ZERO } else { rounding(w) };
        for (i, ((x, &own), marks)) in x.iter_mut().zip(w).zip(&*penalties.each).enumerate() {
            let (offset, along) = if self.is_diagonal() {
                (self.entry(i, i) * own.to_f64(), own)
            } else {
                let terms = w.iter().enumerate().map(|(k, w)| self.entry(i, k) * w.to_f64());
                let offset = terms.fold(0.0, |sum, term| sum + term);
                (offset, T::of(offset / self.row_norm(i)))
            };
            let is_at = |mark: T| mark.is_finite() && (along - mark).abs() <= slack;
            *x = match () {
                () if is_at(marks.lower) => self.lower[i],
                () if is_at(marks.upper) => self.upper[i],
                () if is_at(marks.kink) && self.l1 > 0.0 => 0.0,
                () => self.centre[i] + offset,
            };
        }
    }
}

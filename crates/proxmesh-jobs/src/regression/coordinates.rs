//! Between the user's unknowns x and the working ones w, where x = centre + M w.

use proxmesh_math::operator::Penalty;
use proxmesh_math::vector::{dot, row};
use proxmesh_math::{Buffer, BuildError, Real, Storage};

use super::RegressionParameters;
use crate::ReadingError;
use crate::parameters::{in_range, limits, require, unpack};

/// The change of unknowns, and the terms that the user states on x.
pub(super) struct Coordinates<S: Storage> {
    centre: S::Vector<f64>,
    stretch: S::Square<f64>,
    lower: S::Vector<f64>,
    upper: S::Vector<f64>,
    scale: f64,
    l1: f64,
    l2: f64,
}

impl<S: Storage> Coordinates<S> {
    pub fn new(parameters: &RegressionParameters<'_>) -> Result<Self, BuildError> {
        let RegressionParameters { centre, stretch, scale, l1, l2, .. } = *parameters;
        let size = centre.len();
        let this = Self {
            centre: unpack(centre, size)?,
            stretch: unpack(stretch, stretch.len())?,
            lower: limits(parameters.lower, size, f64::NEG_INFINITY)?,
            upper: limits(parameters.upper, size, f64::INFINITY)?,
            scale,
            l1,
            l2,
        };
        require([l1, l2].iter().all(|weight| (0.0..f64::INFINITY).contains(weight)))?;
        require(this.lower.iter().zip(&*this.upper).all(|(lower, upper)| lower <= upper))?;
        if this.is_diagonal() {
            require(this.stretch.iter().all(|&entry| entry > 0.0))?;
        } else {
            let is_free = this.lower.iter().chain(&*this.upper).all(|bound| bound.is_infinite());
            require(size.checked_mul(size) == Some(stretch.len()) && l1 == 0.0 && is_free)?;
        }
        Ok(this)
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    fn is_diagonal(&self) -> bool {
        self.stretch.len() == self.centre.len()
    }

    fn entry(&self, i: usize, k: usize) -> f64 {
        let entry = if self.is_diagonal() {
            self.stretch.get(i).filter(|_| i == k)
        } else {
            row(&self.stretch, self.centre.len(), i).get(k)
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

    /// Hands over the l2 term as rows a and misses m, each of which costs ½(aᵀw + m)².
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

    /// Writes the bounds on w, and if asked the l1 term too.
    pub fn penalties<T: Real>(&self, with_l1: bool, to: &mut [Penalty<T>]) {
        if self.is_diagonal() {
            for (k, to) in to.iter_mut().enumerate() {
                *to = self.penalty(k, if with_l1 { self.l1 } else { 0.0 });
            }
        }
    }

    fn penalty<T: Real>(&self, k: usize, l1: f64) -> Penalty<T> {
        let stretch = self.entry(k, k);
        let working = |x: f64| T::of((x - self.centre[k]) / stretch);
        Penalty {
            weight: T::of(l1 * stretch / self.scale / self.scale),
            kink: working(0.0),
            lower: working(self.lower[k]),
            upper: working(self.upper[k]),
        }
    }

    /// Writes x. An unknown that sits at zero or on a bound comes out exactly there.
    pub fn express<T: Real>(&self, w: &[T], x: &mut [f64]) {
        for (i, ((x, &own), centre)) in x.iter_mut().zip(w).zip(&*self.centre).enumerate() {
            if !self.is_diagonal() {
                let terms = w.iter().enumerate().map(|(k, w)| self.entry(i, k) * w.to_f64());
                *x = centre + terms.fold(0.0, |sum, term| sum + term);
                continue;
            }
            let marks = self.penalty::<T>(i, 0.0);
            *x = match own {
                _ if own == marks.lower => self.lower[i],
                _ if own == marks.upper => self.upper[i],
                _ if own == marks.kink => 0.0,
                _ => centre + self.entry(i, i) * own.to_f64(),
            };
        }
    }
}

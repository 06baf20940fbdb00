//! Loss functions: what a residual costs.

use proxmesh_math::{BuildError, Real};
use serde::{Deserialize, Serialize};

/// The cost of a residual r: ½r² up to the threshold δ, and δ(|r| − δ/2) beyond it.
///
/// An infinite threshold gives least squares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HuberLoss<T> {
    threshold: T,
}

impl<T: Real> HuberLoss<T> {
    /// For residuals that are measured in multiples of `scale`.
    pub fn new(threshold: Option<f64>, scale: f64) -> Result<Self, BuildError> {
        let threshold = T::of(threshold.unwrap_or(f64::INFINITY) / scale);
        let valid = scale > 0.0 && scale.is_finite() && threshold > T::ZERO;
        if valid { Ok(Self { threshold }) } else { Err(BuildError::Parameters) }
    }

    pub fn value(self, residual: T) -> T {
        let slope = self.slope(residual);
        slope * (residual - T::HALF * slope)
    }

    pub fn slope(self, residual: T) -> T {
        residual.clip(-self.threshold, self.threshold)
    }

    /// The curvature of the parabola that touches this cost at `residual` and lies above it.
    pub fn weight(self, residual: T) -> T {
        if residual.abs() > self.threshold { self.threshold / residual.abs() } else { T::ONE }
    }

    /// The slope at the r that minimizes this cost plus (r − `residual`)² / (2 `step`).
    pub fn slope_after_prox(self, step: T, residual: T) -> T {
        self.slope(residual / (T::ONE + step))
    }
}

/// The loss function: how a regression measures the fit of a row (a, y).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(alias("Loss"))]
pub enum Fit {
    /// ½(aᵀx − y)².
    #[default]
    Squares,
    /// The same up to a residual of `threshold`, in the unit of y, and linear beyond it.
    Huber {
        /// Positive.
        threshold: f64,
    },
    /// ln(1 + exp(∓aᵀx)), with the minus sign where y is positive.
    Logistic,
}

impl Fit {
    /// Huber's threshold, if there is one.
    pub fn threshold(self) -> Option<f64> {
        match self {
            Self::Huber { threshold } => Some(threshold),
            Self::Squares | Self::Logistic => None,
        }
    }
}

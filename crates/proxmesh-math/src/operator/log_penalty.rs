//! The logarithmic sparsity penalty, as a difference of convex functions.

use super::L1;
use crate::{Curvature, Real, Smooth};

/// λ Σⱼ ln(1 + θ|xⱼ|) / ln(1 + θ), which shrinks large entries less than the l1 norm does.
///
/// It is not convex. It is the sum of [`Self::convex_part`], λη‖x‖₁ with η = θ / ln(1 + θ), and
/// the smooth [`Self::concave_part`].
#[derive(Clone, Copy, Debug)]
pub struct LogPenalty<T> {
    /// λ, not negative.
    pub weight: T,
    /// θ, positive. The larger it is, the closer the penalty comes to counting nonzero entries.
    pub sharpness: T,
}

impl<T: Real> LogPenalty<T> {
    /// The whole penalty at x.
    pub fn value(&self, x: &[T]) -> T {
        let sum = x.iter().fold(T::ZERO, |sum, x| sum + (self.sharpness * x.abs()).ln_1p());
        self.weight * sum / self.sharpness.ln_1p()
    }

    /// The part that has a prox.
    pub fn convex_part(&self) -> L1<T> {
        L1 { weight: self.weight * self.sharpness / self.sharpness.ln_1p() }
    }

    /// The rest, to be added to a cost's smooth part.
    pub fn concave_part(&self) -> LogConcave<T> {
        LogConcave { slope: self.convex_part().weight, sharpness: self.sharpness }
    }
}

/// λη Σⱼ (ln(1 + θ|xⱼ|) / θ − |xⱼ|): a [`LogPenalty`] less its l1 part.
#[derive(Clone, Copy, Debug)]
pub struct LogConcave<T> {
    /// λη.
    slope: T,
    sharpness: T,
}

impl<T: Real> Smooth<T> for LogConcave<T> {
    fn value(&self, x: &[T]) -> T {
        let term = |size: T| (self.sharpness * size).ln_1p() / self.sharpness - size;
        self.slope * x.iter().fold(T::ZERO, |sum, x| sum + term(x.abs()))
    }

    fn gradient(&self, x: &[T], gradient: &mut [T]) {
        for (slope, &x) in gradient.iter_mut().zip(x) {
            *slope = -self.slope * self.sharpness * x / (T::ONE + self.sharpness * x.abs());
        }
    }

    fn curvature(&self) -> Curvature<T> {
        let most = self.slope * self.sharpness;
        Curvature { least: -most, most }
    }
}

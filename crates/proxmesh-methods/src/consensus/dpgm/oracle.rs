//! Inexact gradients.

use proxmesh_math::vector::{add_scaled, copy, norm, scale};
use proxmesh_math::{Real, Smooth, random};
use rand_core::Rng;
use serde::{Deserialize, Serialize};

/// How a node gets at ∇f.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Oracle {
    /// 0 for the true gradient. Otherwise it is estimated from values of f alone, as the mean of
    /// n u (f(x + δu) − f(x − δu)) / 2δ over this many random unit vectors u.
    pub directions: u32,
    /// δ.
    pub probe: f64,
    /// The standard deviation of Gaussian noise on each entry.
    pub noise: f64,
}

impl Oracle {
    /// Writes the estimate of ∇f(x). Both `scratch` vectors are as long as x.
    pub fn gradient<T: Real>(
        &self,
        f: &dyn Smooth<T>,
        x: &[T],
        gradient: &mut [T],
        scratch: [&mut [T]; 2],
        rng: &mut dyn Rng,
    ) {
        let [point, direction] = scratch;
        if self.directions == 0 {
            f.gradient(x, gradient);
        } else {
            gradient.fill(T::ZERO);
        }
        let probe = T::of(self.probe);
        for _ in 0..self.directions {
            direction.fill_with(|| random::normal(rng));
            scale(direction, T::ONE / norm(direction).max(T::EPSILON));
            let mut value_at = |distance: T| {
                copy(point, x);
                add_scaled(point, distance, direction);
                f.value(point)
            };
            let slope = (value_at(probe) - value_at(-probe)) / (T::TWO * probe);
            let weight = T::of_count(x.len()) / T::of(self.directions.into());
            add_scaled(gradient, weight * slope, direction);
        }
        add_noise(gradient, self.noise, rng);
    }
}

/// Adds Gaussian noise with this standard deviation to each entry.
pub(super) fn add_noise<T: Real>(values: &mut [T], deviation: f64, rng: &mut dyn Rng) {
    if deviation > 0.0 {
        values.iter_mut().for_each(|value| *value += T::of(deviation) * random::normal(rng));
    }
}

//! How far from the optimum DPGM can be: Propositions 1 to 3.
//!
//! The paper's Corollary 1 replaces the triangular matrix A by its largest diagonal entry, which is
//! not an upper bound. So the limits here come from the recursion itself.

use proxmesh_math::{Curvature, Real};

/// The errors d of (10). Each is a norm over all the nodes' vectors, stacked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Distances {
    /// From the nodes' mean x̄ to the optimum x*.
    pub mean: f64,
    /// From the nodes to their mean.
    pub spread: f64,
    /// From the nodes to x̃, the point at which exact steps settle.
    pub relaxed: f64,
}

impl Distances {
    /// The bound on ‖x − x*‖ that they give, by (13).
    pub fn total(&self) -> f64 {
        self.mean + self.spread
    }
}

/// The constants of the bound. It holds for a step that meets (11). With random errors, it holds
/// for the expected distances.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ErrorBound {
    /// α.
    pub step: f64,
    /// m and L, over all nodes and samples.
    pub curvature: Curvature<f64>,
    /// λ_min(W).
    pub least_weight_eigenvalue: f64,
    /// ρ(W).
    pub mixing_rate: f64,
    /// L_g, for the stacked vector: λ √(nN), if each of N nodes has λ‖x‖₁ on n unknowns.
    pub nonsmooth_slope: f64,
    /// σ′, the largest ‖(I − W) x̃‖.
    pub disagreement: f64,
    /// η, a bound on the norm of a round's error, or on its mean. Errors in the states, the
    /// gradient and the prox add up to η_s + α η_g + η_p.
    pub inexactness: f64,
    /// σ, the furthest that x* or x̃ moves from one sample to the next.
    pub drift: f64,
}

impl ErrorBound {
    /// The diagonal of A: c, ρ(W) and ζ.
    fn rates(&self) -> [f64; 3] {
        let (step, Curvature { least, most }) = (self.step, self.curvature);
        let descent = Real::sqrt(1.0 - 2.0 * step * least * most / (least + most));
        let relaxed = Real::abs(self.least_weight_eigenvalue - step * most);
        [descent, self.mixing_rate, relaxed.max(Real::abs(1.0 - step * least))]
    }

    /// d ← A d + b′: Proposition 2, which with η = 0 is Proposition 1.
    pub fn after_round(&self, before: Distances) -> Distances {
        let [descent, mixing, contraction] = self.rates();
        let coupling = self.step * self.curvature.most;
        let push = 2.0 * self.step * self.nonsmooth_slope + self.inexactness;
        Distances {
            mean: descent * before.mean + coupling * before.spread + push,
            spread: mixing * before.spread + coupling * before.relaxed + push + self.disagreement,
            relaxed: contraction * before.relaxed + self.inexactness,
        }
    }

    /// The costs change, and `rounds` rounds follow: Proposition 3.
    pub fn after_sample(&self, before: Distances, rounds: u32) -> Distances {
        let (mean, relaxed) = (before.mean + self.drift, before.relaxed + self.drift);
        (0..rounds).fold(Distances { mean, relaxed, ..before }, |d, _| self.after_round(d))
    }

    /// What the bound tends to over many samples of `rounds` rounds each, from any start.
    ///
    /// `None` if it does not settle, as when the step is too long or a cost is not strongly convex.
    pub fn limit(&self, rounds: u32) -> Option<Distances> {
        let [mean, spread, relaxed] = self.rates().map(|rate| 1.0 - Real::pow(rate, rounds.into()));
        let is_short = self.step * (self.curvature.least + self.curvature.most) < 2.0;
        (is_short && mean > 0.0 && spread > 0.0 && relaxed > 0.0).then(|| {
            // Back substitution: each distance depends only on those after it.
            let mut limit = Distances::default();
            limit.relaxed = self.after_sample(limit, rounds).relaxed / relaxed;
            limit.spread = self.after_sample(limit, rounds).spread / spread;
            limit.mean = self.after_sample(limit, rounds).mean / mean;
            limit
        })
    }
}

//! One target's motion filter: a Kalman filter with constant velocity, fed by sums over the ranges.
//!
//! Lengths are offsets from the search's start, over the site's scale. In a plane, z stays 0.

use core::array::from_fn;

use proxmesh_math::Real;
use proxmesh_math::vector::{add_scaled, dot, norm};

type Vector = [f64; 3];
type Matrix = [Vector; 3];

/// A range has half its weight at this many standard deviations from its prediction.
const GATE: f64 = 3.0;
/// A time step speaks against the track if its ranges keep less than this share of their weight.
const LEAST_SUPPORT: f64 = 0.55;
/// The doubt that such a step adds, and that a good one takes away.
const DOUBT: i8 = 4;
/// The target is lost at this much.
const MOST_DOUBT: u8 = 32;
/// It is also lost once its predicted position has this variance.
const MOST_VARIANCE: f64 = 8.0;
/// The time steps of a search: one for the closed form, and the others for a Gauss-Newton step each.
const SEARCH: u8 = 5;
/// A target that has just been found may have accelerated for this many seconds.
const RUN_UP: f64 = 5.0;
/// Or it may cover this share of the site in one time step.
const FIRST_STRIDE: f64 = 0.1;
/// Information below this share of the largest is taken for the rounding of `f32` sums.
const RESOLUTION: f64 = 1e-6;

/// How targets move and how good ranges are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// 2 or 3.
    pub axes: usize,
    /// The standard deviation of the acceleration along each axis, per s².
    pub acceleration: f64,
    /// That of a good range.
    pub range_noise: f64,
}

/// What the ranges of one time step say about a target. It adds up over ranges.
///
/// While the closed form is due, the fields hold the sums that their comments give in brackets, over
/// ranges r from positions a, with b = r² − ‖a‖².
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evidence {
    /// q of the model ½ xᵀHx − qᵀx (Σ a b).
    pub(super) linear: Vector,
    /// H (Σ a aᵀ).
    pub(super) hessian: Matrix,
    /// The sum of the ranges' weights (Σ b).
    pub(super) support: f64,
    /// The number of ranges in the model.
    pub(super) ranges: f64,
    /// The number in the closed form's sums.
    pub(super) search_ranges: f64,
    /// Zero (Σ a).
    pub(super) anchors: Vector,
}

/// A normal distribution over position and then velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Belief {
    pub(super) mean: [f64; 6],
    pub(super) covariance: [[f64; 6]; 6],
    /// The steps of a search that are still to come: 0 while the target is tracked.
    pub(super) search: u8,
    doubt: u8,
}

impl Belief {
    /// The target is at rest here, give or take the whole site.
    pub(super) fn vague(axes: usize, position: Vector, speed_variance: f64, search: u8) -> Self {
        let mut belief = Self {
            mean: [0.0; 6],
            covariance: [[0.0; 6]; 6],
            search: search.min(SEARCH),
            doubt: 0,
        };
        for (k, at) in position.into_iter().enumerate().take(axes) {
            belief.mean[k] = at;
            (belief.covariance[k][k], belief.covariance[k + 3][k + 3]) = (1.0, speed_variance);
        }
        belief
    }

    fn position(&self) -> Vector {
        from_fn(|k| self.mean[k])
    }

    /// The mean square of the position's error.
    fn position_variance(&self) -> f64 {
        (0..3).fold(0.0, |sum, k| sum + self.covariance[k][k])
    }

    /// The same for the velocity along one axis.
    pub(super) fn speed_variance(&self, axes: usize) -> f64 {
        (3..6).fold(0.0, |sum, k| sum + self.covariance[k][k]) / axes as f64
    }

    /// Moves on by `seconds`, with an unknown acceleration that is constant for that long.
    fn advance(&mut self, motion: &Motion, seconds: f64) {
        let p = &mut self.covariance;
        for k in 0..3 {
            self.mean[k] += seconds * self.mean[k + 3];
            let speed_row = p[k + 3];
            add_scaled(&mut p[k], seconds, &speed_row);
        }
        p.iter_mut().for_each(|row| (0..3).for_each(|k| row[k] += seconds * row[k + 3]));
        let speed = motion.acceleration * seconds;
        let way = 0.5 * speed * seconds;
        for k in 0..motion.axes.min(3) {
            p[k][k] += way * way;
            p[k][k + 3] += way * speed;
            p[k + 3][k] += way * speed;
            p[k + 3][k + 3] += speed * speed;
        }
    }

    /// Takes in the model ½ xᵀHx − qᵀx of the position, as one measurement for each pivot of H.
    fn absorb(&mut self, mut hessian: Matrix, mut linear: Vector) {
        let mut floor = 0.0;
        for _ in 0..3 {
            let k = (0..3).fold(0, |a, b| if hessian[b][b] > hessian[a][a] { b } else { a });
            let (pivot, column, pull) = (hessian[k][k], hessian[k], linear[k]);
            if pivot <= floor {
                return;
            }
            floor = f64::max(floor, RESOLUTION * pivot);
            let row = column.map(|entry| entry / pivot);
            hessian.iter_mut().zip(row).for_each(|(to, share)| add_scaled(to, -share, &column));
            add_scaled(&mut linear, -pull, &row);

            let link: [f64; 6] = from_fn(|i| dot(&self.covariance[i], &row));
            let variance = dot(&link, &row).max(0.0) + 1.0 / pivot;
            let innovation = pull / pivot - dot(&self.mean, &row);
            add_scaled(&mut self.mean, innovation / variance, &link);
            for (to, own) in self.covariance.iter_mut().zip(link) {
                to.iter_mut().zip(link).for_each(|(to, other)| *to -= own * other / variance);
            }
        }
    }
}

/// Follows one target. In each time step: [`predict`](Self::predict), [`weigh`](Self::weigh) each
/// range, and [`update`](Self::update) with the sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TargetFilter {
    pub(super) prior: Belief,
    pub(super) posterior: Belief,
    /// The covariance of the predicted position that ranges are judged by. It leaves out how position
    /// and velocity go together, which only the root knows.
    gate: Matrix,
}

impl TargetFilter {
    /// The target has yet to be found.
    pub fn new(motion: &Motion) -> Self {
        let belief = Belief::vague(motion.axes, [0.0; 3], 0.0, SEARCH);
        Self { prior: belief, posterior: belief, gate: [[0.0; 3]; 3] }
    }

    /// Where the target is thought to be.
    pub fn position(&self) -> [f64; 3] {
        self.posterior.position()
    }

    /// The expected RMS distance of the target from there.
    pub fn uncertainty(&self) -> f64 {
        Real::sqrt(self.posterior.position_variance().max(0.0))
    }

    /// Whether the target is being searched for. Ranges of earlier time steps are then of use too.
    pub fn is_searching(&self) -> bool {
        self.prior.search > 0
    }

    /// A time step begins, `seconds` after the last.
    pub fn predict(&mut self, motion: &Motion, seconds: f64) {
        let mut belief = self.posterior;
        let way = 0.5 * motion.acceleration * seconds * seconds;
        let growth = seconds * seconds * belief.speed_variance(motion.axes) + way * way;
        self.gate = from_fn(|i| from_fn(|k| belief.covariance[i][k]));
        (0..motion.axes.min(3)).for_each(|k| self.gate[k][k] += growth);
        if belief.search == 0 {
            belief.advance(motion, seconds);
            let is_known = (0.0..MOST_VARIANCE).contains(&belief.position_variance());
            if !is_known || belief.doubt >= MOST_DOUBT {
                belief.search = SEARCH;
            }
        }
        if belief.search > 0 {
            let stride = if seconds > 0.0 { FIRST_STRIDE / seconds } else { 0.0 };
            let speed = f64::max(RUN_UP * motion.acceleration, stride);
            belief = Belief::vague(motion.axes, self.position(), speed * speed, belief.search);
        }
        (self.prior, self.posterior) = (belief, belief);
    }

    /// Adds a `range` from `anchor` to the evidence.
    pub fn weigh(&self, motion: &Motion, anchor: [f64; 3], range: f64, sum: &mut Evidence) {
        if self.prior.search == SEARCH {
            let excess = range * range - dot(&anchor, &anchor);
            sum.add_row(anchor, 1.0, excess);
            add_scaled(&mut sum.anchors, 1.0, &anchor);
            (sum.support, sum.search_ranges) = (sum.support + excess, sum.search_ranges + 1.0);
            return;
        }
        let place = self.prior.position();
        let offset: Vector = from_fn(|k| place[k] - anchor[k]);
        let away = norm(&offset);
        let ray = if away > 0.0 { offset.map(|it| it / away) } else { [1.0, 0.0, 0.0] };
        let (innovation, noise) = (range - away, motion.range_noise * motion.range_noise);
        let variance = dot(&ray, &self.gate.map(|row| dot(&row, &ray))).max(0.0) + noise;
        let surprise = innovation * innovation / (GATE * GATE * variance);
        // No range is dropped outright, so a track that has gone astray is still drawn back.
        let weight = if self.is_searching() { 1.0 } else { 1.0 / (1.0 + surprise * surprise) };
        sum.add_row(ray, weight / noise, weight / noise * (dot(&ray, &place) + innovation));
        (sum.support, sum.ranges) = (sum.support + weight, sum.ranges + 1.0);
    }

    /// Combines this time step's prediction with the evidence. A later call replaces an earlier.
    pub fn update(&mut self, motion: &Motion, sum: &Evidence) {
        let mut belief = self.prior;
        let (ranges, others) = match belief.search {
            SEARCH => (sum.search_ranges, sum.ranges),
            _ => (sum.ranges, sum.search_ranges),
        };
        let needed = if belief.search > 0 { motion.axes as f64 } else { 1.0 };
        // A node that has missed the start or the end of a search spoils the sum.
        if ranges + 0.5 > needed && others < 0.5 {
            if belief.search == SEARCH {
                belief.mean = [0.0; 6];
                let (hessian, linear) = sum.closed_form(motion);
                belief.absorb(hessian, linear);
            } else {
                belief.absorb(sum.hessian, sum.linear);
                belief.doubt = belief.doubt.saturating_add_signed(sum.doubt(motion));
            }
            belief.search = belief.search.saturating_sub(1);
        }
        self.posterior =
            if belief.mean.iter().all(|it| it.is_finite()) { belief } else { self.prior };
    }
}

impl Evidence {
    fn add_row(&mut self, row: Vector, weight: f64, pull: f64) {
        add_scaled(&mut self.linear, pull, &row);
        self.hessian.iter_mut().zip(row).for_each(|(to, own)| add_scaled(to, weight * own, &row));
    }

    /// How much these ranges speak against the track.
    fn doubt(&self, motion: &Motion) -> i8 {
        if self.support < LEAST_SUPPORT * self.ranges {
            DOUBT
        } else if self.support + 0.5 < f64::min(self.ranges, motion.axes as f64 + 1.0) {
            // So few ranges are left that they would fit the target's mirror image too.
            1
        } else {
            -DOUBT
        }
    }

    /// Each range gives b = ‖x‖² − 2aᵀx. Less their mean these are linear in x, so their model has one
    /// minimum, where that of the ranges themselves may have several.
    fn closed_form(&self, motion: &Motion) -> (Matrix, Vector) {
        let middle = self.anchors.map(|sum| sum / self.search_ranges);
        let squares = (0..3).fold(self.support, |sum, k| sum + self.hessian[k][k]);
        let noise = motion.range_noise * motion.range_noise;
        let variance = noise * f64::max(squares / self.search_ranges, noise);
        let scatter = |i: usize, k: usize| self.hessian[i][k] - middle[i] * self.anchors[k];
        let pull = |k: usize| -0.5 * (self.linear[k] - middle[k] * self.support);
        (from_fn(|i| from_fn(|k| scatter(i, k) / variance)), from_fn(|k| pull(k) / variance))
    }
}

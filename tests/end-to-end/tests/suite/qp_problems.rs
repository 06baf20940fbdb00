//! Seeded quadratic and linear programs that are hard on an active-set solver.

use nalgebra::{DMatrix, DVector};
use proxmesh_math::random::{below, normal, uniform};
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Minimize ½ xᵀ(P + weight I)x + qᵀx. The limits are those of A's rows, then those of x.
#[derive(Clone, Debug)]
pub struct Problem {
    pub hessian: DMatrix<f64>,
    pub weight: f64,
    pub linear: DVector<f64>,
    pub rows: DMatrix<f64>,
    pub lower: DVector<f64>,
    pub upper: DVector<f64>,
}

impl Problem {
    /// A above I: one row per pair of limits.
    pub fn normals(&self) -> DMatrix<f64> {
        let (m, n) = self.rows.shape();
        let entry = |i, j| if i < m { self.rows[(i, j)] } else { f64::from(i - m == j) };
        DMatrix::from_fn(m + n, n, entry)
    }

    pub fn curvature(&self) -> DMatrix<f64> {
        &self.hessian + DMatrix::identity(self.linear.len(), self.linear.len()) * self.weight
    }

    /// The least sum of the amounts by which x breaks the rows.
    pub fn least_violation(&self) -> Self {
        let (m, n) = self.rows.shape();
        let width = n + 2 * m;
        let entry = |i, j| {
            if j < n {
                self.rows[(i, j)]
            } else {
                f64::from(j == n + i) - f64::from(j == n + m + i)
            }
        };
        Self {
            hessian: DMatrix::zeros(width, width),
            weight: 0.0,
            linear: DVector::zeros(n).resize_vertically(width, 1.0),
            rows: DMatrix::from_fn(m, width, entry),
            lower: self.lower.clone().resize_vertically(m + width, 0.0),
            upper: self.upper.clone().resize_vertically(m + width, f64::INFINITY),
        }
    }

    /// The least slope among directions in the unit box that have no curvature and meet no limit.
    pub fn steepest_ray(&self) -> Self {
        let (m, n) = self.rows.shape();
        let mut rows = self.rows.clone().insert_rows(0, n, 0.0);
        rows.rows_mut(0, n).copy_from(&self.curvature());
        let cone = |limits: &DVector<f64>| {
            let entry = |i, _, limit: f64| match limit.is_finite() {
                true => 0.0,
                false if i < m => limit,
                false => limit.signum(),
            };
            limits.map_with_location(entry).insert_rows(0, n, 0.0)
        };
        Self {
            hessian: DMatrix::zeros(n, n),
            weight: 0.0,
            linear: self.linear.clone(),
            rows,
            lower: cone(&self.lower),
            upper: cone(&self.upper),
        }
    }
}

/// Units for the cost, the unknowns and the rows. They change no answer, only how it is written.
#[derive(Debug)]
pub struct Units {
    pub cost: f64,
    pub unknowns: DVector<f64>,
    /// One per pair of limits.
    pub constraints: DVector<f64>,
    /// How a missing limit is written.
    pub infinity: f64,
}

impl Units {
    /// The problem in y = x / `unknowns`. With a weight, all unknowns share one unit.
    pub fn apply(&self, problem: &Problem) -> Problem {
        let (d, e) = (&self.unknowns, &self.constraints);
        Problem {
            hessian: problem.hessian.map_with_location(|i, j, p| p * (d[i] * d[j]) * self.cost),
            weight: problem.weight * d[0] * d[0] * self.cost,
            linear: problem.linear.component_mul(d) * self.cost,
            rows: problem.rows.map_with_location(|i, j, a| a * e[i] * d[j]),
            lower: problem.lower.component_mul(e).map(|limit| limit.max(-self.infinity)),
            upper: problem.upper.component_mul(e).map(|limit| limit.min(self.infinity)),
        }
    }
}

/// Problems that share P and A, as one node's do from round to round.
pub struct Family {
    rng: Xoshiro256PlusPlus,
    /// Small whole numbers make exact ties and dependent rows common.
    whole: bool,
    pulled: bool,
    /// The last row has no limits, and entries of wildly different sizes that mislead scaling.
    stray: bool,
    hessian: DMatrix<f64>,
    rows: DMatrix<f64>,
    pub units: Units,
}

impl Family {
    pub fn new(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut pick = |bound| below(&mut rng, bound) as usize;
        let n = 1 + pick(if seed.is_multiple_of(25) { 32 } else { 10 });
        let m = pick(n as u32 + 8);
        let rank = [0, 0, 1 + pick(n as u32), n + 2][pick(4)];
        let (whole, pulled) = (pick(2) == 0, pick(3) == 0);
        let (density, decades) = ([0.3, 0.6, 1.0][pick(3)], [0.0, 1.0, 3.0][pick(3)]);
        let mut unit = || libm::pow(10.0, decades * (2.0 * uniform::<f64, _>(&mut rng) - 1.0));
        let shared = unit();
        let unknowns = DVector::from_fn(n, |_, _| if pulled { shared } else { unit() });
        let constraints =
            DVector::from_fn(m + n, |i, _| if i < m { unit() } else { 1.0 / unknowns[i - m] });
        let infinity = if seed.is_multiple_of(7) { 1e20 } else { f64::INFINITY };
        let units = Units { cost: unit(), unknowns, constraints, infinity };
        let empty = DMatrix::zeros(0, 0);
        let stray = m > 0 && seed % 5 == 1;
        let mut family =
            Self { rng, whole, pulled, stray, hessian: empty.clone(), rows: empty, units };

        let root = family.matrix(rank, n, density);
        family.hessian = root.tr_mul(&root);
        family.rows = family.matrix(m, n, density);
        for i in 2..m {
            if family.chance(0.2) {
                let [a, b] = [0; 2].map(|_| below(&mut family.rng, i as u32) as usize);
                let share = f64::from(below(&mut family.rng, 3)) - 1.0;
                let redundant = family.rows.row(a) + family.rows.row(b) * share;
                family.rows.set_row(i, &redundant);
            }
        }
        if stray {
            for entry in &mut family.rows.row_mut(m - 1) {
                *entry = libm::exp2(-f64::from(below(&mut family.rng, 24)));
            }
        }
        family
    }

    /// New q, limits and weight. Many limits pass through one point, which is often the answer.
    pub fn next_problem(&mut self) -> Problem {
        let (m, n) = self.rows.shape();
        let weight = [0.0, 0.01, 0.3, 1.0, 20.0][below(&mut self.rng, 5) as usize];
        let mut problem = Problem {
            hessian: self.hessian.clone(),
            weight: if self.pulled { weight } else { 0.0 },
            linear: self.matrix(n, 1, 0.8).column(0).into(),
            rows: self.rows.clone(),
            lower: DVector::repeat(m + n, f64::NEG_INFINITY),
            upper: DVector::repeat(m + n, f64::INFINITY),
        };
        let density = if self.chance(0.1) { 0.0 } else { 0.7 };
        let point: DVector<f64> = self.matrix(n, 1, density).column(0).into();
        let values = problem.normals() * &point;
        let bounded = [0.0, 0.5, 1.0][below(&mut self.rng, 3) as usize];
        let mut multipliers = DVector::zeros(m + n);
        for i in 0..m + n {
            if self.stray && i + 1 == m {
                continue;
            }
            let limited = if i < m { 0.65 } else { bounded };
            let equality = self.chance(0.2 * limited * if i < m { 1.0 } else { 0.3 });
            for (limits, sign) in [(&mut problem.lower, -1.0), (&mut problem.upper, 1.0)] {
                if equality || self.chance(0.3 * limited) {
                    limits[i] = values[i];
                    multipliers[i] += sign * self.number(0.6).abs();
                } else if self.chance(limited) {
                    limits[i] = values[i] + sign * (1.0 + self.number(1.0).abs());
                }
            }
        }
        if self.chance(0.4) {
            problem.linear = -problem.curvature() * point - problem.normals().tr_mul(&multipliers);
        }
        if m > 0 && self.chance(0.3) {
            let (row, shift) = (below(&mut self.rng, m as u32) as usize, 4.0 * self.number(1.0));
            problem.lower[row] += shift;
            problem.upper[row] += shift;
        }
        problem
    }

    fn chance(&mut self, probability: f64) -> bool {
        uniform::<f64, _>(&mut self.rng) < probability
    }

    /// On a grid, so that the sums above are exact and a planted tie is a true one.
    fn number(&mut self, density: f64) -> f64 {
        let grid = if self.whole { 1.0 } else { 256.0 };
        let number = (1.5 * grid * normal::<f64, _>(&mut self.rng)).round() / grid;
        if self.chance(density) { number } else { 0.0 }
    }

    fn matrix(&mut self, rows: usize, columns: usize, density: f64) -> DMatrix<f64> {
        DMatrix::from_fn(rows, columns, |_, _| self.number(density))
    }
}

//! Solves the program of a piece of the network, with clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::{DMatrix, DVector};

/// The x with `normal`ᵀx ≤ `limit`.
#[derive(Clone)]
pub struct HalfSpace {
    pub normal: DVector<f64>,
    pub limit: f64,
}

/// Minimize ½xᵀ`hessian` x + `slope`ᵀx within the half-spaces.
#[derive(Clone)]
pub struct Program {
    pub hessian: DMatrix<f64>,
    pub slope: DVector<f64>,
    pub half_spaces: Vec<HalfSpace>,
}

pub struct Solution {
    pub x: Vec<f64>,
    /// One for each half-space.
    pub multipliers: Vec<f64>,
}

impl Program {
    /// No cost and no constraint.
    pub fn new(unknowns: usize) -> Self {
        let (hessian, slope) = (DMatrix::zeros(unknowns, unknowns), DVector::zeros(unknowns));
        Self { hessian, slope, half_spaces: Vec::new() }
    }

    /// Adds a node's cost and constraints. Its unknown k is this program's `places[k]`.
    pub fn add(&mut self, part: &Self, places: &[usize]) {
        for (i, &row) in places.iter().enumerate() {
            self.slope[row] += part.slope[i];
            for (k, &column) in places.iter().enumerate() {
                self.hessian[(row, column)] += part.hessian[(i, k)];
            }
        }
        for half_space in &part.half_spaces {
            let mut normal = DVector::zeros(self.slope.len());
            places.iter().zip(&half_space.normal).for_each(|(&at, &entry)| normal[at] = entry);
            self.half_spaces.push(HalfSpace { normal, limit: half_space.limit });
        }
    }

    /// `None` if the half-spaces have no point in common.
    pub fn solve(&self) -> Option<Solution> {
        let hessian = CscMatrix::from(self.hessian.as_slice().chunks(self.slope.len()));
        let rows = CscMatrix::from(self.half_spaces.iter().map(|it| it.normal.as_slice()));
        let limits = Vec::from_iter(self.half_spaces.iter().map(|it| it.limit));
        let cones = [SupportedConeT::NonnegativeConeT(limits.len())];
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver =
            DefaultSolver::new(&hessian, self.slope.as_slice(), &rows, &limits, &cones, settings)
                .unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Some(Solution { x: solver.solution.x, multipliers: solver.solution.z })
            }
            SolverStatus::PrimalInfeasible => None,
            status => panic!("clarabel ends with {status:?}"),
        }
    }
}

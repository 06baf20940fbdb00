use nalgebra::{Matrix3, Matrix4x3, Vector3, Vector4};
use proxmesh_math::operator::{L1, LeastSquares, Penalty, Quadratic, Separable, Zero};
use proxmesh_math::solve::{Budget, SolveError, Stop, coordinate_descent};
use proxmesh_math::vector::distance;
use proxmesh_math::{Composite, Cost, Fixed, Pull};

use crate::support::{assert_close, draw, seeded};

type Small = Fixed<3, 1>;

/// A random least-squares step, with its answer by Cholesky.
struct Case {
    rows: [f64; 12],
    targets: [f64; 4],
    hessian: Matrix3<f64>,
    linear: Vector3<f64>,
    pulled: [f64; 3],
    answer: Vector3<f64>,
}

impl Case {
    const WEIGHT: f64 = 0.2;

    fn new(seed: u64) -> Self {
        let rng = &mut seeded(seed);
        let (rows, targets, pulled) = (draw(rng), draw(rng), draw(rng));
        let a = Matrix4x3::from_row_slice(&rows);
        let (hessian, linear) = (a.tr_mul(&a), -a.tr_mul(&Vector4::from(targets)));
        let factor = (hessian + Matrix3::identity() * Self::WEIGHT).cholesky().unwrap();
        let answer = factor.solve(&(Vector3::from(pulled) - linear));
        Self { rows, targets, hessian, linear, pulled, answer }
    }

    fn pull(&self) -> Pull<'_, f64> {
        Pull { weight: Self::WEIGHT, linear: &self.pulled }
    }

    fn least_squares(&self) -> LeastSquares<'_, f64> {
        LeastSquares { rows: &self.rows, targets: &self.targets }
    }

    fn quadratic(&self) -> Quadratic<'_, f64> {
        Quadratic { hessian: self.hessian.as_slice(), linear: self.linear.as_slice() }
    }
}

fn the_error_bound_holds_at_every_budget() {
    for seed in 0..5 {
        let case = Case::new(seed);
        let mut cost = Composite::<_, Small, _, _>::new(3, case.least_squares(), Zero).unwrap();
        let free = Separable(&[Penalty::default(); 3]);
        for iterations in [1, 3, 10, 300] {
            let budget = Budget::tight(iterations);
            let (mut x, mut y) = ([0.0; 3], [0.0; 3]);
            let first = cost.prox(case.pull(), &mut x, budget).unwrap();
            let second = coordinate_descent(
                case.quadratic(),
                free,
                case.pull(),
                &mut y,
                &mut [0.0; 3],
                budget,
            );
            for (point, accuracy) in [(x, first), (y, second.unwrap())] {
                let error = distance(&point, case.answer.as_slice());
                assert!(error <= accuracy.error + 1e-13, "seed {seed}");
                assert!(iterations < 300 || accuracy.error < 1e-12, "seed {seed}");
                assert!(iterations > 1 || accuracy.stop == Stop::OutOfBudget, "seed {seed}");
            }
        }
    }
}

fn a_warm_start_at_the_answer_takes_one_iteration() {
    let case = Case::new(7);
    let mut cost = Composite::<_, Small, _, _>::new(3, case.least_squares(), Zero).unwrap();
    let mut x: [f64; 3] = case.answer.into();
    let budget = Budget { iterations: 50, absolute: 1e-9, relative: 0.0 };
    let accuracy = cost.prox(case.pull(), &mut x, budget).unwrap();
    assert_eq!((accuracy.stop, accuracy.iterations), (Stop::Converged, 1));
}

fn both_solvers_find_the_same_lasso_point() {
    for seed in 0..5 {
        let case = Case::new(seed);
        let l1 = L1 { weight: 0.4 };
        let mut cost = Composite::<_, Small, _, _>::new(3, case.least_squares(), l1).unwrap();
        let penalty = Separable(&[Penalty { weight: 0.4, ..Penalty::default() }; 3]);
        let (mut x, mut y, budget) = ([0.0; 3], [0.0; 3], Budget::tight(300));
        cost.prox(case.pull(), &mut x, budget).unwrap();
        coordinate_descent(case.quadratic(), penalty, case.pull(), &mut y, &mut [0.0; 3], budget)
            .unwrap();
        assert_close(&x, &y, 1e-10);
    }
}

fn bad_input_is_an_error() {
    let case = Case::new(1);
    let mut cost = Composite::<_, Small, _, _>::new(3, case.least_squares(), Zero).unwrap();
    let budget = Budget::tight(5);
    assert_eq!(cost.prox(case.pull(), &mut [0.0; 2], budget), Err(SolveError::Shape));
    assert_eq!(cost.prox(case.pull(), &mut [f64::NAN; 3], budget), Err(SolveError::NonFinite));
}

suite![
    the_error_bound_holds_at_every_budget,
    a_warm_start_at_the_answer_takes_one_iteration,
    both_solvers_find_the_same_lasso_point,
    bad_input_is_an_error,
];

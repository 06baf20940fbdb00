//! The QP solver on problems with known answers.

use proxmesh_math::operator::{Bounds, Simplex};
use proxmesh_math::solve::{ActiveSet, Budget, Program, Solution, SolveError, Stop};
use proxmesh_math::{Fixed, Prox, Pull, random};

use crate::support::{assert_close, draw, seeded};

type Solver = ActiveSet<f32, Fixed<4, 3>>;
const NONE: f32 = f32::INFINITY;
const NO_PULL: Pull<'_, f32> = Pull { weight: 0.0, linear: &[] };
const POSITIVE: Bounds<'_, f32> = Bounds { lower: &[0.0; 4], upper: &[] };

/// Beale's LP, on which the simplex method cycles. Its answer is (1/25, 0, 1, 0).
const BEALE: Program<'_, f32> = Program {
    hessian: &[],
    linear: &[-0.75, 150.0, -0.02, 6.0],
    rows: &[0.25, -60.0, -0.04, 9.0, 0.5, -90.0, -0.02, 3.0, 0.0, 0.0, 1.0, 0.0],
    row_bounds: Bounds { lower: &[-NONE; 3], upper: &[0.0, 0.0, 1.0] },
    bounds: POSITIVE,
};

fn solve_cold(program: &Program<'_, f32>) -> Solution<f32> {
    let mut solver = Solver::new(4, program.row_bounds.lower.len()).unwrap();
    solver.solve(program, NO_PULL, &mut [0.0; 4], Budget::tight(55))
}

fn a_degenerate_lp_has_the_known_multipliers() {
    let (mut solver, mut x) = (Solver::new(4, 3).unwrap(), [0.0; 4]);
    for most in [55, 0] {
        let accuracy = solver.solve(&BEALE, NO_PULL, &mut x, Budget::tight(most)).unwrap();
        assert_eq!(accuracy.stop, Stop::Converged);
        assert_close(&x, &[0.04, 0.0, 1.0, 0.0], 1e-6);
        assert_close(solver.multipliers(), &[0.0, 1.5, 0.05], 1e-5);
        assert_close(solver.bound_multipliers(), &[0.0, -15.0, 0.0, -10.5], 1e-3);
    }
}

fn calls_of_one_iteration_add_up_to_the_answer() {
    let (mut solver, mut x) = (Solver::new(4, 3).unwrap(), [0.0; 4]);
    let mut call = || solver.solve(&BEALE, NO_PULL, &mut x, Budget::tight(1)).unwrap();
    let first = call();
    assert_eq!((first.stop, first.iterations, first.error), (Stop::OutOfBudget, 1, NONE));
    assert!((0..55).any(|_| call().stop == Stop::Converged));
    assert_close(&x, &[0.04, 0.0, 1.0, 0.0], 1e-6);
}

fn warm_calls_follow_the_pull_and_the_limits() {
    let (mut solver, mut x) = (Solver::new(4, 2).unwrap(), [0.0; 4]);
    for seed in 0..if cfg!(test) { 5_000 } else { 20 } {
        let rng = &mut seeded(seed);
        let (linear, [weight, total]) = (draw::<f32, 4>(rng), draw::<f32, 2>(rng).map(|u| 1.1 + u));
        let totals = [total, 2.0 * total];
        let simplex = Program {
            rows: &[1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0],
            row_bounds: Bounds { lower: &totals, upper: &totals },
            bounds: POSITIVE,
            ..Program::default()
        };
        let accuracy =
            solver.solve(&simplex, Pull { weight, linear: &linear }, &mut x, Budget::tight(12));
        assert_eq!(accuracy.unwrap().stop, Stop::Converged, "seed {seed}");
        let mut answer = linear.map(|v| v / weight);
        Simplex { total }.prox(1.0, &mut answer);
        assert!((0..4).all(|j| (x[j] - answer[j]).abs() < 1e-5), "seed {seed}: {x:?} {answer:?}");
    }
}

fn each_failure_has_its_own_name() {
    let with_upper = |upper| Program { row_bounds: Bounds { upper, ..BEALE.row_bounds }, ..BEALE };
    assert_eq!(solve_cold(&with_upper(&[0.0, 0.0, -1.0])), Err(SolveError::Infeasible { row: 2 }));
    assert_eq!(solve_cold(&with_upper(&[0.0, 0.0, NONE])), Err(SolveError::Unbounded));
    assert_eq!(solve_cold(&with_upper(&[0.0, f32::NAN, 1.0])), Err(SolveError::NonFinite));
    assert_eq!(solve_cold(&with_upper(&[0.0; 2])), Err(SolveError::Shape));
    let crossed = Program { bounds: Bounds { upper: &[1.0, -1.0, 1.0, 1.0], ..POSITIVE }, ..BEALE };
    assert_eq!(solve_cold(&crossed), Err(SolveError::Infeasible { row: 4 }));
    let saddle = [1., 2., 0., 0., 2., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];
    assert_eq!(solve_cold(&Program { hessian: &saddle, ..BEALE }), Err(SolveError::NonConvex));
}

fn wild_numbers_cause_no_panic_and_no_lasting_harm() {
    const WILD: [f32; 12] = [0., 0., 0., 1., 1., -1., 2., 1e-40, 1e-20, -1e19, 3e38, -3e38];
    let mut solver = Solver::new(4, 3).unwrap();
    for seed in 0..if cfg!(test) { 20_000 } else { 10 } {
        let rng = &mut seeded(seed);
        let tame = 7 + random::below(rng, 6);
        let data: [f32; 39] = core::array::from_fn(|_| WILD[random::below(rng, tame) as usize]);
        let mut hessian = [0.0; 16];
        (0..4).for_each(|j| hessian[5 * j] = data[j].abs());
        let upper = [20, 21, 22].map(|at| data[at] + data[at + 3].abs());
        let program = Program {
            hessian: &hessian,
            linear: &data[4..8],
            rows: &data[8..20],
            row_bounds: Bounds { lower: &data[20..23], upper: &upper },
            bounds: Bounds { lower: &data[26..30], upper: &[] },
        };
        let mut x = [data[30], data[31], data[32], data[33]];
        let pull = Pull { weight: data[34].abs(), linear: &data[35..39] };
        // Now and then the solver is not told of the new matrices.
        if seed % 4 != 0 {
            solver.refresh();
        }
        if solver.solve(&program, pull, &mut x, Budget::tight(30)).is_ok() {
            assert!(x.iter().chain(solver.multipliers()).all(|x| x.is_finite()), "seed {seed}");
        }
        solver.refresh();
        let mut x = [0.0; 4];
        let accuracy = solver.solve(&BEALE, NO_PULL, &mut x, Budget::tight(55));
        assert_eq!(accuracy.map(|accuracy| accuracy.stop), Ok(Stop::Converged), "seed {seed}");
        assert!((x[0] - 0.04).abs() < 1e-5, "seed {seed}: {x:?}");
    }
}

fn a_warm_call_is_as_strict_with_its_data_as_a_cold_one() {
    let simplex = Program {
        rows: &[1.0; 4],
        row_bounds: Bounds { lower: &[1.0], upper: &[1.0] },
        bounds: POSITIVE,
        ..Program::default()
    };
    let limits = |lower, upper| Program { row_bounds: Bounds { lower, upper }, ..simplex };
    let bounds = |lower, upper| Program { bounds: Bounds { lower, upper }, ..simplex };
    let faults = [
        (Program { linear: &[0.0, 0.0, 0.0, NONE], ..simplex }, SolveError::NonFinite),
        (limits(&[f32::NAN], &[1.0]), SolveError::NonFinite),
        (limits(&[1.0], &[f32::NAN]), SolveError::NonFinite),
        (limits(&[1.5], &[1.0]), SolveError::Infeasible { row: 0 }),
        (bounds(&[0.0; 4], &[1.0, 1.0, 1.0, -1.0]), SolveError::Infeasible { row: 4 }),
        (bounds(&[f32::NAN, 0.0, 0.0, 0.0], &[]), SolveError::NonFinite),
    ];
    let (pull, budget) = (Pull { weight: 1.0, linear: &[1.0, 0.5, -1.0, -2.0] }, Budget::tight(55));
    for (faulty, error) in faults {
        let (mut solver, mut x) = (Solver::new(4, 1).unwrap(), [0.0; 4]);
        solver.solve(&simplex, pull, &mut x, budget).unwrap();
        assert_eq!(solver.solve(&simplex, pull, &mut x, budget).unwrap().iterations, 0);
        assert_eq!(solver.solve(&faulty, pull, &mut x, budget), Err(error));
        assert_close(&x, &[0.75, 0.25, 0.0, 0.0], 1e-6);
    }
}

suite![
    a_warm_call_is_as_strict_with_its_data_as_a_cold_one,
    a_degenerate_lp_has_the_known_multipliers,
    calls_of_one_iteration_add_up_to_the_answer,
    warm_calls_follow_the_pull_and_the_limits,
    each_failure_has_its_own_name,
    wild_numbers_cause_no_panic_and_no_lasting_harm,
];

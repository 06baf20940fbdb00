//! The local QP solver in `f32` as methods use it: thousands of warm calls with no fresh start.

use proxmesh_math::operator::Bounds;
use proxmesh_math::random::uniform;
use proxmesh_math::solve::{ActiveSet, Budget, Program, Stop};
use proxmesh_math::{Fixed, Pull};
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

const SLOTS: usize = 24;
const UNKNOWNS: usize = SLOTS + 1;
/// One per slot, and the energy to be delivered.
const ROWS: usize = SLOTS + 1;
const ROUNDS: u32 = 3_000;

/// Charge 30 units at the least price, at most 3 a slot. Going over any slot's allowance takes one
/// dear slack, as in the relaxed dual methods. The allowances move with the multipliers.
fn charge(seed: u64, penalty: f32, weight: impl Fn(u32) -> f32) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut prices = [penalty; UNKNOWNS];
    // Tariffs have few levels, so the answer is seldom unique.
    prices[..SLOTS].fill_with(|| 0.1 + 0.05 * (4.0 * uniform::<f32, _>(rng)).floor());
    let mut rows = [[0.0; UNKNOWNS]; ROWS];
    for (slot, row) in rows.iter_mut().enumerate().take(SLOTS) {
        (row[slot], row[SLOTS]) = (1.0, -1.0);
    }
    rows[SLOTS][..SLOTS].fill(1.0);
    let (mut lower, mut upper, mut most) =
        ([f32::NEG_INFINITY; ROWS], [1.0; ROWS], [3.0; UNKNOWNS]);
    (lower[SLOTS], upper[SLOTS], most[SLOTS]) = (30.0, 30.0, f32::INFINITY);

    let fresh = || ActiveSet::<f32, Fixed<UNKNOWNS, ROWS>>::new(UNKNOWNS, ROWS).unwrap();
    let mut solver = fresh();
    let (mut x, mut warm, mut cold) = ([0.0; UNKNOWNS], 0, 0);
    for round in 0..ROUNDS {
        let program = Program {
            hessian: &[],
            linear: &prices,
            rows: rows.as_flattened(),
            row_bounds: Bounds { lower: &lower, upper: &upper },
            bounds: Bounds { lower: &[0.0; UNKNOWNS], upper: &most },
        };
        let (weight, budget) = (weight(round), Budget::tight(5 * (UNKNOWNS + ROWS) as u32 + 20));
        let linear = x.map(|x| weight * x);
        let place = format!("seed {seed}, round {round}");
        let pull = Pull { weight, linear: &linear };
        let accuracy = solver.solve(&program, pull, &mut x, budget).expect(&place);
        assert_eq!(accuracy.stop, Stop::Converged, "{place}");
        if round % 20 == 0 {
            warm += accuracy.iterations;
            cold += fresh()
                .solve(&program, pull, &mut [0.0; UNKNOWNS], budget)
                .expect(&place)
                .iterations;
        }

        let (y, z) = (solver.multipliers(), solver.bound_multipliers());
        let scale = y.iter().fold(1.0 + 3.0 * weight, |sum, y| sum + y.abs());
        for j in 0..UNKNOWNS {
            let pushed: f32 = (0..ROWS).map(|i| rows[i][j] * y[i]).sum();
            let slope = prices[j] + weight * x[j] - linear[j] + pushed + z[j];
            assert!(slope.abs() <= 1e-5 * (scale + prices[j]), "{place}: slope {slope}");
            assert!(
                (z[j] >= 0.0 || x[j] < 1e-5) && (z[j] <= 0.0 || x[j] > most[j] - 1e-5),
                "{place}"
            );
        }
        for slot in 0..SLOTS {
            let excess = (x[slot] - x[SLOTS] - upper[slot]) / (1.0 + x[slot] + x[SLOTS]);
            assert!(
                excess < 1e-5 && (y[slot] == 0.0 || y[slot] > 0.0 && excess > -1e-5),
                "{place}: {excess}"
            );
        }
        assert!((x[..SLOTS].iter().sum::<f32>() - 30.0).abs() < 3e-4, "{place}");
        for slot in 0..SLOTS {
            let others = 0.15 * uniform::<f32, _>(rng);
            upper[slot] += (y[slot].min(1.0) - others) / (10.0 + round as f32).sqrt();
        }
    }
    assert!(warm < cold, "seed {seed}: {warm} iterations warm, and {cold} cold");
}

#[test]
fn multipliers_stay_right_over_thousands_of_warm_calls() {
    for (seed, penalty) in [(0, 10.0), (1, 1e3), (2, 1e5)] {
        charge(seed, penalty, |_| 0.0);
        charge(seed, penalty, |_| 1e-5);
        charge(seed, penalty, |round| 1e-3 * (1 + round) as f32);
    }
}

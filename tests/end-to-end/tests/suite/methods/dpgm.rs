//! DPGM's neighbourhood of the optimum, against the bound of its Propositions 1 to 3.

use nalgebra::DMatrix;
use proxmesh_math::Curvature;
use proxmesh_methods::consensus::dpgm::{Distances, ErrorBound};

use super::problems::NODES;
use super::wells::{Nodes, Wells, apart, centres, curvatures, gradient, lazy_weights, weights};

const STEP: f64 = 0.1;
const STILL: Wells = Wells { l1: 0.1, drift: 0.0, samples: 250 };
/// √(nN).
const ROOT: f64 = 3.162_277_660_168_379_5;

/// x̃. Every entry is positive, so the l1 term is a constant slope.
fn relaxed(weights: DMatrix<f64>, step: f64) -> Nodes {
    let matrix =
        DMatrix::identity(NODES, NODES) - weights + DMatrix::from_diagonal(&curvatures()) * step;
    let pull = curvatures().component_mul(&centres()).add_scalar(-STILL.l1) * step;
    matrix.lu().solve(&pull).unwrap()
}

fn optimum() -> Nodes {
    let pull = curvatures().dot(&centres()) - NODES as f64 * STILL.l1;
    Nodes::repeat(NODES, pull / curvatures().sum())
}

fn constants(inexactness: f64, drift: f64) -> ErrorBound {
    let mut spectrum: Vec<_> = weights().symmetric_eigenvalues().iter().copied().collect();
    spectrum.sort_by(f64::total_cmp);
    let settled = relaxed(weights(), STEP);
    ErrorBound {
        step: STEP,
        curvature: Curvature { least: 1.0, most: 2.0 },
        least_weight_eigenvalue: spectrum[0],
        mixing_rate: spectrum[NODES - 2].max(-spectrum[0]),
        nonsmooth_slope: STILL.l1 * ROOT,
        disagreement: 2f64.sqrt() * (weights() * &settled - settled).norm(),
        inexactness,
        drift: drift * ROOT,
    }
}

/// Checks the bound after every sample, and returns the last distance from x̃.
fn follow(wells: Wells, rounds: u32, keys: &str, inexactness: f64) -> f64 {
    let (bound, settled) = (constants(inexactness, wells.drift), relaxed(weights(), STEP));
    let zero = DMatrix::zeros(NODES, 2);
    let start =
        Distances { mean: apart(&zero, &optimum()), spread: 0.0, relaxed: apart(&zero, &settled) };
    let keys = format!("method.name=dpgm method.step={STEP} run.rounds={rounds} {keys}");
    let (mut allowed, mut unsettled) = (start, f64::NAN);
    for (sample, estimates) in wells.run(&keys).iter().enumerate() {
        let shift = wells.drift * sample as f64;
        allowed = bound.after_sample(allowed, rounds);
        unsettled = apart(estimates, &settled.add_scalar(shift));
        let error = apart(estimates, &optimum().add_scalar(shift));
        assert!(error <= allowed.total(), "{keys}, sample {sample}: {error} against {allowed:?}");
        assert!(unsettled <= allowed.relaxed + 1e-12, "{keys}, sample {sample}: {unsettled}");
    }
    let limit = bound.limit(rounds).unwrap().total();
    assert!((allowed.total() / limit - 1.0).abs() < 1e-3, "{keys}: {allowed:?} against {limit}");
    assert!(limit < start.total(), "{keys}: the bound {limit} says nothing");
    unsettled
}

#[test]
fn exact_steps_settle_within_the_bound() {
    assert!(follow(STILL, 1, "", 0.0) < 1e-9);
}

#[test]
fn each_kind_of_error_moves_the_nodes_and_stays_within_the_bound() {
    // Four random directions in two unknowns miss by half the gradient's norm, in mean square.
    // That norm falls with the distance from x̃, so this η holds once the nodes are near.
    let slope = 2f64.sqrt() * gradient(&relaxed(weights(), STEP)).norm();
    let errors = [
        ("method.gradient_noise=0.3", STEP * 0.3 * ROOT),
        ("method.directions=4", STEP * slope),
        ("method.prox_noise=0.03", 0.03 * ROOT),
        ("network.noise=0.03", 0.03 * ROOT),
        ("network.values=i8", 16.0 / 256.0 * ROOT),
    ];
    for (key, inexactness) in errors {
        assert!(follow(STILL, 1, key, inexactness) > 1e-3, "{key} changes nothing");
    }
}

#[test]
fn a_moving_optimum_is_followed_within_the_bound() {
    let moving = Wells { drift: 0.05, samples: 100, ..STILL };
    assert!(follow(moving, 3, "", 0.0) > 5.0 * follow(moving, 15, "", 0.0));
    follow(moving, 3, "network.noise=0.03", 0.03 * ROOT);
}

#[test]
fn there_is_no_limit_where_the_assumptions_fail() {
    let sound = constants(0.0, 0.0);
    let flat = Curvature { least: 0.0, most: 2.0 };
    assert_eq!(ErrorBound { step: 0.6, ..sound }.limit(1), None);
    assert_eq!(ErrorBound { curvature: flat, ..sound }.limit(1), None);
    assert_eq!(ErrorBound { mixing_rate: 1.0, ..sound }.limit(1), None);
    assert_eq!(sound.limit(0), None);
}

#[test]
fn the_nodes_find_the_step_by_consensus() {
    let keys = "method.name=dpgm method.find_step=true method.step_share=0.6 run.rounds=200";
    let found = &Wells { samples: 1, ..STILL }.run(keys)[0];
    // L = 2 and m = 1, so the longest safe step is 1/2.
    assert!(apart(found, &relaxed(lazy_weights(), 0.6 * 0.5)) < 1e-5, "{found}");
}

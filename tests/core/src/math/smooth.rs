//! Each gradient against finite differences, and each curvature bound against gradients.

use proxmesh_math::operator::{
    Huber, LeastSquares, Linear, LogBarrier, LogPenalty, Logistic, Quadratic, SquaredL2, Sum, Zero,
};
use proxmesh_math::vector::{distance, dot};
use proxmesh_math::{Fixed, Prox, Smooth};

use crate::support::{assert_close, draw, seeded};

const SEEDS: u64 = if cfg!(test) { 200 } else { 3 };

fn gradient_at(f: &dyn Smooth<f64>, x: &[f64; 3]) -> [f64; 3] {
    let mut gradient = [f64::NAN; 3];
    f.gradient(x, &mut gradient);
    gradient
}

/// At two points within 2 of `centre` in every entry.
#[track_caller]
fn check(f: &dyn Smooth<f64>, centre: f64, seed: u64) {
    const NUDGE: f64 = 1e-6;
    let rng = &mut seeded(!seed);
    let [x, y] = [(); 2].map(|()| draw::<f64, 3>(rng).map(|x| centre + 2.0 * x));
    let (at_x, at_y) = (gradient_at(f, &x), gradient_at(f, &y));
    for j in 0..3 {
        let (mut above, mut below) = (x, x);
        above[j] += NUDGE;
        below[j] -= NUDGE;
        let slope = (f.value(&above) - f.value(&below)) / (2.0 * NUDGE);
        assert!((slope - at_x[j]).abs() < 1e-6, "seed {seed}: {slope} and {}", at_x[j]);
    }
    let (bound, length) = (f.curvature(), distance(&x, &y));
    let turn = dot(&at_x, &x) - dot(&at_x, &y) - dot(&at_y, &x) + dot(&at_y, &y);
    assert!(distance(&at_x, &at_y) <= bound.most * length + 1e-12, "seed {seed}");
    assert!(turn >= bound.least * length * length - 1e-12, "seed {seed}");
}

fn losses_have_the_right_gradient() {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let (rows, targets) = (&draw::<f64, 12>(rng)[..], &draw::<f64, 4>(rng)[..]);
        check(&LeastSquares { rows, targets }, 0.0, seed);
        check(&Huber { rows, targets, threshold: 0.6 }, 0.0, seed);
        let logistic = Logistic { rows, labels: targets };
        check(&logistic, 0.0, seed);
        let sum = Sum::<_, Fixed<3, 0>, _, _>::new(3, logistic, SquaredL2 { weight: 0.3 });
        check(&sum.unwrap(), 0.0, seed);
    }
}

fn other_functions_have_the_right_gradient() {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let ([a, b, c, d, e, f], linear) = (draw(rng), &draw::<f64, 3>(rng)[..]);
        check(&Quadratic { hessian: &[a, b, c, b, d, e, c, e, f], linear }, 0.0, seed);
        check(&Linear { slope: linear }, 0.0, seed);
        check(&SquaredL2 { weight: 0.3 }, 0.0, seed);
        check(&Zero, 0.0, seed);
        check(&LogBarrier { weight: 0.3 }, 2.1, seed);
        check(&LogPenalty { weight: 0.3, sharpness: 7.0 }.concave_part(), 0.0, seed);
    }
}

fn the_log_penalty_is_the_sum_of_its_parts() {
    let penalty = LogPenalty { weight: 0.3, sharpness: 7.0 };
    assert_close(&[penalty.value(&[1.0, 0.0, -1.0])], &[0.6], 1e-15);
    for seed in 0..SEEDS {
        let x = draw::<f64, 3>(&mut seeded(seed));
        let parts = penalty.convex_part().value(&x) + penalty.concave_part().value(&x);
        assert!((parts - penalty.value(&x)).abs() < 1e-14, "seed {seed}");
    }
}

fn the_logistic_loss_bears_any_margin() {
    let (loss, mut gradient) = (Logistic { rows: &[1.0_f32, 1.0], labels: &[1.0, 0.0] }, [0.0]);
    assert_close(&[loss.value(&[0.0])], &[2.0 * core::f32::consts::LN_2], 1e-6);
    loss.gradient(&[1e4], &mut gradient);
    assert_eq!((loss.value(&[1e4]), gradient), (1e4, [1.0]));
}

suite![
    losses_have_the_right_gradient,
    other_functions_have_the_right_gradient,
    the_log_penalty_is_the_sum_of_its_parts,
    the_logistic_loss_bears_any_margin,
];

//! The nodes' first iterates, against each method's published recursion in matrix form.

use super::problems::NODES;
use super::wells::{
    EDGES, Nodes, Wells, apart, centres, curvatures, gradient, lazy_weights, weights,
};

const STEP: f64 = 0.2;
const ITERATIONS: usize = 7;

#[track_caller]
fn assert_reaches(keys: &str, rounds: usize, l1: f64, expected: &Nodes) {
    let keys = format!("method.name={keys} run.rounds={rounds}");
    let found = &Wells { l1, drift: 0.0, samples: 1 }.run(&keys)[0];
    assert!(apart(found, expected) < 1e-4, "{keys}: {found} in place of {expected}");
}

#[track_caller]
fn assert_iterates(method: &str, expected: &Nodes) {
    assert_reaches(&format!("{method} method.step={STEP}"), ITERATIONS, 0.0, expected);
}

fn zero() -> Nodes {
    Nodes::zeros(NODES)
}

/// The prox of `STEP` · f.
fn prox(y: &Nodes) -> Nodes {
    let reach = curvatures() * STEP;
    (y + reach.component_mul(&centres())).component_div(&reach.add_scalar(1.0))
}

#[test]
fn pg_extra_and_p_extra() {
    let (mut before, mut x) = (zero(), -gradient(&zero()) * STEP);
    for _ in 1..ITERATIONS {
        let change = (gradient(&x) - gradient(&before)) * STEP;
        (x, before) = (&x + weights() * &x - lazy_weights() * before - change, x);
    }
    assert_iterates("pg-extra", &x);

    let (mut before, mut y) = (zero(), zero());
    for _ in 1..ITERATIONS {
        let x = prox(&y);
        (y, before) = (y + weights() * &x - lazy_weights() * before, x);
    }
    assert_iterates("p-extra", &prox(&y));
}

#[test]
fn nids() {
    let (mut before, mut x) = (zero(), -gradient(&zero()) * STEP);
    for _ in 1..ITERATIONS {
        let change = (gradient(&x) - gradient(&before)) * STEP;
        (x, before) = (lazy_weights() * (&x * 2.0 - before - change), x);
    }
    assert_iterates("nids", &x);
}

#[test]
fn diging() {
    let (mut x, mut tracker) = (zero(), gradient(&zero()));
    for _ in 0..ITERATIONS {
        let next = weights() * &x - &tracker * STEP;
        (tracker, x) = (weights() * tracker + gradient(&next) - gradient(&x), next);
    }
    assert_iterates("diging", &x);
}

#[test]
fn dgd() {
    let step = |x: Nodes, n: usize| weights() * (&x - gradient(&x) * (STEP / (n + 1) as f64));
    assert_iterates("dgd method.power=1", &(0..ITERATIONS).fold(zero(), step));
}

#[test]
fn prox_tracking() {
    let (mut x, mut v, mut g) = (zero(), zero(), zero());
    for _ in 0..ITERATIONS {
        let (xi, gamma) = (lazy_weights() * x, lazy_weights() * g);
        x = prox(&(&xi - (&gamma - &v) * STEP));
        let next = (xi - &x) / STEP + &v - &gamma;
        (g, v) = (gamma + &next - v, next);
    }
    assert_iterates("prox-tracking", &x);
}

#[test]
fn dppd() {
    let step = |x: Nodes, k: usize| {
        let reach = curvatures() * (STEP / (k as f64).sqrt());
        (weights() * x + reach.component_mul(&centres())).component_div(&reach.add_scalar(1.0))
    };
    assert_iterates("dppd method.power=0.5", &(1..=ITERATIONS).fold(zero(), step));
}

#[test]
fn ddpg_with_local_steps_and_with_acceleration() {
    let (softness, l1) = (curvatures().map(|h| 1.0 / h), 3.0);
    let arcs: Vec<_> = EDGES.iter().flat_map(|&[i, j]| [[i, j], [j, i]]).collect();
    let steps = Nodes::from_fn(NODES, |node, _| {
        let own = arcs.iter().filter(|arc| arc[0] == node);
        let squares: f64 = own.map(|&[i, j]| (softness[i] + softness[j]).powi(2)).sum();
        1.0 / (NODES as f64 * (softness[node].powi(2) + squares).sqrt())
    });
    // y holds each node's μ, and then each arc's λ.
    let primal = |y: &Nodes| {
        let mut price = y.rows(0, NODES).into_owned();
        for (k, &[i, j]) in arcs.iter().enumerate() {
            price[i] += y[NODES + k];
            price[j] -= y[NODES + k];
        }
        centres() - price.component_mul(&softness)
    };
    for accelerate in [false, true] {
        let mut y = Nodes::zeros(NODES + arcs.len());
        let mut before = y.clone();
        for t in 0..ITERATIONS {
            let x = primal(&y);
            let stepped = y.map_with_location(|k, _, y| match k.checked_sub(NODES) {
                None => (y + steps[k] * x[k]).clamp(-l1, l1),
                Some(arc) => y + steps[arcs[arc][0]] * (x[arcs[arc][0]] - x[arcs[arc][1]]),
            });
            let overshoot = if accelerate { t as f64 / (t as f64 + 3.0) } else { 0.0 };
            (y, before) = (&stepped + (&stepped - before) * overshoot, stepped);
        }
        let keys = format!("ddpg method.accelerate={accelerate}");
        assert_reaches(&keys, 2 * ITERATIONS, l1, &primal(&y));
    }
}

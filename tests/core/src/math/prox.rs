//! Each prox against its optimality condition: p is the prox of step · g at v exactly when
//! g(u) ≥ g(p) + (v − p)ᵀ(u − p) / step for every u.

use proxmesh_math::operator::{
    Ball, Bounds, Conjugate, ElasticNet, Fenchel, GroupL2, HalfSpace, Hinge, HuberPenalty, L1, L2,
    Linear, LogBarrier, Penalty, Polyhedral, Quadratic, Regularized, Separable, Simplex,
    SparseGroup, Split, SquaredL2, Zero,
};
use proxmesh_math::solve::{Program, SolveError};
use proxmesh_math::vector::dot;
use proxmesh_math::{Fixed, Prox};

use crate::support::{assert_close, draw, seeded};

type Small = Fixed<4, 3>;
const SEEDS: u64 = if cfg!(test) { 300 } else { 4 };
const NONE: f64 = f64::INFINITY;
const BOX: Bounds<'_, f64> =
    Bounds { lower: &[-0.5, 0.0, -NONE, 1.0], upper: &[0.5, NONE, 0.2, 1.0] };
const GROUPS: GroupL2<'_, f64> = GroupL2 { weight: 0.9, sizes: &[2, 0, 1] };
const ROWS: [f64; 12] = [1.0, 2.0, 0.0, -1.0, 0.0, 1.0, 1.0, 1.0, 1.0, 3.0, 1.0, 0.0];
const HESSIAN: [f64; 16] = [2., 1., 0., 0., 1., 1., 0., 0., 0., 0., 1., -1., 0., 0., -1., 1.];
const SLOPE: [f64; 4] = [0.3, -1.0, 0.0, 2.0];

fn prox_at(g: &dyn Prox<f64>, step: f64, mut v: [f64; 4]) -> [f64; 4] {
    g.prox(step, &mut v);
    v
}

#[track_caller]
fn check(g: &dyn Prox<f64>) {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let [step, spread] = draw::<f64, 2>(rng).map(|power| libm::pow(10.0, power));
        let v = draw::<f64, 4>(rng).map(|v| 2.0 * spread * v);
        let p = prox_at(g, step, v);
        let least = g.value(&p);
        assert!(least.is_finite(), "seed {seed}: {p:?} is outside the domain");
        for distance in [1e-3, 1e-3, 0.1, 3.0] {
            let shift: [f64; 4] = draw(rng);
            let near = |point: [f64; 4]| core::array::from_fn(|j| point[j] + distance * shift[j]);
            // The second rival is in the domain, however thin that is.
            for u in [near(p), prox_at(g, step, near(v))] {
                let rise: f64 = (0..4).map(|j| (v[j] - p[j]) * (u[j] - p[j]) / step).sum();
                assert!(g.value(&u) >= least + rise - 1e-10, "seed {seed}: {u:?} beats {p:?}");
            }
        }
    }
}

/// Also Fenchel's equality g(x) + g*(y) = xᵀy, which holds where y is a subgradient at x.
#[track_caller]
fn check_conjugate<G: Fenchel<f64>>(g: G) {
    let conjugate = Conjugate::<_, Small, _>::new(4, g).unwrap();
    check(&conjugate);
    for seed in 0..SEEDS {
        let v = draw::<f64, 4>(&mut seeded(seed)).map(|v| 3.0 * v);
        let (x, y) = (prox_at(&conjugate.inner, 1.0, v), prox_at(&conjugate, 1.0, v));
        let gap = conjugate.inner.value(&x) + conjugate.value(&y) - dot(&x, &y);
        assert!(gap.abs() < 1e-12, "seed {seed}: {gap}");
    }
}

fn norms_meet_their_condition() {
    check(&Zero);
    check(&L1 { weight: 0.7 });
    check(&L2 { weight: 0.7 });
    check(&SquaredL2 { weight: 0.7 });
    check(&ElasticNet { l1: 0.4, l2: 1.5 });
    check(&GROUPS);
    check(&GroupL2 { weight: 0.5, sizes: &[3, usize::MAX, 1] });
}

fn losses_meet_their_condition() {
    check(&HuberPenalty { weight: 1.3, threshold: 0.5 });
    check(&Hinge { weight: 0.8, labels: &[1.0, -1.0, 0.0, 2.5] });
    check(&Linear { slope: &SLOPE });
    check(&LogBarrier { weight: 0.6 });
}

fn sets_meet_their_condition() {
    check(&BOX);
    check(&Bounds { lower: &[0.0; 4], upper: &[] });
    check(&Ball { centre: &SLOPE, radius: 1.5 });
    check(&Ball { centre: &[], radius: 0.0 });
    check(&HalfSpace { normal: &SLOPE, limit: -0.4 });
    check(&Simplex { total: 2.0 });
    check(&Simplex { total: 0.0 });
}

fn programs_meet_their_condition() {
    let row_bounds = Bounds { lower: &[-1.0, -NONE, 0.0], upper: &[1.0, 0.5, NONE] };
    let (hessian, linear) = (&HESSIAN[..], &SLOPE[..]);
    for form in 0..4 {
        let operator = match form {
            0 => Polyhedral::<_, Small>::polyhedron(4, &ROWS, row_bounds),
            // The third row is the sum of the others.
            1 => Polyhedral::affine_set(4, &ROWS, &[1.0, 2.0, 3.0]),
            2 => Polyhedral::quadratic(Quadratic { hessian, linear }),
            _ => Polyhedral::new(
                4,
                Program { hessian, linear, rows: &ROWS, row_bounds, bounds: BOX },
            ),
        };
        check(&operator.unwrap());
    }
}

fn sums_meet_their_condition() {
    let penalty = |kink, lower, upper| Penalty { weight: 0.6, kink, lower, upper };
    check(&Separable(&[
        penalty(0.3, -1.0, 1.0),
        penalty(2.0, -NONE, 1.0),
        penalty(0.0, 0.0, NONE),
        Penalty::default(),
    ]));
    check(&SparseGroup { entries: L1 { weight: 0.3 }, groups: GROUPS });
    check(&Regularized { inner: Simplex { total: 1.0 }, weight: 2.0, linear: &SLOPE });
    check(&Split { head: L2 { weight: 1.0 }, at: 3, tail: LogBarrier { weight: 1.0 } });
}

fn conjugates_meet_their_condition() {
    check_conjugate(L1 { weight: 0.7 });
    check_conjugate(L2 { weight: 0.7 });
    check_conjugate(SquaredL2 { weight: 0.7 });
    check_conjugate(ElasticNet { l1: 0.4, l2: 1.5 });
    check_conjugate(BOX);
    check_conjugate(Ball { centre: &SLOPE, radius: 1.5 });
    check_conjugate(Simplex { total: 2.0 });
}

fn distant_points_lose_no_digits_in_f32() {
    let mut x = [1e7_f32, 1e7, -3.0];
    Simplex { total: 1.0 }.prox(1.0, &mut x);
    assert_eq!(x, [0.5, 0.5, 0.0]);
    let mut x = [-1e6_f32];
    LogBarrier { weight: 1.0 }.prox(1.0, &mut x);
    assert_close(&x, &[1e-6], 1e-12);
    let mut x = [3e6_f32, 3e6];
    HalfSpace { normal: &[0.3, 0.3], limit: 0.1 }.prox(1.0, &mut x);
    assert!(0.3 * (x[0] + x[1]) <= 0.100_001);
}

fn an_empty_set_has_no_nearest_point() {
    let empty = Polyhedral::<_, Small>::affine_set(4, &ROWS, &[1.0, 2.0, 4.0]).unwrap();
    assert!(prox_at(&empty, 1.0, [0.0; 4]).iter().all(|x| x.is_nan()));
    assert!(matches!(empty.outcome(), Err(SolveError::Infeasible { .. })));
}

suite![
    norms_meet_their_condition,
    losses_meet_their_condition,
    sets_meet_their_condition,
    programs_meet_their_condition,
    sums_meet_their_condition,
    conjugates_meet_their_condition,
    distant_points_lose_no_digits_in_f32,
    an_empty_set_has_no_nearest_point,
];

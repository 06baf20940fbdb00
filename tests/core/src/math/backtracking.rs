//! The proximal gradient solver where the function's curvature bound is of no use.

use proxmesh_math::operator::{L1, LogBarrier, Quadratic, Zero};
use proxmesh_math::solve::{Budget, ProximalGradient, SolveError, Stop};
use proxmesh_math::{Curvature, Fixed, Prox, Pull, Smooth};

use crate::support::{assert_close, draw, seeded};

type Solver = ProximalGradient<f32, Fixed<2, 0>>;
const SEEDS: u64 = if cfg!(test) { 100 } else { 2 };

/// A quadratic that overstates its curvature.
struct Loose<'a>(Quadratic<'a, f32>, f32);

impl Smooth<f32> for Loose<'_> {
    fn value(&self, x: &[f32]) -> f32 {
        self.0.value(x)
    }

    fn gradient(&self, x: &[f32], gradient: &mut [f32]) {
        self.0.gradient(x, gradient);
    }

    fn curvature(&self) -> Curvature<f32> {
        Curvature { least: 0.0, most: self.1 }
    }
}

fn a_loose_or_missing_bound_does_no_harm() {
    for (size, bound) in [(1.0, 4.0), (1.0, 1e12), (1e-6, f32::INFINITY), (1e6, f32::INFINITY)] {
        // With the l1 term, the answer is (1, 0).
        let (hessian, linear) =
            ([3.0, 1.0, 1.0, 1.0].map(|p| size * p), [-4.0 * size, -0.5 * size]);
        let f = Loose(Quadratic { hessian: &hessian, linear: &linear }, bound);
        let (mut solver, mut x) = (Solver::new(2).unwrap(), [5.0, 5.0]);
        let pull = Pull { weight: 0.0, linear: &[0.0; 2] };
        let accuracy = solver.solve(&f, &L1 { weight: size }, pull, &mut x, Budget::tight(100));
        assert_eq!(accuracy.unwrap().stop, Stop::Converged, "bound {bound}");
        assert_close(&x, &[1.0, 0.0], 1e-5);
    }
}

fn steps_stay_inside_a_barrier() {
    let (barrier, mut solver) = (LogBarrier { weight: 0.5 }, Solver::new(2).unwrap());
    let mut x = [1e-4, 30.0];
    for seed in 0..SEEDS {
        let linear = draw::<f32, 2>(&mut seeded(seed)).map(|v| 5.0 * v);
        let pull = Pull { weight: 1.0, linear: &linear };
        let accuracy = solver.solve(&barrier, &Zero, pull, &mut x, Budget::tight(400)).unwrap();
        assert_eq!(accuracy.stop, Stop::Converged, "seed {seed}");
        let mut answer = linear;
        barrier.prox(1.0, &mut answer);
        assert!((0..2).all(|j| (x[j] - answer[j]).abs() < 1e-4), "seed {seed}: {x:?} {answer:?}");
    }
    let pull = Pull { weight: 1.0, linear: &[0.0; 2] };
    let outside = solver.solve(&barrier, &Zero, pull, &mut [1.0, -1.0], Budget::tight(9));
    assert_eq!(outside, Err(SolveError::NonFinite));
}

suite![a_loose_or_missing_bound_does_no_harm, steps_stay_inside_a_barrier];

//! Seeded data and comparisons that many tests use.

use proxmesh_math::{Real, random};
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro128PlusPlus;

pub type Generator = Xoshiro128PlusPlus;

pub fn seeded(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

/// `N` uniform draws from [−1, 1).
pub fn draw<T: Real, const N: usize>(rng: &mut Generator) -> [T; N] {
    core::array::from_fn(|_| T::TWO * random::uniform(rng) - T::ONE)
}

#[track_caller]
pub fn assert_close<T: Real>(found: &[T], expected: &[T], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let close = found.iter().zip(expected).all(|(&a, &b)| (a - b).abs().to_f64() <= tolerance);
    assert!(close, "{found:?} is not within {tolerance} of {expected:?}");
}

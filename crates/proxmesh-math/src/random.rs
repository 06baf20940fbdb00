//! Draws from a generator that the caller seeds.

use rand_core::Rng;

use crate::Real;

/// A whole number below `bound`, or 0 if `bound` is 0. The bias is under `bound` / 2³².
pub fn below<R: Rng + ?Sized>(rng: &mut R, bound: u32) -> u32 {
    ((u64::from(rng.next_u32()) * u64::from(bound)) >> 32) as u32
}

/// A uniform draw from [0, 1), with 24 random bits in either precision.
pub fn uniform<T: Real, R: Rng + ?Sized>(rng: &mut R) -> T {
    T::of_i32((rng.next_u32() >> 8) as i32) * T::of(1.0 / 16_777_216.0)
}

/// A standard normal draw, by Marsaglia's polar method.
pub fn normal<T: Real, R: Rng + ?Sized>(rng: &mut R) -> T {
    // A try fails with probability 0.21. The bound is for a generator that is stuck.
    for _ in 0..64 {
        let u = T::TWO * uniform(rng) - T::ONE;
        let v = T::TWO * uniform(rng) - T::ONE;
        let square = u * u + v * v;
        if square > T::ZERO && square < T::ONE {
            return u * (-T::TWO * square.ln() / square).sqrt();
        }
    }
    T::ZERO
}

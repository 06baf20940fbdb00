//! Tests of `proxmesh-jobs`.

use proxmesh_math::solve::Budget;
use proxmesh_math::{Cost, Packed, Pull, Real};

mod field;
mod locate;
mod program;
mod regression;
mod shares;

suites![field, locate, program, regression, shares];

/// The bytes of up to nine numbers, for [`Packed::new`].
fn pack(numbers: &[f64]) -> heapless::Vec<u8, 72> {
    let mut bytes = heapless::Vec::new();
    Packed::write(numbers.iter().copied(), &mut bytes);
    bytes
}

/// The minimizer of the cost plus the pull, from a start at zero.
fn prox<T: Real, const N: usize>(cost: &mut dyn Cost<T>, weight: T, linear: [T; N]) -> [T; N] {
    let mut x = [T::ZERO; N];
    cost.prox(Pull { weight, linear: &linear }, &mut x, Budget::tight(300)).unwrap();
    x
}

/// The gradient of the smooth part plus the pull.
fn slope<T: Real, const N: usize>(
    cost: &dyn Cost<T>,
    weight: T,
    linear: [T; N],
    x: [T; N],
) -> [T; N] {
    let mut gradient = [T::ZERO; N];
    cost.smooth().gradient(&x, &mut gradient);
    core::array::from_fn(|k| gradient[k] + weight * x[k] - linear[k])
}

/// Checks the gradient against central differences of the value.
#[track_caller]
fn assert_gradient<const N: usize>(cost: &dyn Cost<f64>, x: [f64; N]) {
    let value = |k: usize, shift: f64| {
        let mut moved = x;
        moved[k] += shift;
        cost.smooth().value(&moved)
    };
    let differences: [f64; N] = core::array::from_fn(|k| (value(k, 1e-6) - value(k, -1e-6)) / 2e-6);
    crate::support::assert_close(&slope(cost, 0.0, [0.0; N], x), &differences, 1e-5);
}

//! Finds the level at which amounts that rise with it add up to a total.

use proxmesh_math::Real;

/// Sets `amounts` to `at(level)`, at the level where they add up to `total`, and returns that level.
///
/// No amount may fall as the level rises, and `range` must reach from too little to enough. The
/// result blends the two ends of a narrow range, so it meets the total also where amounts jump.
pub(super) fn fill<T: Real, I: Iterator<Item = T>>(
    total: T,
    [mut low, mut high]: [T; 2],
    amounts: &mut [T],
    mut at: impl FnMut(T) -> I,
) -> T {
    let sum = |amounts: I| amounts.fold(T::ZERO, T::add);
    let (mut less, mut more) = (sum(at(low)), sum(at(high)));
    // Enough halvings to use up the mantissa, with some to spare for a range that is too wide.
    for _ in 0..8 * size_of::<T>() {
        let middle = T::HALF * (low + high);
        if !(low < middle && middle < high) {
            break;
        }
        let reached = sum(at(middle));
        if reached < total {
            (low, less) = (middle, reached);
        } else {
            (high, more) = (middle, reached);
        }
    }
    let part =
        if more > less { ((total - less) / (more - less)).clip(T::ZERO, T::ONE) } else { T::ONE };
    for ((amount, below), above) in amounts.iter_mut().zip(at(low)).zip(at(high)) {
        *amount = (below + part * (above - below)).min(above);
    }
    high
}

/// A range that holds all the values, with room beyond each end.
pub(super) fn around<T: Real>(values: impl Iterator<Item = T>) -> [T; 2] {
    let [low, high] =
        values.fold([T::INFINITY, -T::INFINITY], |[low, high], x| [low.min(x), high.max(x)]);
    let room = T::of(1e-3) * low.abs().max(high.abs()) + T::of(1e-20);
    if low <= high { [low - room, high + room] } else { [T::ZERO; 2] }
}

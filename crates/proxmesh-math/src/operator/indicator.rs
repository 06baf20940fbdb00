//! The value of a set's indicator.

use crate::Real;

/// Zero if a constraint's `excess` is no more than rounding in terms of this `size`, else infinite.
///
/// A projection is seldom exactly on its set, and must not count as outside.
pub(super) fn indicator<T: Real>(excess: T, size: T) -> T {
    if excess <= T::of(0.125) * T::EPSILON.sqrt() * size { T::ZERO } else { T::INFINITY }
}

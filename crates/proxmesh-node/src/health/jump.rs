//! Sizes up new readings before the node has taken a step with them.

use proxmesh_math::vector::{add_scaled, dot, norm, set_scaled};
use proxmesh_math::{Buffer, Real, Smooth, Storage};

/// Whether `cost` has changed by more than a move of `reach` from `point` can make up for.
///
/// `before` is the gradient that it had at `point`. The node would be at rest again where it has that
/// gradient back, and this looks for such a place straight downhill. So it needs no curvature, which a
/// user's cost may not give.
pub(super) fn has_jumped<T: Real, S: Storage>(
    cost: &dyn Smooth<T>,
    point: &[T],
    before: &[T],
    reach: T,
) -> bool {
    let zeros = || S::Vector::<T>::zeros(point.len());
    let (Ok(mut gradient), Ok(mut trial)) = (zeros(), zeros()) else { return true };
    let change_at = |point: &[T], change: &mut [T]| {
        cost.gradient(point, change);
        add_scaled(change, -T::ONE, before);
    };
    change_at(point, &mut gradient);
    let size = norm(&gradient);
    if size == T::ZERO {
        return false;
    }
    set_scaled(&mut trial, -reach / size, &gradient);
    add_scaled(&mut trial, T::ONE, point);
    change_at(&trial, &mut gradient);
    add_scaled(&mut trial, -T::ONE, point);
    let is_made_up = dot(&gradient, &trial) > T::ZERO;
    !is_made_up
}

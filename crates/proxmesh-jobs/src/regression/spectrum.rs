//! Tight bounds on the eigenvalues of a positive semidefinite matrix.

use proxmesh_math::vector::{add_scaled, rows, rows_mut, set_scaled};
use proxmesh_math::{Curvature, Real};

/// The bounds come within the trace over 2 to this power.
const HALVINGS: u32 = 20;

/// Bisects for both ends of the spectrum. Unlike a power iteration, this errs on the safe side.
pub(super) fn extreme_eigenvalues<T: Real>(
    matrix: &[T],
    size: usize,
    scratch: &mut [T],
) -> Curvature<T> {
    let trace = rows(matrix, size).enumerate().fold(T::ZERO, |sum, (k, row)| sum + row[k]);
    // The last level that is known to have the whole spectrum on the side that `sign` names.
    let mut bisect = |sign: T, mut safe: T, mut beyond: T| {
        for _ in 0..HALVINGS {
            let level = T::HALF * (safe + beyond);
            set_scaled(scratch, sign, matrix);
            rows_mut(scratch, size).enumerate().for_each(|(k, row)| row[k] -= sign * level);
            *(if is_definite(scratch, size) { &mut safe } else { &mut beyond }) = level;
        }
        safe
    };
    Curvature { least: bisect(T::ONE, T::ZERO, trace), most: bisect(-T::ONE, trace, T::ZERO) }
}

/// Whether elimination, which overwrites the symmetric `matrix`, meets only positive pivots.
fn is_definite<T: Real>(mut matrix: &mut [T], size: usize) -> bool {
    (0..size).all(|k| {
        let Some((pivot, below)) = core::mem::take(&mut matrix).split_at_mut_checked(size) else {
            return false;
        };
        for row in rows_mut(below, size) {
            let factor = -row[k] / pivot[k];
            add_scaled(&mut row[k..], factor, &pivot[k..]);
        }
        matrix = below;
        pivot[k] > T::ZERO
    })
}

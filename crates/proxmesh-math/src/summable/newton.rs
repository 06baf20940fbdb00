//! The linear system of a Newton step, whose matrix may be singular.

use super::MOST_UNKNOWNS;
use crate::Real;

/// Replaces `vector` by a solution of `matrix` · x = `vector`, by elimination with diagonal pivoting.
///
/// The matrix is symmetric and positive semidefinite, row by row, and is overwritten. Elimination
/// ends at a pivot below `resolution` times the first, and the unknowns that are left are 0. So
/// rounding in a direction that no reading fixes does not move the answer.
pub fn solve_semidefinite<T: Real>(matrix: &mut [T], vector: &mut [T], resolution: T) {
    let size = vector.len();
    if size > MOST_UNKNOWNS || matrix.len() != size * size {
        return vector.fill(T::ZERO);
    }
    let mut order: [usize; MOST_UNKNOWNS] = core::array::from_fn(|k| k);
    let order = &mut order[..size];
    let (mut rank, mut floor) = (0, T::ZERO);
    while rank < size {
        let diagonal = |place: usize| matrix[order[place] * (size + 1)];
        let best = (rank..size).fold(rank, |a, b| if diagonal(b) > diagonal(a) { b } else { a });
        let pivot = diagonal(best);
        if pivot <= floor {
            break;
        }
        floor = floor.max(resolution * pivot);
        order.swap(rank, best);
        let (p, rest) = (order[rank], &order[rank + 1..]);
        for &i in rest {
            let factor = matrix[i * size + p] / pivot;
            vector[i] -= factor * vector[p];
            rest.iter().for_each(|&k| matrix[i * size + k] -= factor * matrix[p * size + k]);
        }
        rank += 1;
    }
    order[rank..].iter().for_each(|&k| vector[k] = T::ZERO);
    for place in (0..rank).rev() {
        let (p, rest) = (order[place], &order[place + 1..]);
        let known = rest.iter().fold(T::ZERO, |sum, &k| sum + matrix[p * size + k] * vector[k]);
        vector[p] = (vector[p] - known) / matrix[p * (size + 1)];
    }
}

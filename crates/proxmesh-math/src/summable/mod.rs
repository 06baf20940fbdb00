//! Costs whose quadratic models can be added up, so that one node can minimize the sum of all.

mod newton;

pub use newton::solve_semidefinite;

use crate::Real;
use crate::solve::SolveError;
use crate::vector::{add_scaled, dot};

/// The most unknowns of a cost whose models are summed. A model grows with their square.
pub const MOST_UNKNOWNS: usize = 10;

/// The most values in a model.
pub const LONGEST_MODEL: usize = dense_len(MOST_UNKNOWNS);

/// A cost that can describe itself near a point by a short list of numbers that add up over nodes.
///
/// The list starts with one value per unknown, which change with every reading. The rest may stay
/// the same for long. Unless the cost is a [`Filter`], the list is a [`Dense`] model.
pub trait Summable<T: Real> {
    /// Adds the model at `x` to `model`.
    fn add_model(&self, x: &[T], model: &mut [T]);

    /// The most that one step may move an unknown, for a cost whose models hold only nearby.
    fn trust_radius(&self) -> T {
        T::INFINITY
    }

    /// x ≈ argmin of the models in `total` plus the nonsmooth parts of their nodes, starting from x.
    /// `None` if the cost has no such part.
    fn prox_total(&mut self, total: Dense<'_, T>, x: &mut [T]) -> Option<Result<(), SolveError>> {
        let _ = (total, x);
        None
    }

    /// The cost as a filter, if earlier time steps count toward its answer.
    fn filter(&mut self) -> Option<&mut dyn Filter<T>> {
        None
    }
}

/// A cost with a prior, which counts once for the whole network and moves on with each time step.
///
/// A model covers only the readings of the current time step.
pub trait Filter<T: Real> {
    /// The number of values in a model: at most [`LONGEST_MODEL`].
    fn model_len(&self) -> usize;

    /// The number of values in a state: at most [`LONGEST_MODEL`]. It starts with the unknowns.
    fn state_len(&self) -> usize;

    /// Combines this time step's prior with the sum of all models. A later call replaces an earlier.
    fn update(&mut self, total: &[T]);

    /// Writes what another node needs to follow this filter, or to take it over.
    fn export(&self, state: &mut [T]);

    /// Takes over another node's state for this time step.
    fn import(&mut self, state: &[T]);
}

/// The number of values in a [`Dense`] model of this many unknowns.
pub const fn dense_len(unknowns: usize) -> usize {
    unknowns + triangle_len(unknowns) + 1
}

/// The number of entries in the lower triangle of a matrix with this many rows.
pub const fn triangle_len(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

/// Where entry (i, k) of a symmetric matrix is in its lower triangle, taken row by row.
pub const fn triangle_index(i: usize, k: usize) -> usize {
    if i < k { triangle_len(k) + i } else { triangle_len(i) + k }
}

/// The model ½ xᵀHx − qᵀx. As a list it is q, H's lower triangle row by row, and the holders.
#[derive(Clone, Copy, Debug)]
pub struct Dense<'a, T> {
    /// q.
    pub linear: &'a [T],
    /// H's lower triangle.
    pub triangle: &'a [T],
    /// How many of the nodes in the sum hold readings.
    pub holders: T,
}

impl<'a, T: Real> Dense<'a, T> {
    /// The parts of this list, unless it has the wrong length.
    pub fn of(model: &'a [T], unknowns: usize) -> Option<Self> {
        let (&holders, rest) = model.split_last().filter(|_| model.len() == dense_len(unknowns))?;
        let (linear, triangle) = rest.split_at(unknowns);
        Some(Self { linear, triangle, holders })
    }

    /// Entry (i, k) of H.
    pub fn hessian(&self, i: usize, k: usize) -> T {
        self.triangle.get(triangle_index(i, k)).copied().unwrap_or_default()
    }

    /// Moves x to the nearby minimum, or toward it by `radius` in the unknown that moves most.
    ///
    /// x stays as it is along directions whose curvature is below `resolution` times the largest.
    pub fn newton_step(&self, x: &mut [T], resolution: T, radius: T) {
        let size = x.len().min(MOST_UNKNOWNS);
        let mut matrix = [T::ZERO; MOST_UNKNOWNS * MOST_UNKNOWNS];
        let mut step = [T::ZERO; MOST_UNKNOWNS];
        for (i, &q) in self.linear.iter().enumerate().take(size) {
            let row = &mut matrix[i * size..][..size];
            row.iter_mut().enumerate().for_each(|(k, entry)| *entry = self.hessian(i, k));
            step[i] = q - dot(row, x);
        }
        solve_semidefinite(&mut matrix[..size * size], &mut step[..size], resolution);
        let length = crate::vector::largest(&step);
        add_scaled(x, if length > radius { radius / length } else { T::ONE }, &step);
    }
}

/// A [`Dense`] model that terms are added to.
#[derive(Debug)]
pub struct DenseSum<'a, T> {
    linear: &'a mut [T],
    triangle: &'a mut [T],
}

impl<'a, T: Real> DenseSum<'a, T> {
    /// Counts one more node that holds readings, unless `model` has the wrong length.
    pub fn for_holder(model: &'a mut [T], unknowns: usize) -> Option<Self> {
        let is_dense = model.len() == dense_len(unknowns);
        let (holders, rest) = model.split_last_mut().filter(|_| is_dense)?;
        *holders += T::ONE;
        let (linear, triangle) = rest.split_at_mut(unknowns);
        Some(Self { linear, triangle })
    }

    /// Adds ½ `weight` t² − `pull` t, where t is `row` times the unknowns from `first` on.
    pub fn add_row(&mut self, first: usize, row: &[T], weight: T, pull: T) {
        for (i, &entry) in (first..).zip(row) {
            self.add_linear(i, pull * entry);
            for (k, &other) in (first..=i).zip(row) {
                self.add_hessian(i, k, weight * entry * other);
            }
        }
    }

    /// Adds `value` to entry i of q.
    pub fn add_linear(&mut self, i: usize, value: T) {
        self.linear.get_mut(i).into_iter().for_each(|entry| *entry += value);
    }

    /// Adds `value` to the entries (i, k) and (k, i) of H.
    pub fn add_hessian(&mut self, i: usize, k: usize, value: T) {
        self.triangle.get_mut(triangle_index(i, k)).into_iter().for_each(|entry| *entry += value);
    }
}

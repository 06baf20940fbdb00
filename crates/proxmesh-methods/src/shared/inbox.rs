//! The last vector heard from each neighbour.

use proxmesh_math::vector::{copy, row, row_mut, rows};
use proxmesh_math::{Buffer, CapacityError, Real, Storage};
use serde::{Deserialize, Serialize};

use super::Weights;
use crate::{Link, Part};

/// What stands in for a neighbour that is silent in a round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Silent {
    /// The last value heard.
    #[default]
    LastHeard,
    /// Nothing: the link is not part of this round's graph. See [`Inbox::clear`].
    Absent,
}

/// One vector per neighbour. A value that is lost is replaced by the last one heard.
pub struct Inbox<T: Real, S: Storage> {
    /// NaN, which no frame can carry, marks a value that has never come.
    values: S::Rows<T>,
    width: usize,
}

impl<T: Real, S: Storage> Inbox<T, S> {
    /// Room for `slots` vectors of `width` values.
    pub fn new(width: usize, slots: usize) -> Result<Self, CapacityError> {
        Ok(Self { values: Buffer::filled(width.saturating_mul(slots), T::of(f64::NAN))?, width })
    }

    /// Keeps a part of a neighbour's vector.
    pub fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        if let Some(place) = part.within(row_mut(&mut self.values, self.width, slot)) {
            place.copy_from_slice(part.values);
        }
    }

    /// Drops a neighbour's vector.
    pub fn forget(&mut self, slot: usize) {
        row_mut(&mut self.values, self.width, slot).fill(T::of(f64::NAN));
    }

    /// Drops every vector. After each round, this makes a silent link an absent one.
    pub fn clear(&mut self) {
        self.values.fill(T::of(f64::NAN));
    }

    /// A neighbour's vector, if all of it has come.
    pub fn get(&self, slot: usize) -> Option<&[T]> {
        Some(row(&self.values, self.width, slot))
            .filter(|row| proxmesh_math::vector::is_finite(row))
    }

    /// A neighbour's vector, with NaN for each value that has not come.
    pub(crate) fn partial(&self, slot: usize) -> &[T] {
        row(&self.values, self.width, slot)
    }

    /// `mixed` ← Σ_j w_ij v_j over this node, whose vector is `own`, and its neighbours.
    ///
    /// The weight of a value that has never come stays with this node.
    pub fn mix(&self, weights: Weights, links: &[Link], own: &[T], mixed: &mut [T]) {
        copy(mixed, own);
        for (link, heard) in links.iter().zip(rows(&self.values, self.width)) {
            let weight: T = weights.of(link);
            for ((mixed, &own), &heard) in mixed.iter_mut().zip(own).zip(heard) {
                if heard.is_finite() {
                    *mixed += weight * (heard - own);
                }
            }
        }
    }
}

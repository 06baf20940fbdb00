//! The group norm, alone and with an l1 term.

use super::{L1, L2};
use crate::{Prox, Real};

/// `weight` Σ_g ‖x_g‖₂ over consecutive groups. Its prox shortens each group, or sets it to zero.
#[derive(Clone, Copy, Debug)]
pub struct GroupL2<'a, T> {
    /// Not negative.
    pub weight: T,
    /// How many unknowns each group has. Unknowns after the last group are not penalized.
    pub sizes: &'a [usize],
}

impl<T: Real> GroupL2<'_, T> {
    /// Each group's place among `len` unknowns.
    fn groups(&self, len: usize) -> impl Iterator<Item = core::ops::Range<usize>> {
        self.sizes.iter().scan(0_usize, move |end, &size| {
            let start = core::mem::replace(end, end.saturating_add(size).min(len));
            Some(start..*end)
        })
    }
}

impl<T: Real> Prox<T> for GroupL2<'_, T> {
    fn value(&self, x: &[T]) -> T {
        let norm = L2 { weight: self.weight };
        self.groups(x.len()).fold(T::ZERO, |sum, group| sum + norm.value(&x[group]))
    }

    fn prox(&self, step: T, x: &mut [T]) {
        let norm = L2 { weight: self.weight };
        self.groups(x.len()).for_each(|group| norm.prox(step, &mut x[group]));
    }
}

/// The sum of an l1 norm and a group norm. Its prox is the first's, then the second's.
#[derive(Clone, Copy, Debug)]
pub struct SparseGroup<'a, T> {
    /// Sets single entries to zero.
    pub entries: L1<T>,
    /// Sets whole groups to zero.
    pub groups: GroupL2<'a, T>,
}

impl<T: Real> Prox<T> for SparseGroup<'_, T> {
    fn value(&self, x: &[T]) -> T {
        self.entries.value(x) + self.groups.value(x)
    }

    fn prox(&self, step: T, x: &mut [T]) {
        self.entries.prox(step, x);
        self.groups.prox(step, x);
    }
}

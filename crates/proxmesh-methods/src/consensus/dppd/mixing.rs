//! The weights A. Their rows sum to one by construction, and the method needs the columns to as well.

use proxmesh_math::vector::copy;
use proxmesh_math::{Buffer, CapacityError, Real, Storage};
use serde::{Deserialize, Serialize};

use crate::Link;
use crate::shared::{Inbox, Weights};

/// Where a_ij comes from.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Rule {
    /// For links that work both ways.
    Metropolis,
    /// The same on every link: for rounds in which each node hears as many as hear it.
    Given(f64),
    /// The sender's own weight, which it adjusts until it gives out as much as it takes in.
    Balanced,
}

pub(super) struct Mixing<T: Real, S: Storage> {
    rule: Rule,
    /// The weight that those who hear this node give it.
    own: T,
    /// Each neighbour's, as last heard. It outlives the neighbour: else all weights would drain
    /// away through a node that has gone.
    theirs: S::List<T>,
}

impl<T: Real, S: Storage> Mixing<T, S> {
    pub fn new(rule: Rule, slots: usize) -> Result<Self, CapacityError> {
        Ok(Self { rule, own: T::HALF, theirs: Buffer::filled(slots, T::HALF)? })
    }

    pub fn slots(&self) -> usize {
        self.theirs.len()
    }

    /// What the neighbours have to be told.
    pub fn own(&self) -> &[T] {
        if matches!(self.rule, Rule::Balanced) { core::slice::from_ref(&self.own) } else { &[] }
    }

    pub fn hear(&mut self, slot: usize, weight: T) {
        if let Some(known) = self.theirs.get_mut(slot).filter(|_| weight > T::ZERO) {
            *known = weight.min(T::HALF);
        }
    }

    /// The weights start too high and only fall, so they settle at the largest that are balanced
    /// and leave each node a share of its own. Late or lost messages do not change that limit.
    pub fn balance(&mut self, links: &[Link]) {
        let hearers = T::of_count(links.iter().filter(|link| link.sends()).count());
        if matches!(self.rule, Rule::Balanced) && hearers > T::ZERO {
            let heard = links.iter().zip(&*self.theirs).filter(|(link, _)| link.listens());
            let taken = heard.fold(T::ZERO, |sum, (_, &weight)| sum + weight);
            self.own = (T::HALF * (self.own + taken / hearers)).min(T::ONE / (T::ONE + hearers));
        }
    }

    /// `mixed` ← Σ_j a_ij v_j, over this node and the neighbours in `inbox`.
    pub fn mix(&self, links: &[Link], inbox: &Inbox<T, S>, own: &[T], mixed: &mut [T]) {
        let weight = |link, theirs| match self.rule {
            Rule::Metropolis => Weights::Metropolis.of(link),
            Rule::Given(weight) => T::of(weight),
            Rule::Balanced => theirs,
        };
        let heard = (links.iter().zip(&*self.theirs).enumerate())
            .filter_map(|(slot, (link, &theirs))| Some((inbox.get(slot)?, weight(link, theirs))));
        // Weights that are too high, as they are until balanced, must not carry x past its neighbours.
        let total = heard.clone().fold(T::ZERO, |sum, (_, weight)| sum + weight).max(T::ONE);
        copy(mixed, own);
        for (values, weight) in heard {
            for ((mixed, &own), &value) in mixed.iter_mut().zip(own).zip(values) {
                *mixed += weight / total * (value - own);
            }
        }
    }
}

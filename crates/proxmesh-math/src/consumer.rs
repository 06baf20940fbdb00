//! What a node that shares a hard limit asks of whatever draws on that limit.
//!
//! Times are microseconds on the node's own clock. Amounts are in the limit's unit.

use core::ops::Range;

/// Something that draws on a shared limit, such as a charger on a fuse.
///
/// Its bids only decide who gets what. No bid can make the permits add up to more than the limit.
pub trait Consumer {
    /// Gives it the time and its permit. This is called whenever the node is given the time.
    fn permit(&mut self, now: u64, permit: Permit);

    /// Writes what it wants during a coming `lease`. `bids` starts as zeros.
    fn bid(&self, lease: Range<u64>, bids: &mut Bids);

    /// How much of `supply` a group whose bids add up to `total` should use during `lease`.
    fn volume(&self, lease: Range<u64>, total: &Bids, supply: f32) -> f32 {
        let _ = (lease, total);
        supply
    }
}

/// What a consumer may draw. A later permit does not take an earlier one back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Permit {
    /// The most that it may draw.
    pub amount: f64,
    /// When it must stop, unless it has a later permit by then.
    pub until: u64,
}

impl Permit {
    /// Allows `amount` until the time `until`.
    pub const fn new(amount: f64, until: u64) -> Self {
        Self { amount, until }
    }
}

/// What one consumer wants in a lease, or the sum for a group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bids {
    /// The amount that it wants at each price, from the lowest up. It must not rise.
    ///
    /// Between two prices it is interpolated. Above the highest, nothing is wanted.
    pub demand: [f32; Self::PRICES],
    /// Amounts that are summed over the group for [`Consumer::volume`], and mean nothing else.
    pub outlook: [f32; Self::HORIZONS],
}

impl Bids {
    /// The length of [`demand`](Self::demand).
    pub const PRICES: usize = 24;
    /// The length of [`outlook`](Self::outlook).
    pub const HORIZONS: usize = 12;
}

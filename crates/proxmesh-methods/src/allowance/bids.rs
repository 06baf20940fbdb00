//! Sums of bids, and the price at which they clear.
//!
//! A price is a place in [`Bids::demand`], from 0 to its length, where nothing is wanted.

use proxmesh_math::consumer::Bids;

/// The number of values in a message of bids.
pub(super) const VALUES: usize = Bids::PRICES + Bids::HORIZONS;

pub(super) fn values(bids: &Bids) -> impl Iterator<Item = f32> + '_ {
    bids.demand.iter().chain(&bids.outlook).copied()
}

pub(super) fn values_mut(bids: &mut Bids) -> impl Iterator<Item = &mut f32> {
    bids.demand.iter_mut().chain(&mut bids.outlook)
}

/// Adds `bids` to `total`, which stays finite and not negative whatever they hold.
pub(super) fn add(total: &mut Bids, bids: &Bids) {
    for (sum, value) in values_mut(total).zip(values(bids)) {
        *sum = (*sum + value.max(0.0)).min(1e30);
    }
}

fn level(bids: &Bids, index: usize) -> f32 {
    bids.demand.get(index).copied().unwrap_or_default()
}

/// What is wanted at this price. It is linear in the bids, so the parts add up to the total's.
pub(super) fn demand_at(bids: &Bids, price: f32) -> f32 {
    let price = price.clamp(0.0, Bids::PRICES as f32);
    let below = price as usize;
    let (more, less) = (level(bids, below), level(bids, below + 1));
    more + (price - below as f32) * (less - more)
}

/// The least price at which no more than `volume` is wanted.
pub(super) fn clearing_price(bids: &Bids, volume: f32) -> f32 {
    let volume = volume.max(0.0);
    let enough = (0..Bids::PRICES).find(|&index| level(bids, index) <= volume);
    let Some(below) = enough.unwrap_or(Bids::PRICES).checked_sub(1) else { return 0.0 };
    let (more, less) = (level(bids, below), level(bids, below + 1));
    below as f32 + (more - volume) / (more - less)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_the_clearing_price_the_parts_add_up_to_the_volume() {
        let (mut urgent, mut patient, mut total) = <(Bids, Bids, Bids)>::default();
        urgent.demand.fill(7.0);
        patient.demand[..3].fill(11.0);
        [urgent, patient].iter().for_each(|bids| add(&mut total, bids));
        let cases = [(30.0, [7.0, 11.0]), (9.0, [7.0, 2.0]), (5.0, [5.0, 0.0]), (0.0, [0.0; 2])];
        for (volume, expected) in cases {
            let price = clearing_price(&total, volume);
            for (bids, expected) in [urgent, patient].iter().zip(expected) {
                assert!((demand_at(bids, price) - expected).abs() < 1e-4, "{volume}");
            }
        }
    }
}

//! What a car bids, and how much a group of cars should draw in the next lease.
//!
//! A car's price is its urgency: the less time it has to spare at full power, the higher the price at
//! which it still wants power. The volume comes from a plan for the cars that are there, made anew for
//! every lease. As they have all arrived, that plan needs only one sum per horizon: the energy that
//! cannot be put off beyond it.

use core::ops::Range;

use proxmesh_math::Storage;
use proxmesh_math::consumer::Bids;

use super::tariff::Tariff;

/// At each price, a car wants power if it has fewer hours than this to spare.
#[rustfmt::skip]
const SPARE_HOURS: [f64; Bids::PRICES] = [
    f64::INFINITY, 36.0, 24.0, 18.0, 14.0, 12.0, 10.0, 8.0, 6.5, 5.0, 4.0, 3.0,
    2.25, 1.5, 1.0, 0.6, 0.3, 0.1, -0.1, -0.3, -0.6, -1.2, -2.5, -5.0,
];

/// In hours after the lease that is bid for.
const HORIZONS: [f64; Bids::HORIZONS] =
    [0.0, 0.25, 0.5, 1.0, 2.0, 3.0, 4.5, 6.5, 9.0, 12.0, 17.0, 26.0];

/// The part of a lease in which a car can count on its whole allowance.
const USABLE: f64 = 0.875;
/// A plan that puts energy off ends this many leases before the car leaves, in case one is lost.
const RESERVE: f64 = 2.0;

/// A car at the start of a lease, in kWh, hours and kW. Each is above zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub energy: f64,
    pub hours: f64,
    pub max_power: f64,
}

impl Need {
    fn spare_hours(self) -> f64 {
        self.hours - self.energy / self.max_power
    }

    /// For each horizon, the mean power that is needed up to it. Time counts only as `usable` does:
    /// that gives the usable hours from the lease's start to so many hours after its end.
    fn outlook(self, length: f64, usable: impl Fn(f64) -> f64) -> [f32; Bids::HORIZONS] {
        let deadline = (self.hours - (1.0 + RESERVE) * length).max(0.0);
        let available = usable(deadline);
        let energy = self.energy.min(self.max_power * available);
        let last_before = HORIZONS.iter().copied().rfind(|&horizon| horizon <= deadline);
        HORIZONS.map(|horizon| {
            let within = usable(horizon);
            let due = (energy - self.max_power * (available - within).max(0.0)).max(0.0);
            // The sum peaks at a deadline, which the horizons would otherwise step over.
            let steady = if last_before == Some(horizon) { energy / available } else { 0.0 };
            (due / within).max(steady) as f32
        })
    }
}

pub(super) enum Objective<S: Storage> {
    Soonest,
    Peak,
    Cost(Tariff<S>),
}

impl<S: Storage> Objective<S> {
    /// `lease` is in hours on the readings' clock.
    pub fn bid(&self, need: Need, lease: Range<f64>, bids: &mut Bids) {
        let length = lease.end - lease.start;
        let most = need.max_power.min(need.energy / (USABLE * length.min(need.hours)));
        // The power that leaves a car which has `spare` hours now with `threshold` after the lease.
        let wanted = |spare: f64, threshold: f64| {
            (need.max_power * (threshold - spare + length) / length).clamp(0.0, most)
        };
        let Self::Cost(tariff) = self else {
            bids.demand = SPARE_HOURS.map(|hours| wanted(need.spare_hours(), hours) as f32);
            if matches!(self, Self::Peak) {
                bids.outlook = need.outlook(length, |after| length + after);
            }
            return;
        };
        let usable = cheaper_hours(tariff, &lease);
        bids.outlook = need.outlook(length, &usable);
        // What no cheaper hour can give takes the upper half of the prices. The rest can wait for
        // those hours unless they are crowded, and goes by the time to spare within them.
        let at_once = f64::from(bids.outlook[0]).min(most);
        let spare = usable((need.hours - length).max(0.0)) - need.energy / need.max_power;
        let (lower, upper) = bids.demand.split_at_mut(Bids::PRICES / 2);
        for ((low, high), &hours) in lower.iter_mut().zip(upper).zip(SPARE_HOURS.iter().step_by(2))
        {
            *low = wanted(spare, hours).max(at_once) as f32;
            *high = wanted(need.spare_hours(), hours).min(at_once) as f32;
        }
    }

    /// The total power for cars whose bids add up to `total`.
    pub fn volume(&self, lease: Range<f64>, total: &Bids, supply: f64) -> f64 {
        let outlook = total.outlook.iter().map(|&power| f64::from(power));
        match self {
            Self::Soonest => supply,
            Self::Peak => outlook.fold(0.0, f64::max),
            // The most that the whole supply in the cheaper hours leaves over, by any horizon.
            Self::Cost(tariff) => {
                let (usable, length) = (cheaper_hours(tariff, &lease), lease.end - lease.start);
                let left_over = |(power, horizon): (f64, f64)| {
                    supply + (power - supply) * usable(horizon) / length
                };
                outlook.zip(HORIZONS).map(left_over).fold(0.0, f64::max)
            }
        }
    }
}

/// The length of the lease, and of the cheaper times within so many hours after it.
fn cheaper_hours<'a, S: Storage>(
    tariff: &'a Tariff<S>,
    &Range { start, end }: &Range<f64>,
) -> impl Fn(f64) -> f64 + use<'a, S> {
    let clock = tariff.hours_below(tariff.price(0.5 * (start + end)));
    let before = clock(end) - (end - start);
    move |after| clock(end + after) - before
}

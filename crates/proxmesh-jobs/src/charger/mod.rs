//! A charger that learns of each car as it arrives, and draws on a limit through allowances.

mod bidding;
mod tariff;

use core::ops::Range;

use proxmesh_math::consumer::{Bids, Consumer, Permit};
use proxmesh_math::operator::Zero;
use proxmesh_math::{BuildError, Composite, Cost, Fixed, Packed, Real, Recipe, Storage};
use serde::{Deserialize, Serialize};

use self::bidding::{Need, Objective};
use self::tariff::Tariff;
use crate::parameters::require;
use crate::{BuildJob, Job, ReadingError};

/// No power in kW, energy in kWh or stay in hours is larger.
const LARGEST: f64 = 1e9;
const MICROS_PER_HOUR: f64 = 3.6e9;

/// What a charger is told. Its limit is the method's to know.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChargerParameters<'a> {
    /// The most that it gives, in kW.
    pub max_power: f64,
    /// The same at every charger.
    #[serde(borrow)]
    pub objective: ChargerObjective<'a>,
}

/// What the chargers aim for together, for the cars that they know of.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ChargerObjective<'a> {
    /// As much as the limit allows, first to the cars with the least time to spare.
    Soonest,
    /// The least total power that still gives each car its energy.
    Peak,
    /// The least bill.
    Cost {
        /// When the first slot begins, in seconds on the readings' clock.
        start: f64,
        /// The length of a slot.
        slot_seconds: f64,
        /// One per slot. After the last they repeat.
        #[serde(borrow)]
        prices: Packed<'a, f32>,
    },
}

impl ChargerParameters<'_> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 128;

    /// With the objective [`Soonest`](ChargerObjective::Soonest).
    pub const fn new(max_power: f64) -> Self {
        Self { max_power, objective: ChargerObjective::Soonest }
    }
}

/// The car that is plugged in. With none, all is zero.
#[derive(Clone, Copy, Debug, Default)]
struct Car {
    /// What it still wants, in kWh.
    energy: f64,
    /// Until it leaves.
    hours: f64,
    /// In kW.
    max_power: f64,
}

/// A charger. It runs with the method `Allowances`, and with no other.
///
/// A reading is `[energy, hours]` or `[energy, hours, max_power]`: what the car still wants in kWh,
/// how long it will stay from now, and the most kW that it takes. Each replaces the last, and zeros
/// say that it has left. Between readings the charger takes it that the car draws what it may.
///
/// The estimate is `[power, valid_for, energy]`: the kW that the car may draw, the seconds after which
/// that has expired, and the kWh still wanted. It is as of the last time that the node was given, so
/// call `Node::renew_permit` before reading it. The storage needs room for an unknown per price.
pub struct Charger<T: Real, S: Storage> {
    max_power: f64,
    objective: Objective<S>,
    car: Car,
    permit: Permit,
    /// The node's time at the last permit.
    now: u64,
    /// Whether a reading has come since then. It counts from the next.
    has_new_car: bool,
    /// Likewise, the time of a step that has begun.
    new_time: Option<f64>,
    /// The readings' clock less the node's, in seconds.
    clock_offset: f64,
    /// Bids stand in for a cost, so this one is zero.
    cost: Composite<T, Fixed<1, 1>, Zero, Zero>,
}

impl<T: Real, S: Storage> Charger<T, S> {
    /// The job, with no car.
    pub fn new(parameters: &ChargerParameters<'_>) -> Result<Self, BuildError> {
        require((0.0..=LARGEST).contains(&parameters.max_power))?;
        let objective = match parameters.objective {
            ChargerObjective::Soonest => Objective::Soonest,
            ChargerObjective::Peak => Objective::Peak,
            ChargerObjective::Cost { start, slot_seconds, prices } => {
                Objective::Cost(Tariff::new(start, slot_seconds, prices)?)
            }
        };
        Ok(Self {
            max_power: parameters.max_power,
            objective,
            car: Car::default(),
            permit: Permit::default(),
            now: 0,
            has_new_car: false,
            new_time: None,
            clock_offset: 0.0,
            cost: Composite::new(1, Zero, Zero)?,
        })
    }

    /// What the car may draw, in kW.
    fn power(&self) -> f64 {
        let is_due = self.car.energy > 0.0 && self.car.hours > 0.0 && self.permit.until > self.now;
        if is_due { self.permit.amount.min(self.car.max_power) } else { 0.0 }
    }

    /// The car at a later time.
    fn car_at(&self, time: u64) -> Car {
        let charging = hours(self.now..time.min(self.permit.until)).min(self.car.hours);
        Car {
            energy: (self.car.energy - self.power() * charging).max(0.0),
            hours: (self.car.hours - hours(self.now..time)).max(0.0),
            ..self.car
        }
    }

    /// A lease in hours on the readings' clock.
    fn on_the_clock(&self, lease: &Range<u64>) -> Range<f64> {
        let start = self.clock_offset / 3600.0 + hours(0..lease.start);
        start..start + hours(lease.clone())
    }
}

fn hours(span: Range<u64>) -> f64 {
    span.end.saturating_sub(span.start) as f64 / MICROS_PER_HOUR
}

fn seconds(time: u64) -> f64 {
    time as f64 / 1e6
}

impl<T: Real, S: Storage> Consumer for Charger<T, S> {
    fn permit(&mut self, now: u64, permit: Permit) {
        if !core::mem::take(&mut self.has_new_car) && self.car.hours > 0.0 {
            self.car = self.car_at(now);
        }
        if let Some(time) = self.new_time.take() {
            self.clock_offset = time - seconds(now);
        }
        (self.now, self.permit) = (now, permit);
    }

    fn bid(&self, lease: Range<u64>, bids: &mut Bids) {
        let Car { energy, hours, max_power } = self.car_at(lease.start);
        if energy > 0.0 && hours > 0.0 && max_power > 0.0 {
            self.objective.bid(Need { energy, hours, max_power }, self.on_the_clock(&lease), bids);
        }
    }

    fn volume(&self, lease: Range<u64>, total: &Bids, supply: f32) -> f32 {
        self.objective.volume(self.on_the_clock(&lease), total, supply.into()) as f32
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Charger<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(ChargerParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Charger<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        &mut self.cost
    }

    fn consumer(&mut self) -> Option<&mut dyn Consumer> {
        Some(self)
    }

    fn begin_sample(&mut self, time: f64) {
        self.new_time = Some(time).filter(|time| time.is_finite());
    }

    fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        let (energy, hours, max_power) = match *reading {
            [energy, hours] => (energy, hours, self.max_power),
            [energy, hours, max_power] => (energy, hours, max_power.min(self.max_power)),
            _ => return Err(ReadingError::Shape),
        };
        if !reading.iter().all(|value| (0.0..=LARGEST).contains(value)) {
            return Err(ReadingError::Range);
        }
        (self.car, self.has_new_car) = (Car { energy, hours, max_power }, true);
        Ok(())
    }

    fn outputs(&self) -> usize {
        3
    }

    fn express(&self, _: &[T], estimate: &mut [f64]) {
        let power = self.power();
        let valid_for = if power > 0.0 { seconds(self.permit.until - self.now) } else { 0.0 };
        let energy = if self.car.hours > 0.0 { self.car.energy } else { 0.0 };
        let values = [power, valid_for, energy];
        estimate.iter_mut().zip(values).for_each(|(to, value)| *to = value);
    }
}

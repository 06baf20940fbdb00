//! A car's charging plan, beside other cars on one supply.

mod car;
mod level;
mod visits;

use proxmesh_math::share::Dual;
use proxmesh_math::{Buffer, BuildError, Cost, Packed, Real, Recipe, Storage};
use serde::{Deserialize, Serialize};

use self::car::Car;
use self::visits::Visits;
pub use self::visits::VisitsParameters;
use crate::parameters::{in_range, require, unpack};
use crate::{BuildJob, Job};

/// One car's stay. Every power is a multiple of `unit`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChargingParameters<'a> {
    /// In kW, and the same at every node.
    pub unit: f64,
    /// The most mean power in each slot: zero while the car is away.
    #[serde(borrow)]
    pub ceilings: Packed<'a, f64>,
    /// What the slots' powers have to add up to. It is at most the sum of the ceilings.
    pub demand: f64,
    /// What the cars aim for together.
    #[serde(borrow)]
    pub objective: ChargingObjective<'a>,
}

/// What the cars aim for together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ChargingObjective<'a> {
    /// The least total power in the busiest slot.
    Peak,
    /// The least bill under a limit on the total power.
    Cost {
        /// One per slot.
        #[serde(borrow)]
        tariff: Packed<'a, f64>,
        /// This node's part of the limit. The nodes' parts add up to it.
        allowance: f64,
    },
}

impl<'a> ChargingParameters<'a> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 6;

    /// Powers in kW, and the least peak as the aim.
    pub fn new(ceilings: impl Into<Packed<'a, f64>>, demand: f64) -> Self {
        Self { ceilings: ceilings.into(), demand, unit: 1.0, objective: ChargingObjective::Peak }
    }
}

/// A car that has to get its energy during its stay. It takes no readings.
///
/// Its cost is on a price per slot, and its estimate is the mean power in each slot, in kW. That
/// plan gives the car its energy in every round, whatever the others do. The storage needs room for
/// an unknown per slot.
pub struct Charging<T: Real, S: Storage> {
    dual: Dual<T, S, Visits<T, S>>,
    unit: f64,
}

impl<T: Real, S: Storage> Charging<T, S> {
    /// The job, whose first plan spreads the energy over the whole stay.
    pub fn new(parameters: &ChargingParameters<'_>) -> Result<Self, BuildError> {
        Self::with_visits(VisitsParameters { total: *parameters, visits: Packed::new(&[]) })
    }

    fn with_visits(parameters: VisitsParameters<'_>) -> Result<Self, BuildError> {
        let ChargingParameters { unit, ceilings, demand, objective } = parameters.total;
        let (slots, most) = (ceilings.len(), ceilings.iter().sum::<f64>());
        require(slots > 0 && unit > 0.0 && unit.is_finite())?;
        require(ceilings.iter().all(|ceiling| ceiling >= 0.0))?;
        require((0.0..=most * (1.0 + 1e-9)).contains(&demand))?;
        let number = |value: f64| in_range(value).or(Err(BuildError::Parameters));
        number(most)?;
        let (tariff, allowance) = match objective {
            ChargingObjective::Peak => (Buffer::zeros(slots)?, None),
            ChargingObjective::Cost { tariff, allowance } => {
                (unpack(tariff, slots)?, Some(number(allowance)?))
            }
        };
        let car =
            Car { ceilings: unpack(ceilings, slots)?, demand: T::of(demand), tariff, allowance };
        Ok(Self { dual: Dual::new(Visits::new(car, parameters.visits)?)?, unit })
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Charging<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        match recipe.code {
            VisitsParameters::CODE => Self::with_visits(recipe.decode(recipe.code)?),
            _ => Self::new(&recipe.decode(ChargingParameters::CODE)?),
        }
    }
}

impl<T: Real, S: Storage> Job<T> for Charging<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        &mut self.dual
    }

    fn estimate_scale(&self) -> f64 {
        self.unit
    }

    fn outputs(&self) -> usize {
        self.dual.plan().len()
    }

    fn express(&self, _: &[T], estimate: &mut [f64]) {
        for (to, power) in estimate.iter_mut().zip(self.dual.plan()) {
            *to = self.unit * power.to_f64();
        }
    }
}

//! A node's visits, slot by slot. Powers are in kW.

use super::horizon::Horizon;
use super::visits::Visit;

/// One visit.
#[derive(Clone, Debug)]
pub(super) struct Car {
    /// The most mean power in each slot.
    pub ceilings: Vec<f64>,
    /// What the slots' powers have to add up to. It is above zero.
    pub demand: f64,
}

impl Car {
    /// Full power from its arrival until it has its energy.
    pub fn uncoordinated(&self) -> impl Iterator<Item = f64> + '_ {
        self.ceilings.iter().scan(self.demand, |left, ceiling| {
            let power = ceiling.min(*left);
            *left -= power;
            Some(power)
        })
    }

    /// The slots in which it can charge.
    pub fn slots(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (0..self.ceilings.len()).filter(|&slot| self.ceilings[slot] > 0.0)
    }
}

/// One node.
#[derive(Clone, Debug)]
pub(super) struct Charger {
    /// Those that need energy, in the order of time. With none, the node only relays.
    pub cars: Vec<Car>,
    /// The sums over its cars.
    pub ceilings: Vec<f64>,
    pub demand: f64,
}

impl Charger {
    pub fn new(visits: &[Visit], horizon: &Horizon) -> Self {
        let car = |visit: &Visit| {
            let shares = horizon.overlap(visit.arrive, visit.depart);
            let ceilings: Vec<_> = shares.map(|share| share * visit.max_power).collect();
            let demand = (visit.energy / horizon.slot_hours()).min(ceilings.iter().sum());
            Car { ceilings, demand }
        };
        let cars: Vec<_> = visits.iter().map(car).filter(|car| car.demand > 0.0).collect();
        let sum = |of: &dyn Fn(&Car) -> f64| cars.iter().fold(0.0, |sum, car| sum + of(car));
        let ceilings = (0..horizon.slots).map(|slot| sum(&|car| car.ceilings[slot])).collect();
        Self { ceilings, demand: sum(&|car| car.demand), cars }
    }
}

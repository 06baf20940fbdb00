//! A charger that several cars use in turn.
//!
//! Its visits are tied only in the slots where one car leaves and the next arrives. So a solve takes
//! them one after the other, each as a [`Car`] to which the others are part of the load. The cost that
//! ties them is smooth, so this converges over the rounds, as each solve starts from the last.

use proxmesh_math::share::{Share, Sums};
use proxmesh_math::solve::{Budget, Solution, SolveError, exact};
use proxmesh_math::{Buffer, BuildError, Packed, Pull, Real, Storage};
use serde::{Deserialize, Serialize};

use super::ChargingParameters;
use super::car::Car;
use crate::parameters::require;

/// A charger with several visits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct VisitsParameters<'a> {
    /// The sums over its visits.
    #[serde(borrow)]
    pub total: ChargingParameters<'a>,
    /// Five numbers for each visit: its first and its last slot, its ceilings in those two, and its
    /// demand. It has the slots between to itself.
    #[serde(borrow)]
    pub visits: Packed<'a, f64>,
}

impl VisitsParameters<'_> {
    /// The code of this recipe.
    pub const CODE: u8 = 129;
}

/// Each pair is for the visit's first and last slot.
#[derive(Clone, Copy, Default)]
struct Visit<T> {
    slots: [usize; 2],
    ceilings: [T; 2],
    powers: [T; 2],
    demand: T,
}

impl<T: Real> Visit<T> {
    /// Its part in a slot: from `ends` in its first and last, and `whole` between them.
    fn part(&self, slot: usize, ends: [T; 2], whole: T) -> T {
        match self.slots {
            [first, _] if slot == first => ends[0],
            [_, last] if slot == last => ends[1],
            [first, last] if (first..last).contains(&slot) => whole,
            _ => T::ZERO,
        }
    }
}

/// One car, or with `visits` several.
pub(super) struct Visits<T: Real, S: Storage> {
    car: Car<T, S>,
    /// Empty for one car, and so are the vectors.
    visits: S::List<Visit<T>>,
    /// Of all visits together.
    ceilings: S::Vector<T>,
    offset: S::Vector<T>,
    part: S::Vector<T>,
}

impl<T: Real, S: Storage> Visits<T, S> {
    /// `car` holds the sums over the visits in `list`, which is as in [`VisitsParameters`].
    pub fn new(car: Car<T, S>, list: Packed<'_, f64>) -> Result<Self, BuildError> {
        require(list.len().is_multiple_of(5) && list.iter().all(|it| (0.0..1e15).contains(&it)))?;
        let slots = if list.is_empty() { 0 } else { car.ceilings.len() };
        let (offset, part) = (Buffer::zeros(slots)?, Buffer::zeros(slots)?);
        let mut ceilings: S::Vector<T> = Buffer::zeros(slots)?;
        proxmesh_math::vector::copy(&mut ceilings, &car.ceilings);
        let mut visits: S::List<Visit<T>> = Buffer::zeros(list.len() / 5)?;
        let mut numbers = list.iter();
        for visit in visits.iter_mut() {
            let [first, last, a, b, demand] = [(); 5].map(|()| numbers.next().unwrap_or_default());
            require(first <= last && last < slots as f64)?;
            visit.slots = [first as usize, last as usize];
            (visit.ceilings, visit.demand) = ([T::of(a), T::of(b)], T::of(demand));
            let filled = filled(visit, &ceilings);
            visit.powers = visit.ceilings.map(|ceiling| filled * ceiling);
        }
        Ok(Self { car, visits, ceilings, offset, part })
    }

    /// The published methods step on the plan itself, which does not tell the visits apart.
    fn only_car(&mut self) -> Result<&mut Car<T, S>, SolveError> {
        if self.visits.is_empty() { Ok(&mut self.car) } else { Err(SolveError::Shape) }
    }
}

/// The share of its ceilings that a visit needs.
fn filled<T: Real>(visit: &Visit<T>, ceilings: &[T]) -> T {
    let own = ceilings.iter().enumerate().map(|(slot, &all)| visit.part(slot, visit.ceilings, all));
    let most = own.fold(T::ZERO, T::add);
    if most > visit.demand { visit.demand / most } else { T::ONE }
}

impl<T: Real, S: Storage> Share<T> for Visits<T, S> {
    fn dimension(&self) -> usize {
        self.car.dimension()
    }

    fn sums(&self) -> Sums {
        self.car.sums()
    }

    fn start(&self, plan: &mut [T]) {
        if self.visits.is_empty() {
            return self.car.start(plan);
        }
        plan.fill(T::ZERO);
        for visit in self.visits.iter() {
            let filled = filled(visit, &self.ceilings);
            for (slot, (power, &all)) in plan.iter_mut().zip(&*self.ceilings).enumerate() {
                *power += filled * visit.part(slot, visit.ceilings, all);
            }
        }
    }

    fn cost(&self, plan: &[T]) -> T {
        self.car.cost(plan)
    }

    fn usage(&self, sum: usize, plan: &[T]) -> T {
        self.car.usage(sum, plan)
    }

    fn part_of_limit(&mut self) -> Option<&mut T> {
        self.car.allowance.as_mut()
    }

    fn priced(
        &mut self,
        prices: &[T],
        pull: Pull<'_, T>,
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T> {
        self.only_car()?.priced(prices, pull, plan, budget)
    }

    fn penalized(
        &mut self,
        pull: Pull<'_, T>,
        prices: &mut [T],
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T> {
        let Self { car, visits, ceilings, offset, part } = self;
        if visits.is_empty() {
            return car.penalized(pull, prices, plan, budget);
        }
        if [pull.linear.len(), plan.len()] != [ceilings.len(); 2] {
            return Err(SolveError::Shape);
        }
        for index in 0..visits.len() {
            let visit = visits[index];
            for (slot, power) in plan.iter_mut().enumerate() {
                let others = visits.iter().enumerate().filter(|&(other, _)| other != index);
                *power =
                    others.fold(T::ZERO, |sum, (_, it)| sum + it.part(slot, it.powers, *power));
                offset[slot] = pull.linear[slot] + *power;
                car.ceilings[slot] = visit.part(slot, visit.ceilings, ceilings[slot]);
            }
            car.demand = visit.demand;
            car.penalized(Pull { weight: pull.weight, linear: offset }, prices, part, budget)?;
            visits[index].powers = visit.slots.map(|slot| part[slot]);
            proxmesh_math::vector::add_scaled(plan, T::ONE, part);
        }
        exact(prices)
    }

    fn relaxed(
        &mut self,
        offset: &[T],
        ceiling: T,
        prices: &mut [T],
        plan: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T> {
        self.only_car()?.relaxed(offset, ceiling, prices, plan, budget)
    }
}

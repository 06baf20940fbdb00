//! The central charging plan, as a linear program.

use proxmesh_common::error::list;
use proxmesh_common::number::rounded;
use proxmesh_math::vector::{dot, largest};

use super::{Car, Charging, SilentNodes};
use crate::answer::{Answer, BeforeAndAfter, Review};
use crate::central::Qp;
use crate::{Judge, Score, Unsolvable};

/// Powers that differ by less than this share of the peak count as equal.
const ROUNDING: f64 = 1e-7;

const HOLDING_BACK: &str = "A silent node may only be cut off, so the others take of its part of \
    the limit no more than their cars need. With `problem.silent_nodes = \"off\"` they also use it \
    to lower the bill.";

pub(super) struct ChargingJudge<'a> {
    charging: &'a Charging,
    /// A plan per node.
    plans: Vec<Vec<f64>>,
    /// Their sum.
    total: Vec<f64>,
}

impl<'a> ChargingJudge<'a> {
    pub fn new(charging: &'a Charging) -> Self {
        Self { charging, plans: Vec::new(), total: Vec::new() }
    }

    /// Plans the `live` nodes for the least bill under a limit, or with no prices the least peak.
    fn optimize(
        &mut self,
        live: &[usize],
        prices: Option<&[f64]>,
        limit: f64,
    ) -> Result<(), Unsolvable> {
        let (chargers, slots) = (&self.charging.chargers, self.charging.horizon.slots);
        let at = |&node: &usize| chargers[node].cars.iter().map(move |car| (node, car));
        let cars: Vec<_> = live.iter().flat_map(at).collect();
        let present = |index: usize| cars[index].1.slots().map(move |slot| (index, slot));
        let unknowns: Vec<_> = (0..cars.len()).flat_map(present).collect();
        let unit = cars.iter().map(|(_, car)| car.demand).fold(f64::MIN_POSITIVE, f64::max);
        let (peak, mut program) = (unknowns.len(), Qp::new(unknowns.len() + 1));
        let (mut by_car, mut by_slot) = (vec![vec![]; cars.len()], vec![vec![(peak, -1.0)]; slots]);
        let price_unit = prices.map_or(1.0, largest).max(f64::MIN_POSITIVE);
        for (k, &(index, slot)) in unknowns.iter().enumerate() {
            let (_, car) = cars[index];
            program.constrain([(k, 1.0)], 0.0, car.ceilings[slot].min(2.0 * car.demand) / unit);
            program.linear[k] = prices.map_or(0.0, |prices| prices[slot] / price_unit);
            by_car[index].push((k, 1.0));
            by_slot[slot].push((k, 1.0));
        }
        for ((_, car), terms) in cars.iter().zip(by_car) {
            program.constrain(terms, car.demand / unit, car.demand / unit);
        }
        by_slot.into_iter().for_each(|terms| program.constrain(terms, f64::NEG_INFINITY, 0.0));
        program.constrain([(peak, 1.0)], 0.0, (limit / unit).min(2.0 * cars.len() as f64));
        program.linear[peak] = if prices.is_some() { 0.0 } else { 1.0 };

        let powers = program.solve().or(Err(Unsolvable::Undecided))?;
        self.plans = vec![vec![0.0; slots]; chargers.len()];
        for (&(index, slot), power) in unknowns.iter().zip(powers) {
            self.plans[cars[index].0][slot] += unit * power;
        }
        self.total = self.charging.total(self.plans.iter().map(|plan| plan.iter().copied()));
        Ok(())
    }

    /// Names the cars and the slots that set the least peak, which was just found.
    ///
    /// An interior-point solution touches the peak only where every optimal plan does.
    fn bottleneck(&self, limit: f64) -> Unsolvable {
        let (Charging { roster, horizon, .. }, peak) = (self.charging, largest(&self.total));
        let slots = 0..horizon.slots;
        let full: Vec<_> = slots.filter(|&slot| self.total[slot] >= peak * (1.0 - 1e-5)).collect();
        let charges = |plan: &[f64]| full.iter().any(|&slot| plan[slot] > 1e-5 * peak);
        let cars: Vec<_> = roster.iter().zip(&self.plans).filter(|(_, of)| charges(of)).collect();
        let (from, to) = (horizon.time(full[0]), horizon.time(full[full.len() - 1] + 1));
        let who = if cars.len() == 1 { "node" } else { "nodes" };
        Unsolvable::Infeasible(format!(
            "the limit, {} kW, is too low: between {from} and {to} it takes {} kW to charge {who} {}",
            rounded(limit),
            // Rounded up, so that it can be used as the limit.
            (peak * (1.0 - ROUNDING) * 1e3).ceil() / 1e3,
            list(cars.iter().map(|((id, _), _)| id)),
        ))
    }
}

impl Judge for ChargingJudge<'_> {
    fn solve(&mut self, _: usize, awake_since: &[Option<usize>]) -> Result<(), Unsolvable> {
        let charging = self.charging;
        let is_live =
            |&node: &usize| awake_since[node].is_some() && !charging.chargers[node].cars.is_empty();
        let live: Vec<_> = (0..charging.chargers.len()).filter(is_live).collect();
        if live.is_empty() {
            return Err(Unsolvable::Undetermined);
        }
        let limit = charging.limit.unwrap_or(f64::INFINITY);
        self.optimize(&live, None, f64::INFINITY)?;
        let least = largest(&self.total);
        if least > limit * (1.0 + ROUNDING) {
            return Err(self.bottleneck(limit));
        }
        match &charging.prices {
            Some(prices) => self.optimize(&live, Some(prices), limit.max(least * (1.0 + ROUNDING))),
            None => Ok(()),
        }
    }

    fn solution(&self, node: usize) -> &[f64] {
        &self.plans[node]
    }

    /// Many plans are optimal, so only their sum is judged. Each car's own limits hold by design.
    fn score(&self, estimates: &[Option<Vec<f64>>]) -> Score {
        let charging = self.charging;
        let total = charging.total(estimates.iter().flatten().map(|plan| plan.iter().copied()));
        let (peak, limit) = (largest(&total), charging.limit.unwrap_or(f64::INFINITY));
        let violation = (peak - limit).max(0.0);
        let (error, relative) = match &charging.prices {
            None => {
                let (least, gap) = (largest(&self.total), peak - largest(&self.total));
                (gap.abs(), gap.abs() / least)
            }
            Some(prices) => {
                // The least bill may be zero, or less, so the gap is measured against its terms.
                let terms =
                    prices.iter().zip(&self.total).map(|(price, power)| price.abs() * power);
                let floor = 1e-3 * largest(prices) * self.total.iter().sum::<f64>();
                let size = terms.sum::<f64>().max(floor).max(f64::MIN_POSITIVE);
                let gap = (dot(prices, &total) - dot(prices, &self.total)).abs() / size;
                (gap.max(violation / limit), gap.max(violation / limit))
            }
        };
        let relative_violation = violation / limit;
        Score { error, relative, violation, relative_violation, ..Score::default() }
    }

    fn review(&self, estimates: &[Option<Vec<f64>>]) -> Review {
        let charging = self.charging;
        let cars = |is_on: bool| {
            let chargers = charging.chargers.iter().zip(estimates);
            chargers.filter(move |(_, plan)| plan.is_some() == is_on).flat_map(|(it, _)| &it.cars)
        };
        let before = charging.total(cars(true).map(Car::uncoordinated));
        let after = charging.total(estimates.iter().flatten().map(|plan| plan.iter().copied()));
        let hours = charging.horizon.slot_hours();
        let bill = charging.prices.as_ref().map(|prices| BeforeAndAfter {
            before: hours * dot(prices, &before),
            after: hours * dot(prices, &after),
        });
        let peak = BeforeAndAfter { before: largest(&before), after: largest(&after) };
        let holds_back = charging.deals_out_limit()
            && charging.silent_nodes == SilentNodes::Cut
            && cars(false).next().is_some();
        let obstacle = holds_back.then(|| HOLDING_BACK.to_owned());
        Review { answer: Some(Answer::Charging { peak, bill }), obstacle, ..Review::default() }
    }
}

//! The simulated cars. Each draws what its charger last allowed, until that expires, the car is full
//! or it leaves. So it also goes on when the charger's node is switched off.

use super::baselines::{self, Rule};
use super::{Site, Visit, reading};
use crate::live::{Change, Delivery, DeliveryFigures, Loads};

/// One charger's socket.
#[derive(Clone, Default)]
struct Socket {
    /// The first of its visits that has not ended.
    visit: usize,
    /// The visit that the node was last told of.
    told: Option<usize>,
    power: f64,
    expires: f64,
    /// The kWh of each of its visits.
    energies: Vec<f64>,
}

pub(super) struct Cars<'a> {
    site: &'a Site,
    now: f64,
    sockets: Vec<Socket>,
    changes: Vec<Change>,
}

impl<'a> Cars<'a> {
    pub fn new(site: &'a Site) -> Self {
        let socket =
            |visits: &Vec<_>| Socket { energies: vec![0.0; visits.len()], ..Socket::default() };
        Self {
            site,
            now: 0.0,
            sockets: site.visits.iter().map(socket).collect(),
            changes: Vec::new(),
        }
    }

    /// The car that is plugged in, and the kWh that it still wants.
    fn present(&self, node: usize) -> Option<(&'a Visit, f64)> {
        let socket = &self.sockets[node];
        let visit = self.site.visits[node].get(socket.visit).filter(|it| it.arrive <= self.now)?;
        Some((visit, (visit.energy - socket.energies[socket.visit]).max(0.0)))
    }

    fn switch(&mut self, node: usize, time: f64, power: f64) {
        if std::mem::replace(&mut self.sockets[node].power, power) != power {
            self.changes.push(Change { time, node, power });
        }
    }

    /// Charges one car until `time`, or until it stops.
    fn charge(&mut self, node: usize, time: f64) {
        let Socket { power, expires, visit: index, .. } = self.sockets[node];
        let Some((visit, wanted)) = self.present(node).filter(|_| power > 0.0) else { return };
        let full = self.now + 3600.0 * wanted / power;
        let stop = full.min(expires).min(visit.depart);
        let energy = &mut self.sockets[node].energies[index];
        if full == stop && stop <= time {
            *energy = visit.energy;
        } else {
            *energy += power * (stop.min(time) - self.now) / 3600.0;
        }
        if stop <= time {
            self.switch(node, stop, 0.0);
        }
    }
}

impl Loads for Cars<'_> {
    fn advance(&mut self, time: f64) {
        for (node, visits) in self.site.visits.iter().enumerate() {
            self.charge(node, time);
            let first = &mut self.sockets[node].visit;
            *first += visits[*first..].iter().take_while(|visit| visit.depart <= time).count();
        }
        self.now = time;
    }

    fn reading(&mut self, node: usize, repeat: bool) -> Option<Vec<f64>> {
        let (present, socket) = (self.present(node), &mut self.sockets[node]);
        let index = present.map(|_| socket.visit);
        let has_changed = std::mem::replace(&mut socket.told, index) != index;
        match present {
            Some((visit, wanted)) if has_changed || repeat => {
                Some(reading(visit, wanted, self.now).into())
            }
            None if has_changed => Some(vec![0.0; 2]),
            _ => None,
        }
    }

    fn is_waiting(&self, node: usize) -> bool {
        self.present(node).is_some_and(|(_, wanted)| wanted > 0.0)
    }

    fn obey(&mut self, node: usize, estimate: &[f64], second: f64) {
        let (&[power, valid_for, _], Some((visit, _))) = (estimate, self.present(node)) else {
            return;
        };
        let expires = self.now + second * valid_for;
        self.sockets[node].expires = expires;
        self.switch(
            node,
            self.now,
            if expires > self.now { power.min(visit.max_power) } else { 0.0 },
        );
    }

    fn finish(mut self: Box<Self>) -> Delivery {
        let (site, end) = (self.site, self.now);
        (0..self.sockets.len()).for_each(|node| self.switch(node, end, 0.0));
        let mut changes = self.changes;
        // The sort is stable, and of two changes at one moment the later one holds.
        changes.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.node.cmp(&b.node)));
        changes.dedup_by(|later, earlier| {
            let is_same = (later.time, later.node) == (earlier.time, earlier.node);
            earlier.power = if is_same { later.power } else { earlier.power };
            is_same
        });
        let energies: Vec<_> = self.sockets.into_iter().flat_map(|it| it.energies).collect();

        let begun = site.visits.iter().flatten().filter(|visit| visit.arrive < end);
        let energy_asked: f64 = begun.map(|visit| visit.energy).sum();
        let undelivered = |energies: &[f64]| match energy_asked > 0.0 {
            true => (1.0 - energies.iter().sum::<f64>() / energy_asked).max(0.0),
            false => 0.0,
        };
        let under = |rule| undelivered(&baselines::run(site, rule, end).energies);
        let total = total(&changes, site.visits.len());
        let bill = site.tariff.as_ref().map(|tariff| {
            let cost = |pair: &[[f64; 2]]| {
                pair[0][1] * (tariff.cost_until(pair[1][0]) - tariff.cost_until(pair[0][0]))
            };
            total.windows(2).map(cost).sum()
        });
        let figures = DeliveryFigures {
            limit: site.limit,
            peak: total.iter().map(|&[_, power]| power).fold(0.0, f64::max),
            energy_asked,
            undelivered: undelivered(&energies),
            undelivered_fixed_shares: under(Rule::FixedShares),
            undelivered_central_equal: under(Rule::Equal),
            undelivered_central_soonest: under(Rule::Soonest),
            bill,
        };
        Delivery { changes, energies, figures }
    }
}

/// Each time at which a power changes, and the total from then on.
pub(super) fn total(changes: &[Change], nodes: usize) -> Vec<[f64; 2]> {
    let mut powers = vec![0.0; nodes];
    let moment = |together: &[Change]| {
        together.iter().for_each(|change| powers[change.node] = change.power);
        [together[0].time, powers.iter().sum()]
    };
    changes.chunk_by(|a, b| a.time == b.time).map(moment).collect()
}

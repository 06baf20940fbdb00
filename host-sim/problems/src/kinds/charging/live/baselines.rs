//! The same visits with no radio: under fixed shares, and under a central controller that hears of
//! each car at once and never fails.

use super::{Site, Visit};

/// How the limit is shared.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Every charger keeps an equal part.
    FixedShares,
    /// Equally among the cars that charge, up to what each can take.
    Equal,
    /// First to the cars with the least time to spare.
    Soonest,
}

pub(super) struct Baseline {
    /// Times, and the total kW from each on.
    pub total: Vec<[f64; 2]>,
    /// The kWh of each visit, node by node.
    pub energies: Vec<f64>,
}

/// It decides anew in every time step, and whenever a car arrives, leaves or is full.
pub(super) fn run(site: &Site, rule: Rule, end: f64) -> Baseline {
    let visits: Vec<&Visit> = site.visits.iter().flatten().collect();
    let mut coming: Vec<_> = (0..visits.len()).collect();
    coming.sort_by(|&a, &b| visits[b].arrive.total_cmp(&visits[a].arrive));
    let mut wanted: Vec<_> = visits.iter().map(|visit| visit.energy).collect();
    let chargers = site.is_absent.iter().filter(|&&is_absent| !is_absent).count() as f64;
    let (mut now, mut present, mut total) = (0.0_f64, Vec::<usize>::new(), Vec::new());
    while now < end {
        present.extend(std::iter::from_fn(|| coming.pop_if(|&mut it| visits[it].arrive <= now)));
        present.retain(|&it| visits[it].depart > now && wanted[it] > 0.0);
        let place = |it: usize| match rule {
            Rule::Soonest => visits[it].depart - 3600.0 * wanted[it] / visits[it].max_power,
            Rule::FixedShares | Rule::Equal => visits[it].max_power,
        };
        present.sort_by(|&a, &b| place(a).total_cmp(&place(b)));

        let (mut left, mut powers) = (site.limit, Vec::new());
        let arrival = coming.last().map_or(end, |&it| visits[it].arrive);
        let mut next = (now + site.elapsed(1)).min(arrival).min(end);
        for (served, &it) in present.iter().enumerate() {
            let offered = match rule {
                Rule::FixedShares => site.limit / chargers,
                Rule::Equal => left / (present.len() - served) as f64,
                Rule::Soonest => left,
            };
            let power = offered.min(visits[it].max_power).max(0.0);
            let full = now + 3600.0 * wanted[it] / power;
            (left, next) = (left - power, next.min(full).min(visits[it].depart));
            powers.push((power, full));
        }
        for (&it, &(power, full)) in present.iter().zip(&powers) {
            wanted[it] =
                if full <= next { 0.0 } else { wanted[it] - power * (next - now) / 3600.0 };
        }
        total.push([now, site.limit - left]);
        now = next;
    }
    total.push([end, 0.0]);
    let energies = visits.iter().zip(wanted).map(|(visit, left)| visit.energy - left).collect();
    Baseline { total, energies }
}

//! The total against the limit, and each car's energy against its wish, beside the baselines.

use proxmesh_common::number::{percent, rounded};
use proxmesh_report::{Axis, Chart, Page};

use super::baselines::{self, Baseline, Rule};
use super::{Site, cars};
use crate::live::Delivery;
use crate::outcome::Outcome;

/// The most intervals in a line. Each shows its highest total, so no excess can hide.
const INTERVALS: usize = 900;
/// The most visits in the table.
const ROWS: usize = 200;

const BASELINES: [(&str, Rule); 3] = [
    ("central, soonest", Rule::Soonest),
    ("central, equal", Rule::Equal),
    ("fixed shares", Rule::FixedShares),
];

pub(super) fn add(page: &mut Page, site: &Site, outcome: &Outcome, delivery: &Delivery) {
    let last_change = delivery.changes.last().map_or(0.0, |change| change.time);
    let end = site.elapsed(outcome.steps.len().max(1)).max(last_change);
    let total = cars::total(&delivery.changes, site.visits.len());
    let nodes = ("the nodes", Baseline { total, energies: delivery.energies.clone() });
    let others = BASELINES.map(|(name, rule)| (name, baselines::run(site, rule, end)));
    let runs: Vec<_> = std::iter::once(nodes).chain(others).collect();

    let hours = Axis::linear(format!("hours after {}", site.start));
    let limit = [[0.0, site.limit], [end / 3600.0, site.limit]];
    let blank = || Chart::new(hours.clone(), Axis::linear("power (kW)")).guide("limit", limit);
    let line =
        |chart: Chart, (name, run): &(&str, Baseline)| chart.line(name, highest(&run.total, end));
    let [peak, most] = [delivery.figures.peak, site.limit].map(rounded);
    let note = format!("The most that the cars drew at any moment is {peak} kW of {most} kW.");
    page.chart("Total power", &note, &line(blank(), &runs[0]));
    let note = "A central controller hears of each car at once, and never fails. It serves the \
        least time to spare first, or shares equally among the cars that charge. With fixed shares \
        each charger keeps an equal part of the limit.";
    page.chart("Total power, for comparison", note, &runs[1..].iter().fold(blank(), line));
    add_energies(page, site, &runs, end);
}

fn add_energies(page: &mut Page, site: &Site, runs: &[(&str, Baseline)], end: f64) {
    let all =
        site.visits.iter().enumerate().flat_map(|(node, of)| of.iter().map(move |it| (node, it)));
    let mut visits: Vec<_> = all.enumerate().filter(|(_, (_, visit))| visit.arrive < end).collect();
    let asked: f64 = visits.iter().map(|(_, (_, visit))| visit.energy).sum();
    if asked == 0.0 {
        return;
    }
    let largest = visits.iter().map(|(_, (_, visit))| visit.energy).fold(0.0, f64::max);
    let mut chart = Chart::new(Axis::linear("asked for (kWh)"), Axis::linear("delivered (kWh)"))
        .guide("all of it", [[0.0; 2], [largest; 2]]);
    let mut shortfalls = Vec::new();
    for (name, run) in runs {
        let dots = visits.iter().map(|&(index, (_, visit))| [visit.energy, run.energies[index]]);
        chart = chart.dots(name, dots);
        let missing = (1.0 - run.energies.iter().sum::<f64>() / asked).max(0.0);
        shortfalls.push(format!("{name} {}", percent((1e4 * missing).round() / 1e4)));
    }
    let note = format!("Each dot is a visit. Undelivered: {}.", shortfalls.join("; "));
    page.chart("Energy of each car", &note, &chart);

    let lacks = |&(index, (_, visit)): &(usize, (usize, &super::Visit))| {
        // In Wh, so that rounding does not order the cars that lack nothing.
        (1e3 * (visit.energy - runs[0].1.energies[index])).round() as i64
    };
    visits.sort_by_key(|visit| -lacks(visit));
    let row = |&(index, (node, visit)): &(usize, (usize, &super::Visit))| {
        let who = [site.roster.name(node).to_string(), site.start.plus(visit.arrive).to_string()];
        let energies = runs.iter().map(|(_, run)| run.energies[index]);
        who.into_iter().chain([visit.energy].into_iter().chain(energies).map(rounded)).collect()
    };
    let names = runs.iter().map(|&(name, _)| name);
    let header: Vec<_> = ["charger", "arrival", "asked for"].into_iter().chain(names).collect();
    let rows: Vec<_> = visits.iter().take(ROWS).map(row).collect();
    let shown = format!(
        "In kWh, for {} of {} visits, those that lack most first.",
        rows.len(),
        visits.len()
    );
    page.heading("Visits").paragraph(&shown).table(&header, &rows);
}

/// The corners of a line, over hours, through the highest total in each interval.
fn highest(total: &[[f64; 2]], end: f64) -> Vec<[f64; 2]> {
    let width = end / INTERVALS as f64;
    let interval = |time: f64| ((time / width) as usize).min(INTERVALS - 1);
    let mut heights = vec![0.0; INTERVALS];
    for pair in total.windows(2) {
        let [[from, power], [to, _]] = [pair[0], pair[1]];
        heights[interval(from)..=interval(to)].iter_mut().for_each(|it| *it = power.max(*it));
    }
    let mut corners = Vec::new();
    let mut at = 0;
    for level in heights.chunk_by(|a, b| a == b) {
        corners.extend([at, at + level.len()].map(|edge| [edge as f64 * width / 3600.0, level[0]]));
        at += level.len();
    }
    corners
}

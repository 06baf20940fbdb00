//! What a run under a hard limit delivered: in words, and as `drawn.csv`.

use std::io::{self, Write};

use proxmesh_common::number::{percent, rounded};
use proxmesh_problems::Problem;
use proxmesh_problems::live::{Delivery, DeliveryFigures};
use proxmesh_report::{CsvTable, Fact, Tone};

/// A run is good if it leaves no more than this share undelivered beyond a central controller's.
const CLOSE: f64 = 0.02;

pub(super) fn verdict(figures: &DeliveryFigures) -> (Tone, String) {
    let [peak, limit] = [figures.peak, figures.limit].map(rounded);
    if figures.excess().is_some() {
        return (Tone::Bad, format!("The cars drew {peak} kW, above the limit of {limit} kW."));
    }
    let text = format!(
        "The limit of {limit} kW held at every moment, and {} of the energy was left undelivered.",
        share(figures.undelivered)
    );
    let is_close = figures.undelivered <= figures.undelivered_central_soonest + CLOSE;
    (if is_close { Tone::Good } else { Tone::Caution }, text)
}

pub(super) fn facts(figures: &DeliveryFigures) -> Vec<Fact> {
    let fact = |name, value, detail| Fact { name, value, detail };
    let delivered = figures.energy_asked * (1.0 - figures.undelivered);
    let [soonest, equal, fixed] = [
        figures.undelivered_central_soonest,
        figures.undelivered_central_equal,
        figures.undelivered_fixed_shares,
    ]
    .map(share);
    let others = format!(
        "of {} kWh; a central controller leaves {soonest} undelivered, or {equal} if it shares \
         equally, and fixed shares {fixed}",
        rounded(figures.energy_asked)
    );
    let limit = format!("of {} kW, at the highest moment", rounded(figures.limit));
    let mut facts = vec![
        fact("Drawn", format!("{} kW", rounded(figures.peak)), limit),
        fact("Delivered", format!("{} kWh", rounded(delivered)), others),
    ];
    facts.extend(figures.bill.map(|bill| fact("Bill", rounded(bill), "for that energy".into())));
    facts
}

/// To a hundredth of a percent, which hides the rounding of a sum.
fn share(share: f64) -> String {
    percent((1e4 * share).round() / 1e4)
}

pub(super) fn write_drawn(
    file: &mut dyn Write,
    problem: &dyn Problem,
    delivery: &Delivery,
) -> io::Result<()> {
    let mut table = CsvTable::new(file, &["time", "node", "power"])?;
    for change in &delivery.changes {
        let node = problem.name(change.node).to_string();
        table.number(change.time)?.text(&node)?.number(change.power)?.end_row()?;
    }
    table.finish()
}

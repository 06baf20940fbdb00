//! `report.html`: the page of one run.

use super::{Axis, Chart, Page, network, picture};
use crate::output::Run;
use crate::problem::{Problem, Score};

/// From this many time steps on, the chart shows each step's end, and not the rounds within it.
const MANY_STEPS: usize = 20;

/// The verdict, then the pictures, then the warnings.
pub(crate) fn run_page(run: Run) -> Page {
    let mut page = Page::new(run.title);
    let (tone, verdict) = run.summary.verdict();
    page.verdict(tone, &verdict).facts(&run.summary.facts()).paragraph(&run.summary.setup());
    add_errors(&mut page, run);
    network::add(&mut page, run);
    picture::add(&mut page, run);
    page.list("Warnings", &run.summary.warnings);
    page
}

fn add_errors(page: &mut Page, run: Run) {
    let Run { outcome, summary, .. } = run;
    let (x, scores): (_, Vec<_>) = if outcome.steps.len() >= MANY_STEPS {
        let (axis, times) = time_axis(&*run.deployment.problem, outcome.steps.len());
        (axis, times.into_iter().zip(outcome.steps.iter().map(|step| step.score)).collect())
    } else {
        let scores = outcome.trace.iter().map(|point| (point.round as f64, point.score));
        (Axis::linear("round"), scores.collect())
    };
    if scores.iter().all(|(_, score)| score.is_none()) {
        return;
    }
    let series = |figure: fn(Score) -> f64| {
        scores.iter().map(move |&(at, score)| [at, score.map_or(f64::NAN, figure)])
    };
    let mut chart = Chart::new(x.clone(), Axis::log(with_unit("distance", &summary.error_unit)))
        .line("error", series(|score| score.error));
    let measure = run.deployment.problem.error_measure();
    let mut note =
        format!("Error is measured from a central solver that has all the data ({measure}).");
    let mut title = "Error";
    if series(|score| score.disagreement).any(|[_, distance]| distance > 0.0) {
        chart = chart.line("disagreement", series(|score| score.disagreement));
        note += " Disagreement is measured from the nodes' mean.";
        title = "Error and disagreement";
    }
    page.chart(title, &note, &chart);

    if series(|score| score.violation).any(|[_, excess]| excess > 0.0) {
        let chart = Chart::new(x, Axis::log("excess (the limit's units)"))
            .line("violation", series(|score| score.violation));
        let note = "By how much the worst limit is exceeded. Zero is drawn at the lower edge.";
        page.chart("Limits", note, &chart);
    }
}

/// An axis's label.
pub(crate) fn with_unit(quantity: &str, unit: &str) -> String {
    if unit.is_empty() { quantity.to_owned() } else { format!("{quantity} ({unit})") }
}

/// An axis in a unit that suits the run's length, and each step's place on it.
pub(super) fn time_axis(problem: &dyn Problem, steps: usize) -> (Axis, Vec<f64>) {
    let elapsed = |step| problem.seconds(step) - problem.seconds(0);
    let length = elapsed(steps.saturating_sub(1));
    let units = [(86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, unit) = units.into_iter().find(|unit| length >= 3.0 * unit.0).unwrap_or((1.0, "s"));
    let times = (0..steps).map(|step| elapsed(step) / size).collect();
    (Axis::linear(with_unit("time since the first step", unit)), times)
}

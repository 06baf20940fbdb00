//! The job's own picture.

mod charging;
mod coefficients;
mod field;
mod track;

use super::Page;
use crate::output::Run;
use crate::problem::Picture;

pub(super) fn add(page: &mut Page, run: Run) {
    match run.deployment.problem.picture() {
        Picture::Coefficients => coefficients::add_shared(page, run),
        Picture::OwnVariables => coefficients::add_own(page, run),
        Picture::Field { origin } => field::add(page, run, origin),
        Picture::Charging(supply) => charging::add(page, run, &supply),
        Picture::Track => track::add(page, run),
    }
}

/// The numbers that `estimates.csv` gives for an estimate, row after row.
fn values(run: Run, step: usize, estimate: &[f64]) -> Vec<f64> {
    let mut values = Vec::new();
    run.deployment.problem.rows(step, estimate, &mut |row| values.extend(row.values));
    values
}

/// The node whose view a picture shows: the first of those that were on the longest.
fn witness(run: Run) -> Option<usize> {
    let steps_on = |node: &usize| {
        run.outcome.steps.iter().filter(|step| step.estimates[*node].is_some()).count()
    };
    run.deployment.members.iter().copied().rev().max_by_key(steps_on)
}

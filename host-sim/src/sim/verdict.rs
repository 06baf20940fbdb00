//! Tells a run that has failed from one that is only slow, and words the cause.

use proxmesh::math::solve::SolveError;
use proxmesh::math::vector::is_finite;

use crate::error::list;
use crate::outcome::{Status, StepRecord};

const ADVICE: &str = "if the method has a `step`, it is too large";

/// The status for a node whose step failed.
pub(super) fn of_failure(id: u32, round: u64, cause: SolveError) -> Status {
    match cause {
        SolveError::Infeasible { row } => Status::Infeasible(format!(
            "node {id}'s own constraints cannot all hold: see its constraint {}",
            row + 1
        )),
        SolveError::NonFinite => {
            Status::Diverged(format!("node {id}'s values overflowed in round {round}; {ADVICE}"))
        }
        cause => Status::Diverged(format!("node {id}'s step failed in round {round}: {cause}")),
    }
}

/// The status for a network that these nodes are cut off from.
pub(super) fn of_split(ids: impl ExactSizeIterator<Item = u32>) -> Status {
    let nodes = if ids.len() == 1 { "node" } else { "nodes" };
    Status::Split(format!("no path that works both ways joins {nodes} {} to the others", list(ids)))
}

/// Watches the error for growth without limit.
#[derive(Default)]
pub(super) struct Growth {
    first_error: Option<f64>,
}

impl Growth {
    /// The status, if the estimates in `record` have run away.
    ///
    /// Some methods overshoot before they settle, so the limit is wide until the last round.
    pub(super) fn check(
        &mut self,
        record: &StepRecord,
        round: u64,
        is_last: bool,
    ) -> Option<Status> {
        if !record.estimates.iter().flatten().all(|estimate| is_finite(estimate)) {
            return Some(Status::Diverged(format!(
                "an estimate overflowed by round {round}; {ADVICE}"
            )));
        }
        let score = record.score?;
        let first = *self.first_error.get_or_insert(score.error);
        let limit = if is_last { 1e2 } else { 1e9 };
        (score.relative > limit && score.error > limit * first).then(|| {
            let error = score.error;
            Status::Diverged(format!(
                "the error grew from {first:.2e} to {error:.2e} by round {round}; {ADVICE}"
            ))
        })
    }
}

//! What would bring nodes closer that did not get close, with the key that does it.

use proxmesh_problems::outcome::Outcome;
use proxmesh_wire::Format;

use crate::plan::{Deployment, TREE};

/// The error is still falling if the second half of the run took it below this share.
const FALLING: f64 = 0.8;

pub(super) const TO_LEAVE_MINIMUM: &str = "They are at another minimum of the cost than the best \
    one. Set `problem.start` near the answer.";

pub(super) fn to_get_closer(deployment: &Deployment, outcome: &Outcome) -> String {
    let is_online = outcome.steps.len() > 1;
    let was_disturbed = deployment.faults.iter().any(|fault| 2 * fault.round > outcome.rounds);
    if !is_online && (was_disturbed || is_falling(outcome)) {
        return "More rounds (`run.rounds`) should help.".to_owned();
    }
    if let Some(obstacle) = &outcome.review.obstacle {
        return obstacle.clone();
    }
    let mut changes = Vec::new();
    if deployment.values == Format::I8 || (deployment.values == Format::I16 && !is_online) {
        changes.push("finer values on the air (`network.values = \"f32\"`)");
    }
    let is_default = deployment.profile.links == proxmesh_methods::Links::Chosen;
    if is_online {
        changes.push("more rounds in each time step (`run.rounds`)");
    } else if deployment.algorithm == TREE {
        changes.extend(["far more rounds (`run.rounds`)", "`method.name = \"admm\"`"]);
    } else if is_default {
        changes.extend(["another `method.penalty_factor`", "far more rounds (`run.rounds`)"]);
    }
    if !is_default {
        changes.extend(["other keys under `[method]`, such as `step`", "`method.name = \"auto\"`"]);
    }
    let finding = if is_online { "" } else { "The error has all but stopped falling. " };
    format!("{finding}Try {}.", changes.join(", or "))
}

/// Whether the last tenth of the run was closer than the tenth in its middle.
fn is_falling(outcome: &Outcome) -> bool {
    let worst_until = |share: f64| {
        let end = share * outcome.rounds as f64;
        let start = end - 0.1 * outcome.rounds as f64 - 1.0;
        let points = outcome.trace.iter().filter(|at| (start..=end).contains(&(at.round as f64)));
        points.filter_map(|at| Some(at.score?.relative)).reduce(f64::max)
    };
    worst_until(1.0).zip(worst_until(0.5)).is_none_or(|(last, middle)| last < FALLING * middle)
}

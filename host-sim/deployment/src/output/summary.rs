//! `summary.json`: one run in a few figures.

use proxmesh_problems::answer::Answer;
use proxmesh_problems::outcome::{Outcome, Status};
use proxmesh_problems::{Score, Unsolvable};
use serde::{Deserialize, Serialize};

use super::Energy;
use super::advice;
use crate::plan::Deployment;

/// The nodes are close when the worst is within this share of the answer's size.
const CLOSE: f64 = 0.01;
/// The same for an answer that moves, which the nodes always trail.
const CLOSE_OVER_TIME: f64 = 0.05;
/// A constraint holds when it is exceeded by less than this share of its terms.
pub(super) const SLACK: f64 = 1e-4;
/// The start-up lasts until the error first comes within this factor of its later median.
const SETTLED: f64 = 2.0;

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    /// No failure.
    #[default]
    Ok,
    /// An estimate grew without limit.
    Diverged,
    /// The constraints cannot all hold.
    Infeasible,
    /// Some live nodes have no path to the others.
    Split,
    /// The central solver failed, so nothing is known of the nodes' answer.
    Undecided,
}

impl Ending {
    /// The name that `summary.json` gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Diverged => "diverged",
            Self::Infeasible => "infeasible",
            Self::Split => "split",
            Self::Undecided => "undecided",
        }
    }
}

/// The figures of one run. One that was not measured, or is not finite, is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// How it ended.
    pub status: Ending,
    /// Why, unless it ended well.
    pub cause: Option<String>,
    /// Whether it was stopped early.
    pub interrupted: bool,
    /// The method's name.
    pub method: String,
    /// The number format on the air.
    pub values: String,
    /// The number format in the nodes.
    pub precision: String,
    /// The seed of all randomness.
    pub seed: u64,
    /// The nodes that took part.
    pub nodes: usize,
    /// The finished time steps.
    pub steps: usize,
    /// The first steps, which the figures of accuracy leave out.
    pub startup_steps: usize,
    /// The rounds that ran, over all steps.
    pub rounds: u64,
    /// The distance from the central solution.
    pub error: Option<f64>,
    /// The unit of that distance.
    pub error_unit: String,
    /// How it is averaged, in words.
    pub error_is: String,
    /// The worst node's distance, as a share of the answer's size.
    pub relative_error: Option<f64>,
    /// The distance from the nodes' mean.
    pub disagreement: Option<f64>,
    /// By how much the worst constraint is exceeded at the end.
    pub violation: Option<f64>,
    /// Whether that is no more than rounding.
    pub limits_hold: bool,
    /// The `relative_error` up to which the nodes count as close.
    pub close_within: f64,
    /// The round from which they were close; over time, the round at which they had settled.
    pub close_from_round: Option<u64>,
    /// Frames transmitted.
    pub frames_sent: u64,
    /// Frames that reached a node, once for each node.
    pub frames_delivered: u64,
    /// Those among them that the node refused.
    pub frames_dropped: u64,
    /// Bytes transmitted.
    pub bytes_sent: u64,
    /// The longest frame.
    pub max_frame_bytes: usize,
    /// The time that all frames take on an IEEE 802.15.4 radio.
    pub airtime_seconds: f64,
    /// All that was warned of.
    pub warnings: Vec<String>,
    /// What x1, x2 and so on stand for, where they have names.
    #[serde(default)]
    pub unknowns: Vec<String>,
    /// Frames that a shared channel was too busy for.
    #[serde(default)]
    pub frames_given_up: u64,
    /// Radios and batteries.
    #[serde(flatten)]
    pub energy: Energy,
    /// What the nodes hold after the last round.
    #[serde(default)]
    pub answer: Option<Answer>,
    /// The RMS gap between the data and the nodes' answer, in the data's unit.
    #[serde(default)]
    pub misfit: Option<f64>,
    /// For a field, the RMS error of predicting each node's reading from the others'.
    #[serde(default)]
    pub prediction_error: Option<f64>,
    /// Reasons to distrust even the central solution. They also end `warnings`.
    #[serde(default)]
    pub answer_warnings: Vec<String>,
    /// The steps in which the nodes were at another minimum than the central solution.
    #[serde(default)]
    pub other_minimum: Option<OtherMinimum>,
    /// What would bring the nodes closer, or why there is nothing to judge them by.
    #[serde(default)]
    pub advice: Option<String>,
    /// Where positions are measured from, if `nodes` has latitudes and longitudes.
    pub origin: Option<proxmesh_problems::Degrees>,
    /// What was drawn, under a hard limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delivery: Option<proxmesh_problems::live::DeliveryFigures>,
    /// What the nodes ran: for `auto`, the method that it chose.
    #[serde(default)]
    pub algorithm: String,
}

/// Some steps in which a cost with several minima had the nodes in one, and its least in another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherMinimum {
    /// How many, after the start-up.
    pub steps: usize,
    /// `relative_error` over the other steps, if there are any.
    pub relative_error_elsewhere: Option<f64>,
}

impl Summary {
    /// Sums a run up.
    pub fn new(
        deployment: &Deployment,
        outcome: &Outcome,
        warnings: &proxmesh_common::Warnings,
    ) -> Self {
        let (status, cause) = match &outcome.status {
            Status::Ok => (Ending::Ok, None),
            Status::Diverged(cause) => (Ending::Diverged, Some(cause.clone())),
            Status::Infeasible(cause) => (Ending::Infeasible, Some(cause.clone())),
            Status::Split(cause) => (Ending::Split, Some(cause.clone())),
            Status::Undecided(cause) => (Ending::Undecided, Some(cause.clone())),
        };
        let (traffic, review) = (outcome.traffic, &outcome.review);
        let accuracy =
            Self::accuracy(status, outcome, deployment.rounds, deployment.problem.error_measure());
        let delivery = outcome.delivery.as_ref().map(|delivery| delivery.figures);
        let accuracy = match delivery {
            Some(figures) => Self {
                error: Some(figures.undelivered),
                error_is: "the share of the energy that is left undelivered".to_owned(),
                violation: figures.excess().or(Some(0.0)),
                limits_hold: figures.excess().is_none(),
                ..accuracy
            },
            None => accuracy,
        };
        let advice = match (accuracy.relative_error, &outcome.unsolvable) {
            _ if status != Ending::Ok || accuracy.is_sound() || delivery.is_some() => None,
            _ if accuracy.central_jumps().is_some() => None,
            _ if accuracy
                .other_minimum
                .is_some_and(|it| 2 * it.steps >= accuracy.steps - accuracy.startup_steps) =>
            {
                Some(advice::TO_LEAVE_MINIMUM.to_owned())
            }
            (Some(_), _) => Some(advice::to_get_closer(deployment, outcome)),
            (None, Some(Unsolvable::NotConvex)) => Some("The total cost is not convex.".to_owned()),
            (None, Some(Unsolvable::Undecided)) => Some("The central solver failed.".to_owned()),
            (None, _) => Some("The data do not fix one answer.".to_owned()),
        };
        let answer_warnings = review.warnings.iter().map(String::as_str);
        Self {
            cause,
            interrupted: outcome.interrupted,
            method: deployment.method.to_owned(),
            algorithm: deployment.algorithm.to_owned(),
            values: deployment.values.to_string(),
            precision: deployment.precision.to_string(),
            seed: deployment.seed,
            nodes: deployment.members.len(),
            rounds: outcome.rounds,
            error_unit: deployment.problem.error_unit().to_owned(),
            frames_sent: traffic.frames_sent,
            frames_delivered: traffic.frames_delivered,
            frames_dropped: traffic.frames_dropped,
            frames_given_up: traffic.frames_given_up,
            bytes_sent: traffic.bytes_sent,
            max_frame_bytes: traffic.max_frame_bytes,
            airtime_seconds: traffic.airtime(),
            warnings: warnings.iter().chain(answer_warnings).map(str::to_owned).collect(),
            answer: review.answer.clone().filter(Answer::is_finite),
            prediction_error: review.prediction_error.filter(|error| error.is_finite()),
            answer_warnings: review.warnings.clone(),
            advice,
            unknowns: deployment.problem.unknowns(),
            energy: Energy::new(deployment.power, outcome),
            origin: deployment.problem.origin(),
            delivery,
            ..accuracy
        }
    }

    /// Whether the nodes are close, and keep the limits.
    pub(super) fn is_sound(&self) -> bool {
        self.close_from_round.is_some() && self.limits_hold
    }

    /// The steps in which only the central solution left, if the nodes follow it in most others.
    pub(super) fn central_jumps(&self) -> Option<OtherMinimum> {
        self.other_minimum.filter(|other| {
            2 * other.steps < self.steps - self.startup_steps
                && other.relative_error_elsewhere.is_some_and(|by| by <= self.close_within)
        })
    }

    /// A total, shared out over the nodes.
    pub fn per_node(&self, total: f64) -> f64 {
        total / self.nodes.max(1) as f64
    }

    fn accuracy(status: Ending, outcome: &Outcome, rounds_per_step: u32, measure: &str) -> Self {
        let scores: Vec<_> = outcome.steps.iter().map(|step| step.score).collect();
        let (steps, startup_steps) = (scores.len(), startup(&scores));
        let scored =
            || scores[startup_steps..].iter().flatten().filter(|_| status != Ending::Diverged);
        let over_steps = |figure: fn(&Score) -> f64| root_mean_square(scored().map(figure));
        let relative_error = over_steps(|score| score.relative);
        let violation =
            scored().next_back().map(|score| score.violation).filter(|by| by.is_finite());
        let elsewhere = scored().filter(|score| !score.is_in_other_minimum);
        let other_minimum = OtherMinimum {
            steps: scored().count() - elsewhere.clone().count(),
            relative_error_elsewhere: root_mean_square(elsewhere.map(|score| score.relative)),
        };
        let misfits = outcome.steps[startup_steps..].iter().filter_map(|step| step.misfit);

        let (close_within, from_round, error_is) = if steps > 1 {
            let settled = (startup_steps as u64 + 1) * u64::from(rounds_per_step);
            let span = format!("steps {} to {steps}", startup_steps + 1);
            let after = if startup_steps > 0 { ", after the start-up" } else { "" };
            (CLOSE_OVER_TIME, settled, format!("RMS over {span}{after}"))
        } else {
            let points = outcome.trace.iter().rev();
            let close = points.take_while(|at| at.score.is_some_and(|s| s.relative <= CLOSE));
            let round = close.last().map_or(outcome.rounds, |point| point.round);
            (CLOSE, round, format!("{measure}, after the last round"))
        };
        let close = status == Ending::Ok && relative_error.is_some_and(|by| by <= close_within);
        Self {
            status,
            steps,
            startup_steps,
            error: over_steps(|score| score.error),
            error_is,
            relative_error,
            disagreement: over_steps(|score| score.disagreement),
            violation,
            limits_hold: scored().next_back().is_some_and(|last| last.relative_violation <= SLACK),
            misfit: root_mean_square(misfits).filter(|_| status != Ending::Diverged),
            other_minimum: (other_minimum.steps > 0).then_some(other_minimum),
            close_within,
            close_from_round: close.then_some(from_round),
            ..Self::default()
        }
    }
}

/// The number of steps in the start-up: at most half of them.
fn startup(scores: &[Option<Score>]) -> usize {
    let (early, late) = scores.split_at(scores.len() / 2);
    let mut late: Vec<_> = late.iter().flatten().map(|score| score.error).collect();
    late.sort_by(f64::total_cmp);
    let Some(median) = late.get(late.len() / 2) else { return 0 };
    let settled = |score: &Option<Score>| score.is_some_and(|at| at.error <= SETTLED * median);
    early.iter().position(settled).unwrap_or(early.len())
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (length, count) =
        values.fold((0.0, 0.0), |(length, count), value| (libm::hypot(length, value), count + 1.0));
    Some(length / f64::sqrt(count)).filter(|mean| mean.is_finite())
}

#[cfg(test)]
mod tests {
    use proxmesh_problems::outcome::{StepRecord, TracePoint};

    use super::*;

    fn score(error: f64) -> Option<Score> {
        Some(Score { error, relative: error / 100.0, ..Score::default() })
    }

    fn steps(errors: &[f64]) -> Outcome {
        let step = |error: &f64| StepRecord { score: score(*error), ..StepRecord::default() };
        Outcome { steps: errors.iter().map(step).collect(), ..Outcome::default() }
    }

    #[test]
    fn the_start_up_is_left_out_and_a_later_spike_is_not() {
        let outcome = steps(&[90.0, 9.0, 1.0, 1.0, 1.0, 1.0, 7.0, 1.0]);
        let summary = Summary::accuracy(Ending::Ok, &outcome, 10, "");
        assert_eq!((summary.startup_steps, summary.close_from_round), (2, Some(30)));
        assert!((summary.error.unwrap() - 3.0).abs() < 1e-12);
        assert!(summary.error_is.contains("steps 3 to 8"));
    }

    #[test]
    fn the_nodes_are_close_from_the_round_after_their_last_miss() {
        let mut outcome = steps(&[0.1]);
        for (round, error) in (1..).zip([50.0, 0.5, 3.0, 0.9, 0.1]) {
            outcome.trace.push(TracePoint { round, score: score(error), ..TracePoint::default() });
        }
        assert_eq!(Summary::accuracy(Ending::Ok, &outcome, 5, "").close_from_round, Some(4));
        assert_eq!(Summary::accuracy(Ending::Split, &outcome, 5, "").close_from_round, None);
    }

    #[test]
    fn what_was_not_measured_is_not_close() {
        for errors in [&[][..], &[f64::NAN], &[1.0, f64::INFINITY]] {
            let summary = Summary::accuracy(Ending::Ok, &steps(errors), 1, "");
            assert_eq!((summary.error, summary.close_from_round), (None, None));
        }
    }
}

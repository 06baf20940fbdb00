//! A run's figures in plain words, for the terminal and the report alike.

use proxmesh_common::number::{bytes, counted, duration, grouped, percent, rounded};
use proxmesh_problems::answer::Answer;
use proxmesh_report::{Fact, Tone};

use super::{Ending, Summary};

impl Summary {
    /// What ran.
    pub fn setup(&self) -> String {
        let mut length = counted(self.rounds, "round");
        if self.steps > 1 {
            length += &format!(" in {}", counted(self.steps as u64, "time step"));
        }
        let Self { method, algorithm, values, seed, .. } = self;
        let method = if algorithm == method { method } else { &format!("{method} ({algorithm})") };
        let nodes = counted(self.nodes as u64, "node");
        format!("{nodes}, method {method}, {values} on the air, {length}, seed {seed}")
    }

    /// The status, and whether a run that is `ok` also got close.
    pub fn standing(&self) -> &'static str {
        match self.status {
            Ending::Ok if self.delivery.is_some() && self.limits_hold => "ok",
            Ending::Ok if self.delivery.is_some() => "ok, over a limit",
            Ending::Ok if self.relative_error.is_none() => "ok, not judged",
            Ending::Ok if self.close_from_round.is_none() => "ok, not close",
            Ending::Ok if !self.limits_hold => "ok, over a limit",
            status => status.name(),
        }
    }

    /// What was found, and whether it worked.
    pub fn verdict(&self) -> (Tone, String) {
        let cause = self.cause.as_deref().unwrap_or_default().trim_end_matches('.');
        let (mut tone, mut text) = match self.status {
            Ending::Ok => {
                self.delivery.as_ref().map_or_else(|| self.closeness(), super::delivery::verdict)
            }
            Ending::Diverged => (Tone::Bad, format!("The run diverged: {cause}.")),
            Ending::Infeasible => (Tone::Bad, format!("The problem is infeasible: {cause}.")),
            Ending::Split => (Tone::Bad, format!("The network is split: {cause}.")),
            Ending::Undecided => {
                (Tone::Bad, format!("It is undecided whether the problem has a solution: {cause}."))
            }
        };
        if let Some(answer) = &self.answer {
            text = format!("{answer} {text}");
        }
        if let Some(advice) = &self.advice {
            text += &format!(" {advice}");
        }
        if tone == Tone::Good && !self.answer_warnings.is_empty() {
            tone = Tone::Caution;
            text += " But the answer itself is in doubt: see the warning.";
        }
        if self.interrupted {
            text = format!("Stopped after {}. {text}", counted(self.steps as u64, "time step"));
        }
        (tone, text)
    }

    fn closeness(&self) -> (Tone, String) {
        let Some(off) = self.relative_error else {
            return (
                Tone::Caution,
                "There is no central solution to judge the nodes by.".to_owned(),
            );
        };
        let share = |off: f64| if off < 1e-5 { "under 0.001%".to_owned() } else { percent(off) };
        if let Some(jumps) = self.central_jumps().filter(|_| self.close_from_round.is_none()) {
            let text = format!(
                "In {} the central solution jumps to another minimum, as a wild reading can make \
                 it, and the nodes stay where they were. In the others they follow it: the worst \
                 is typically {} off.",
                counted(jumps.steps as u64, "time step"),
                share(jumps.relative_error_elsewhere.unwrap_or(off)),
            );
            return (Tone::Caution, text);
        }
        let close = self.close_from_round.is_some();
        let finding = match (close, self.steps > 1) {
            (true, true) => "follow",
            (true, false) => "reached",
            (false, _) => "did not get close to",
        };
        let off = share(off);
        let usually = if self.steps > 1 { "typically " } else { "" };
        let mut text =
            format!("The nodes {finding} the central solution: the worst is {usually}{off} off.");
        let violation = self.violation.filter(|_| !self.limits_hold);
        if let Some(by) = violation {
            text += &format!(" A limit is still violated, by {}.", rounded(by));
        }
        (if close && violation.is_none() { Tone::Good } else { Tone::Caution }, text)
    }

    /// How good a fit, how close, how soon, and at what cost on the air and in the battery.
    pub fn facts(&self) -> Vec<Fact> {
        let mut facts: Vec<_> = self.delivery.iter().flat_map(super::delivery::facts).collect();
        let mut add = |name, value, detail| facts.push(Fact { name, value, detail });
        if let Some(misfit) = self.misfit {
            // A regression's error is in units of x, and its misfit in those of y.
            let is_model = matches!(self.answer, Some(Answer::Regression { .. }));
            let unit = if is_model { "units of y" } else { &self.error_unit };
            let detail = "between the data and the nodes' answer (RMS)".to_owned();
            add("Misfit", format!("{} {unit}", rounded(misfit)), detail);
        }
        if let Some(error) = self.prediction_error {
            let detail = "of error at a node that is predicted from the others (RMS)".to_owned();
            add("Prediction", format!("{} {}", rounded(error), self.error_unit), detail);
        }
        if let Some(error) = self.error.filter(|_| self.delivery.is_none()) {
            let distance = format!("{} {}", rounded(error), self.error_unit);
            add("How close", distance, format!("from the central solution ({})", self.error_is));
        }
        if let Some(round) = self.close_from_round {
            let goal = match self.steps {
                0 | 1 => format!("to stay within {}", percent(self.close_within)),
                _ => format!("to settle, in time step {}", self.startup_steps + 1),
            };
            add("How soon", counted(round, "round"), goal);
        }
        let frames = counted(self.per_node(self.frames_sent as f64).round() as u64, "frame");
        let mut detail = format!("per node, in {frames} of up to {} bytes", self.max_frame_bytes);
        if self.frames_dropped > 0 {
            let (dropped, heard) = (grouped(self.frames_dropped), grouped(self.frames_delivered));
            detail += &format!("; nodes dropped {dropped} of the {heard} that they heard");
        }
        if self.frames_given_up > 0 {
            detail +=
                &format!("; a busy channel made them give up {}", grouped(self.frames_given_up));
        }
        add("Sent", bytes(self.per_node(self.bytes_sent as f64)), detail);
        let airtime = self.per_node(self.airtime_seconds);
        let each_round = duration(airtime / self.rounds.max(1) as f64);
        add("Airtime", duration(airtime), format!("per node at 250 kbit/s, {each_round} a round"));
        facts.extend(self.energy.facts().into_iter().flatten());
        facts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_violated_limit_is_named_even_when_the_nodes_are_close() {
        let mut summary = Summary {
            relative_error: Some(0.002),
            close_from_round: Some(9),
            violation: Some(0.25),
            ..Summary::default()
        };
        let (tone, text) = summary.verdict();
        assert!(tone == Tone::Caution && text.contains("still violated, by 0.25"), "{text}");
        summary.limits_hold = true;
        assert_eq!(summary.verdict().0, Tone::Good);
    }
}

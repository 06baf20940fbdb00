//! Holds the states that nodes give themselves against their true errors, piece by piece.

use std::cell::OnceCell;

use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::{Radio, Report};
use proxmesh_math::vector::distance;
use proxmesh_node::State;

use super::case::Case;
use super::faults::END;
use super::link_changes::LinkChanges;
use super::pieces::Piece;
use super::{Answers, Optimum};

/// A node may be wrongly settled for this many rounds after a fault, or after a link came or went.
const GRACE: u64 = 64;
/// And for this many after a new reading.
const READING_GRACE: u64 = 64;
/// Once all nodes of a piece are within a tenth of the tolerance, they say so within this many rounds,
/// or in a slow problem within as many as they took to get there.
/// Two of the longest windows and two floods take 1,528 rounds on the slowest clock.
const SOON: u64 = 2000;

/// How late the states of a run were, in rounds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lateness {
    /// The longest after a fault that a node was settled while off by over twice the tolerance.
    pub after_fault: u64,
    /// The same after a new reading.
    pub after_reading: u64,
    /// The longest that a node was not settled while its piece was within a tenth of the tolerance.
    pub needlessly_unsettled: u64,
    /// Whether that was ever longer than [`SOON`] allows.
    pub is_overdue: bool,
}

impl Lateness {
    pub fn max(self, other: Self) -> Self {
        Self {
            after_fault: self.after_fault.max(other.after_fault),
            after_reading: self.after_reading.max(other.after_reading),
            needlessly_unsettled: self.needlessly_unsettled.max(other.needlessly_unsettled),
            is_overdue: self.is_overdue || other.is_overdue,
        }
    }

    pub fn check(self) -> Result<(), String> {
        match self {
            Self { after_fault: late, .. } if late > GRACE => {
                Err(format!("a node is wrongly settled {late} rounds after a fault"))
            }
            Self { after_reading: late, .. } if late > READING_GRACE => {
                Err(format!("a node is wrongly settled {late} rounds after a new reading"))
            }
            Self { needlessly_unsettled: late, is_overdue: true, .. } => {
                Err(format!("a node is not settled {late} rounds after all have arrived"))
            }
            _ => Ok(()),
        }
    }
}

/// How a piece stands against its optimum.
pub struct Standing {
    /// Whether the piece is that of all survivors.
    pub is_whole: bool,
    /// The largest distance of a member from the optimum.
    pub error: f64,
    pub all_settled: bool,
}

/// A piece, for as long as its members and links stay the same.
struct Tracked {
    piece: Piece,
    /// The last rounds in which a fault was at work in it, and in which a member was not yet close.
    disturbed: u64,
    far: u64,
    optimum: OnceCell<Option<Optimum>>,
}

/// Watches one run.
pub struct Referee<'a> {
    case: &'a Case,
    deployment: &'a Deployment,
    answers: &'a Answers,
    pieces: Vec<Tracked>,
    /// The frames that each node had sent at the last look. A restart sets that back.
    sent: Vec<u32>,
    /// The round of the latest new readings.
    read: Option<u64>,
    pub lateness: Lateness,
    pub link_changes: LinkChanges,
}

impl<'a> Referee<'a> {
    pub fn new(case: &'a Case, deployment: &'a Deployment) -> Self {
        Self {
            case,
            deployment,
            answers: &case.problem.answers,
            pieces: Vec::new(),
            sent: vec![0; case.network.ids.len()],
            read: None,
            lateness: Lateness::default(),
            link_changes: LinkChanges::default(),
        }
    }

    /// In this round the nodes have got readings with other answers.
    pub fn note_readings(&mut self, round: u64, answers: &'a Answers) {
        (self.read, self.answers) = (Some(round), answers);
        self.pieces.iter_mut().for_each(|it| (it.far, it.optimum) = (round, OnceCell::new()));
    }

    /// Judges every piece that has a unique optimum, and in which no fault is at work.
    pub fn look(&mut self, round: u64, reports: &[Option<Report>], radio: &Radio) -> Vec<Standing> {
        let mut pieces = self.follow(round, reports, radio);
        let judge = |tracked: &mut Tracked| self.judge(round, tracked, reports);
        let standings = pieces.iter_mut().filter_map(judge).collect();
        self.pieces = pieces;
        standings
    }

    /// The pieces as they are now.
    fn follow(&mut self, round: u64, reports: &[Option<Report>], radio: &Radio) -> Vec<Tracked> {
        let sent = reports.iter().map(|it| it.as_ref().map_or(0, |it| it.counters.sent));
        let sent_before = std::mem::replace(&mut self.sent, sent.collect());
        let has_flickered = self.link_changes.take();
        let track = |piece: Piece| {
            let is_disturbed = !piece.is_two_way()
                || piece.links.iter().any(|&[from, to]| !radio.is_open(from, to))
                || piece.members.iter().any(|&node| self.sent[node] < sent_before[node]);
            match self.pieces.iter().position(|it| it.piece == piece).filter(|_| !is_disturbed) {
                Some(at) if has_flickered => Tracked { far: round, ..self.pieces.swap_remove(at) },
                Some(at) => self.pieces.swap_remove(at),
                None => Tracked { piece, disturbed: round, far: round, optimum: OnceCell::new() },
            }
        };
        Piece::find(reports, &self.case.network.ids).into_iter().map(track).collect()
    }

    fn judge(
        &mut self,
        round: u64,
        tracked: &mut Tracked,
        reports: &[Option<Report>],
    ) -> Option<Standing> {
        let Tracked { piece, disturbed, far, optimum } = tracked;
        let is_whole = round > END.into() && piece.members == self.case.network.survivors;
        let optimum = match round - *disturbed {
            0 => None,
            _ if is_whole => Some(&self.answers.survivors),
            // Most pieces are gone again before anything is asked of them, so they are not solved.
            age if age <= GRACE / 2 => None,
            _ => optimum.get_or_init(|| (self.answers.of_piece)(piece)).as_ref(),
        };
        let Some(optimum) = optimum else {
            *far = round;
            return None;
        };
        let (tolerance, mut values) = (self.case.tolerance(), Vec::new());
        let mut standing = Standing { is_whole, error: 0.0, all_settled: true };
        for (&node, optimum) in piece.members.iter().zip(optimum) {
            let report = reports[node].as_ref().unwrap();
            values.clear();
            self.deployment.problem.rows(0, &report.estimate, &mut |row| values.extend(row.values));
            assert_eq!(values.len(), optimum.len());
            let error = Some(distance(&values, optimum)).filter(|it| !it.is_nan());
            let error = error.unwrap_or(f64::INFINITY);
            let is_settled = report.health.unwrap().state == State::Settled;
            if is_settled && error > 2.0 * tolerance {
                self.note_wrongly_settled(round, *disturbed);
            }
            standing.error = standing.error.max(error);
            standing.all_settled &= is_settled;
        }
        if standing.error > tolerance / 10.0 {
            *far = round;
        }
        if !standing.all_settled {
            let (late, took) = (round - *far, far.saturating_sub(END.into()));
            self.lateness.needlessly_unsettled = late.max(self.lateness.needlessly_unsettled);
            self.lateness.is_overdue |= late > SOON.max(took);
        }
        Some(standing)
    }

    /// Puts it down to whichever excuse lasts longer.
    fn note_wrongly_settled(&mut self, round: u64, disturbed: u64) {
        let (late, since) = match self.read {
            Some(read) if read + READING_GRACE > disturbed + GRACE => {
                (&mut self.lateness.after_reading, read)
            }
            _ => (&mut self.lateness.after_fault, disturbed),
        };
        *late = (round - since).max(*late);
    }
}

//! What a run leaves behind. A `node` here is an index into the problem's nodes.

use crate::problem::Score;

/// The record of one run.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The rounds that ran, over all time steps.
    pub rounds: u64,
    /// Whether the caller stopped it early. The finished steps are all here.
    pub interrupted: bool,
    /// The network after each finished time step.
    pub steps: Vec<StepRecord>,
    /// The run over time: the end of every step, and some hundreds of rounds in between.
    pub trace: Vec<TracePoint>,
    /// What went on the air.
    pub traffic: Traffic,
    /// The pairs of nodes that were neighbours at the end.
    pub edges: Vec<Edge>,
}

/// How a run ended. Each text names the cause.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// Every round ran.
    #[default]
    Ok,
    /// An estimate grew without limit.
    Diverged(String),
    /// The constraints cannot all hold.
    Infeasible(String),
    /// Some live nodes have no path to the others.
    Split(String),
}

/// The network after one time step's last round.
#[derive(Clone, Debug, Default)]
pub struct StepRecord {
    /// One per node; `None` if it is off or left out.
    pub estimates: Vec<Option<Vec<f64>>>,
    /// The central solution in the form of the first node's estimate, where there is one.
    pub central: Option<Vec<f64>>,
    /// The estimates against the central solution, where there is one.
    pub score: Option<Score>,
}

/// The network after one round.
#[derive(Clone, Copy, Debug, Default)]
pub struct TracePoint {
    /// The rounds that have run, over all time steps.
    pub round: u64,
    /// The time step that this round belongs to.
    pub step: usize,
    /// The estimates against the central solution, where there is one.
    pub score: Option<Score>,
    /// What has gone on the air so far.
    pub traffic: Traffic,
}

/// Totals over all nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Frames transmitted.
    pub frames_sent: u64,
    /// Frames that reached a node, counted once for each node that they reached.
    pub frames_delivered: u64,
    /// Those among them that the node refused: corrupt, foreign, forged or replayed.
    pub frames_dropped: u64,
    /// Bytes transmitted, without the radio's own preamble and checksum.
    pub bytes_sent: u64,
    /// The longest frame.
    pub max_frame_bytes: usize,
}

impl Traffic {
    pub(crate) fn add(&mut self, more: Self) {
        self.frames_sent += more.frames_sent;
        self.frames_delivered += more.frames_delivered;
        self.frames_dropped += more.frames_dropped;
        self.bytes_sent += more.bytes_sent;
        self.max_frame_bytes = self.max_frame_bytes.max(more.max_frame_bytes);
    }

    /// The time that these frames take on an IEEE 802.15.4 radio, in seconds.
    pub fn airtime(&self) -> f64 {
        proxmesh_wire::airtime_micros(self.frames_sent, self.bytes_sent) as f64 * 1e-6
    }
}

/// Two nodes that exchange values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// The node with the lower index.
    pub low: usize,
    /// The other.
    pub high: usize,
    /// The share of frames delivered, as the mean of the directions in use.
    pub delivery: f64,
}

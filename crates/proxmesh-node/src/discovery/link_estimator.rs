//! How well a node is heard, from the gaps in its sequence numbers.

use proxmesh_wire::beacon::Entry;

/// Frames that count as lost from the start, so that a few lucky ones do not make a link look good.
const PRIOR_LOSSES: u16 = 6;
/// At this many frames both counts are halved, so that the estimate follows a link that changes.
const MEMORY: u16 = 200;
/// A frame at most this far behind the newest has been overtaken on its way.
const OVERTAKEN: u16 = 32;

/// Counts the frames that one node has sent since it was first heard, and those that came.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkEstimator {
    newest: u16,
    sent: u16,
    came: u16,
}

impl LinkEstimator {
    pub(super) fn starting_at(sequence: u16) -> Self {
        Self { newest: sequence, sent: 0, came: 0 }
    }

    /// The same counts, which go on from this frame.
    pub(super) fn resuming_at(self, sequence: u16) -> Self {
        Self { newest: sequence, ..self }
    }

    /// Notes a frame, and says whether it is the sender's newest.
    pub(super) fn note(&mut self, sequence: u16) -> bool {
        if self.newest.wrapping_sub(sequence) < OVERTAKEN {
            return false;
        }
        let gap = sequence.wrapping_sub(core::mem::replace(&mut self.newest, sequence));
        // After a longer leap the sender has restarted, which says nothing about the link.
        if gap <= MEMORY {
            (self.sent, self.came) = (self.sent + gap, self.came + 1);
        }
        if self.sent > MEMORY {
            (self.sent, self.came) = (self.sent / 2, self.came.div_ceil(2));
        }
        true
    }

    /// The share of frames that came, up to [`Entry::PERFECT`].
    pub(super) fn quality(&self) -> u8 {
        (self.came * u16::from(Entry::PERFECT) / (self.sent + PRIOR_LOSSES)) as u8
    }
}

/// The rounds in which about `frames` frames come over a link of this quality.
pub(super) fn rounds_for(frames: u16, quality: u8) -> u16 {
    frames * u16::from(Entry::PERFECT) / u16::from(quality.max(2))
}

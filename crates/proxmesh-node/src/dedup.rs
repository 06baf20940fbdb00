//! The duplicate filter: a sliding window over a neighbour's sequence numbers, as in RFC 4303, 3.4.3.

/// A sequence number that is further than this from the newest, either way, is from another run.
const LONGEST_GAP: u16 = 1024;

/// What a sequence number says about its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Novelty {
    /// It has come before.
    Duplicate,
    /// It has not.
    New,
    /// It belongs to another run: the neighbour has restarted, or two nodes have its id.
    OtherRun,
}

/// Which of a neighbour's latest 32 frames have come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DedupWindow {
    newest: u16,
    /// Bit k stands for the frame k before the newest. 0 until a frame has come.
    seen: u32,
    /// How many of the bits stand for frames since the first one that came.
    known: u8,
}

impl DedupWindow {
    /// Notes a frame's sequence number.
    #[inline]
    pub(crate) fn admit(&mut self, sequence: u16) -> Novelty {
        if self.seen == 0 {
            *self = Self { newest: sequence, seen: 1, known: 1 };
            return Novelty::New;
        }
        let behind = self.newest.wrapping_sub(sequence);
        if let Some(bit) = 1u32.checked_shl(behind.into()) {
            let is_new = self.seen & bit == 0;
            self.seen |= bit;
            return if is_new { Novelty::New } else { Novelty::Duplicate };
        }
        let ahead = sequence.wrapping_sub(self.newest);
        let known = (u32::from(self.known) + u32::from(ahead)).min(u32::BITS) as u8;
        *self = Self { newest: sequence, seen: self.seen.unbounded_shl(ahead.into()) | 1, known };
        if ahead.min(behind) > LONGEST_GAP { Novelty::OtherRun } else { Novelty::New }
    }

    /// Whether no later frame than this one has come.
    pub(crate) fn is_newest(&self, sequence: u16) -> bool {
        self.newest == sequence
    }

    /// The share of its last 32 frames that came, in 255ths.
    pub(crate) fn delivery(&self) -> u8 {
        (255 * self.seen.count_ones() / u32::from(self.known.max(1))).min(255) as u8
    }
}

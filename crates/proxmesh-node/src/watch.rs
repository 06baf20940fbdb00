//! Whether a neighbour is still there, and whether a frame of its has come before.

/// The fixed-point unit of [`Watch::gap`].
const ROUND: u32 = 16;

/// No neighbour is given up after so few rounds of silence.
const LEAST_PATIENCE: u16 = 8;

/// Keeps time on one neighbour, in this node's rounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    /// Rounds since its values last came.
    silence: u16,
    /// The usual number of its turns between its values, in sixteenths.
    gap: u16,
    /// How often it was given up and came back.
    comebacks: u8,
}

impl Watch {
    /// For a link that delivers this share of frames, in 255ths.
    pub(crate) fn new(delivery: u8) -> Self {
        Self { gap: (255 * ROUND / u32::from(delivery.max(1))) as u16, ..Self::default() }
    }

    /// The neighbour's values have come. While it rests, it sends once in `pace` rounds.
    #[inline(always)]
    pub(crate) fn heard(&mut self, pace: impl FnOnce() -> u16) {
        match core::mem::take(&mut self.silence) {
            0 => {}
            1 => self.average_in(1),
            rounds => self.heard_after(rounds, pace()),
        }
    }

    #[inline(never)]
    fn heard_after(&mut self, rounds: u16, pace: u16) {
        let frames = if pace > 1 && rounds >= pace { rounds / pace } else { rounds };
        let (silence, patience) = (u32::from(frames), self.patience());
        if silence > patience {
            self.comebacks = self.comebacks.saturating_add(1);
        }
        self.average_in(silence.min(patience));
        self.gap = self.gap.min(255 * ROUND as u16);
    }

    #[inline(always)]
    fn average_in(&mut self, gap: u32) {
        self.gap = (15 * u32::from(self.gap) + ROUND * gap).div_ceil(16) as u16;
    }

    /// A round has passed. Returns whether the neighbour now counts as gone.
    #[inline(always)]
    pub(crate) fn tick(&mut self, pace: u16) -> bool {
        if self.silence < LEAST_PATIENCE {
            self.silence += 1;
            return false;
        }
        self.silence = self.silence.saturating_add(1);
        u32::from(self.silence) > (self.patience() * u32::from(pace)).min(u32::from(u16::MAX) - 1)
    }

    /// Giving up a living neighbour disturbs the answer. Independent losses outlast 16 gaps once in
    /// 10⁷ times; a neighbour that has come back before, as after a burst, gets up to four times that.
    fn patience(&self) -> u32 {
        (u32::from(LEAST_PATIENCE) + 16 * u32::from(self.gap) / ROUND) << self.comebacks.min(2)
    }
}

/// Which of a neighbour's latest frames have come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    newest: u16,
    /// Bit k stands for the frame k before the newest. 0 until a frame has come.
    seen: u32,
    /// How many of the bits stand for frames since the first one that came.
    known: u8,
}

impl History {
    /// Notes a frame's sequence number, and says whether it is new.
    #[inline(always)]
    pub(crate) fn admit(&mut self, sequence: u16) -> bool {
        let is_next = sequence == self.newest.wrapping_add(1) && self.seen != 0;
        if is_next {
            (self.newest, self.seen) = (sequence, self.seen << 1 | 1);
            self.known += u8::from(self.known < u32::BITS as u8);
        }
        is_next || self.admit_any(sequence)
    }

    #[inline(never)]
    fn admit_any(&mut self, sequence: u16) -> bool {
        let behind = self.newest.wrapping_sub(sequence);
        if let Some(bit) = 1u32.checked_shl(behind.into()).filter(|_| self.seen != 0) {
            let new = self.seen & bit == 0;
            self.seen |= bit;
            return new;
        }
        // Far behind is the same as far ahead: the neighbour has restarted.
        let ahead = u32::from(sequence.wrapping_sub(self.newest));
        let known = if self.seen == 0 { 1 } else { u32::from(self.known) + ahead };
        let seen = self.seen.checked_shl(ahead).unwrap_or(0) | 1;
        *self = Self { newest: sequence, seen, known: known.min(u32::BITS) as u8 };
        true
    }

    /// The share of its last 32 frames that came, in 255ths.
    pub(crate) fn delivery(&self) -> u8 {
        (255 * self.seen.count_ones() / u32::from(self.known.max(1))).min(255) as u8
    }
}

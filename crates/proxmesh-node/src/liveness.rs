//! Whether a neighbour is still there.

/// The fixed-point unit of [`Liveness::gap`].
const ROUND: u32 = 16;

/// No neighbour is given up after so few rounds of silence.
const LEAST_TIMEOUT: u16 = 8;

/// A failure detector with an adaptive timeout, in this node's rounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Liveness {
    /// Rounds since its values last came.
    silence: u16,
    /// The mean number of its turns from one arrival to the next, in sixteenths.
    gap: u16,
    /// How often it was given up and came back.
    comebacks: u8,
}

impl Liveness {
    /// For a link that delivers this share of frames, in 255ths.
    pub(crate) fn new(delivery: u8) -> Self {
        Self { gap: (255 * ROUND / u32::from(delivery.max(1))) as u16, ..Self::default() }
    }

    /// The neighbour's values have come. While it rests, it sends once in `pace` rounds.
    #[inline]
    pub(crate) fn heard(&mut self, pace: impl FnOnce() -> u16) {
        match core::mem::take(&mut self.silence) {
            0 => {}
            1 => self.average_in(1),
            rounds => self.heard_after(rounds, pace()),
        }
    }

    fn heard_after(&mut self, rounds: u16, pace: u16) {
        let frames = if pace > 1 && rounds >= pace { rounds / pace } else { rounds };
        let (silence, timeout) = (u32::from(frames), self.timeout());
        if silence > timeout {
            self.comebacks = self.comebacks.saturating_add(1);
        }
        self.average_in(silence.min(timeout));
        self.gap = self.gap.min(255 * ROUND as u16);
    }

    #[inline]
    fn average_in(&mut self, gap: u32) {
        self.gap = (15 * u32::from(self.gap) + ROUND * gap).div_ceil(16) as u16;
    }

    /// Takes back a round of silence.
    pub(crate) fn excuse(&mut self) {
        self.silence = self.silence.saturating_sub(1);
    }

    /// A round has passed. Returns whether the neighbour now counts as gone.
    #[inline]
    pub(crate) fn tick(&mut self, pace: u16) -> bool {
        if self.silence < LEAST_TIMEOUT {
            self.silence += 1;
            return false;
        }
        self.silence = self.silence.saturating_add(1);
        u32::from(self.silence) > (self.timeout() * u32::from(pace)).min(u32::from(u16::MAX) - 1)
    }

    /// Giving up a living neighbour disturbs the answer. Independent losses outlast 16 gaps once in
    /// 10⁷ times; a neighbour that has come back before, as after a burst, gets up to four times that.
    fn timeout(&self) -> u32 {
        (u32::from(LEAST_TIMEOUT) + 16 * u32::from(self.gap) / ROUND) << self.comebacks.min(2)
    }
}

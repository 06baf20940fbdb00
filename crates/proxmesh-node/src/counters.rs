//! What a node has sent, heard and refused.

use proxmesh_wire::WireError;
use serde::{Deserialize, Serialize};

/// Counts since start-up. Each wraps at 2³², so take differences with `wrapping_sub`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Counters {
    /// Frames sent.
    pub sent: u32,
    /// Frames that came in, whatever became of them.
    pub received: u32,
    /// Frames dropped as damaged or malformed.
    pub corrupt: u32,
    /// Frames dropped as being of another network, version or scenario.
    pub foreign: u32,
    /// Frames dropped because they had come before.
    pub repeated: u32,
    /// Sealed frames dropped as altered, or as made with another key or for another network.
    pub forged: u32,
    /// A neighbour's sealed frames whose values were dropped because they may be recordings.
    /// A few are normal whenever either end starts.
    pub unproven: u32,
    /// Readings that the job refused.
    pub bad_readings: u32,
}

impl Counters {
    /// All frames dropped.
    pub fn dropped(&self) -> u32 {
        let kinds = [self.corrupt, self.foreign, self.repeated, self.forged, self.unproven];
        kinds.into_iter().fold(0, u32::wrapping_add)
    }

    pub(crate) fn refuse(&mut self, refusal: Refusal) {
        count(match refusal {
            Refusal::Corrupt => &mut self.corrupt,
            Refusal::Foreign => &mut self.foreign,
            Refusal::Repeated => &mut self.repeated,
            Refusal::Forged => &mut self.forged,
            Refusal::Unproven => &mut self.unproven,
        });
    }
}

/// Why a frame is dropped.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    Corrupt,
    Foreign,
    Repeated,
    Forged,
    Unproven,
}

impl Refusal {
    /// Itself, and a hint to the compiler, which otherwise takes every test to drop half of all frames.
    #[inline]
    pub(crate) fn seldom(self) -> Self {
        core::hint::cold_path();
        self
    }
}

impl From<WireError> for Refusal {
    fn from(error: WireError) -> Self {
        match error {
            WireError::Version(_) => Self::Foreign,
            WireError::Forged => Self::Forged,
            _ => Self::Corrupt,
        }
    }
}

#[inline]
pub(crate) fn count(counter: &mut u32) {
    *counter = counter.wrapping_add(1);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_wrap_and_their_differences_stay_right() {
        let before = Counters { corrupt: u32::MAX - 1, forged: u32::MAX, ..Counters::default() };
        let mut after = before;
        (0..3).for_each(|_| after.refuse(Refusal::Corrupt));
        assert_eq!((after.corrupt, after.dropped().wrapping_sub(before.dropped())), (1, 3));
    }
}

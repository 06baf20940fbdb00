//! What a node has sent, heard and refused.

use serde::{Deserialize, Serialize};

/// Counts since start-up. Each wraps at 2³², so take differences with `wrapping_sub`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Counters {
    /// Frames sent.
    pub sent: u32,
    /// Frames that came in, whatever became of them.
    pub received: u32,
    /// Frames dropped as damaged or malformed.
    pub corrupt: u32,
    /// Frames dropped as being of another network or version.
    pub foreign: u32,
    /// Frames dropped because they had come before.
    pub repeated: u32,
    /// Readings that the job refused.
    pub bad_readings: u32,
}

impl Counters {
    /// All frames dropped.
    pub fn dropped(&self) -> u32 {
        self.corrupt.wrapping_add(self.foreign).wrapping_add(self.repeated)
    }
}

pub(crate) fn count(counter: &mut u32) {
    *counter = counter.wrapping_add(1);
}

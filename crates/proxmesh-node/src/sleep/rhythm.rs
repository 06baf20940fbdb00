//! The times that every sleeping node can work out for every other.

use proxmesh_wire::NodeId;
use proxmesh_wire::turn::{CYCLE, Timing};

use crate::Micros;

/// A radio needs to hear this much of a frame to stay on for the rest: the preamble and the length.
pub(super) const HEADER: u32 = 192;

/// Covers the ticks of two 32,768 Hz clocks, and the two drivers' interrupt latencies.
const MARGIN: u32 = 150;

/// The shortest call window. It holds a few callers, and the error in their aim.
const SHORTEST_CALL_WINDOW: u32 = 12_000;

/// The length of the network's rounds, and how well this node keeps time.
#[derive(Clone, Copy)]
pub(super) struct Rhythm {
    pub(super) period: u32,
    pub(super) timing: Timing,
}

impl Rhythm {
    /// How far into a round the turn of node `id` comes, at this place in its cycle. The first and
    /// the last eighth of a round stay free.
    pub(super) fn turn(self, id: NodeId, cycle: u8) -> u32 {
        // MurmurHash3's finalizer. Nodes of all versions must agree on it.
        let mut hash = id.wrapping_mul(CYCLE.into()) | u32::from(cycle);
        hash = (hash ^ (hash >> 16)).wrapping_mul(0x85eb_ca6b);
        hash = (hash ^ (hash >> 13)).wrapping_mul(0xc2b2_ae35);
        hash ^= hash >> 16;
        let free = self.period / 8;
        free + ((u64::from(hash) * u64::from(6 * free)) >> 32) as u32
    }

    /// For how long a node listens for callers, from the start of each cycle.
    pub(super) fn call_window(self) -> u32 {
        (self.period / 256).max(SHORTEST_CALL_WINDOW)
    }

    /// How far a sender's clock and this one can move apart in this time.
    #[inline]
    pub(super) fn most_drift(self, sender: Timing, elapsed: Micros) -> Micros {
        let ppm = u64::from(self.timing.tolerance_ppm() + sender.tolerance_ppm());
        // 17 / 2²⁴ is just over a millionth, and needs no division.
        elapsed.saturating_mul(17 * ppm) >> 24
    }

    /// How far from its expected time a frame may start, `elapsed` after its sender was last heard.
    pub(super) fn guard(self, sender: Timing, elapsed: Micros) -> Micros {
        let drift = self.most_drift(sender, elapsed);
        let jitter_ms = u32::from(self.timing.jitter_ms().max(sender.jitter_ms()));
        drift + u64::from(MARGIN + 1000 * jitter_ms)
    }

    /// The length of this many rounds.
    pub(super) fn rounds(self, rounds: u16) -> Micros {
        u64::from(rounds) * u64::from(self.period)
    }
}

/// The place in the cycle that comes `rounds` after `cycle`.
pub(super) fn cycle_after(cycle: u8, rounds: u16) -> u8 {
    cycle.wrapping_add(rounds as u8) % CYCLE
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values follow from the formula in `docs/wire.md`, and are part of the frame format.
    #[test]
    fn turns_come_when_the_specification_says() {
        let rhythm = Rhythm { period: 3_000_000, timing: Timing::CRYSTAL };
        let turns = [(0, 1), (5, 7), (u32::MAX, 3)].map(|(id, cycle)| rhythm.turn(id, cycle));
        assert_eq!(turns, [1_089_597, 2_378_314, 1_671_361]);
    }
}

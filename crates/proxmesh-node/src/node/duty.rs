//! What a node that sleeps tells its driver, and learns from the times of frames.

use core::ops::Range;

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage};
use proxmesh_methods::Method;
use proxmesh_wire::Header;
use proxmesh_wire::secure::Aes128;
use proxmesh_wire::turn::Turn;

use super::Node;
use crate::counters::Refusal;
use crate::reception::Reception;
use crate::sleep::Arrival;
use crate::{Micros, Timing};

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128> Node<T, S, M, J, C> {
    /// The next span in which the receiver has to be on. It ends after `now`, and may have begun.
    ///
    /// Ask again after each [`receive`](Self::receive) and [`poll`](Self::poll), and at the span's
    /// end before switching off, since the next may have begun by then. Let the radio finish a frame
    /// that it is receiving. The spans also hold the node's own turn, so the radio is ready to send.
    ///
    /// A driver may always listen more. Without [`low_power`](crate::Settings::low_power) the span
    /// is `0..Micros::MAX`.
    pub fn window(&mut self, now: Micros) -> Range<Micros> {
        if self.is_routed() {
            self.route_windows(now);
        }
        self.sleeper.as_mut().map_or(0..Micros::MAX, |sleeper| sleeper.window(now))
    }

    /// Says how well this driver keeps time, once after the start. Only a node that sleeps uses it,
    /// and until then assumes [`Timing::CRYSTAL`].
    pub fn set_timing(&mut self, timing: Timing) {
        self.sleeper.iter_mut().for_each(|sleeper| sleeper.set_timing(timing));
    }

    /// Notes the time of a frame of this many `bytes`, if its sender is worth waking for.
    #[inline(never)]
    pub(super) fn track(
        &mut self,
        end: Micros,
        bytes: usize,
        reception: &mut Reception<'_>,
        outcome: Result<(), Refusal>,
    ) {
        let Header { sender, cycle, .. } = reception.envelope.header;
        let is_wanted = match &self.discoverer {
            Some(discoverer) => discoverer.is_measuring(sender),
            None => self.neighbours.slot_of(sender).is_some(),
        };
        // A handshake, or the news of a mismatch, needs the sender's next frames as well.
        if is_wanted
            && matches!(outcome, Ok(()) | Err(Refusal::Unproven | Refusal::Foreign))
            && let Some(sleeper) = &mut self.sleeper
            && let Ok(body) = reception.body(self.security.sealer())
        {
            let turn = body.turn.unwrap_or(Turn::USUAL);
            let arrival = Arrival { end, bytes, sender, cycle, turn, is_fresh: outcome.is_ok() };
            match self.method.on_tree() {
                Some(_) => sleeper.hear_and_learn(arrival),
                None => sleeper.hear(arrival),
            }
        }
    }
}

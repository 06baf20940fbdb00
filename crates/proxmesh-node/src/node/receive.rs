//! From a frame to the method.

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage, vector};
use proxmesh_methods::{Method, Part};
use proxmesh_wire::{Fragments, Frame, Section};

use super::Node;
use crate::Micros;
use crate::counters::{Refusal, count};
use crate::security::Freshness;

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>> Node<T, S, M, J> {
    /// Takes in a frame that came at `now`. A bad one is dropped whole, and counted.
    ///
    /// This never makes the [`deadline`](Self::deadline) earlier.
    pub fn receive(&mut self, now: Micros, frame: &[u8]) {
        count(&mut self.counters.received);
        if let Err(refusal) = self.take_frame(now, frame) {
            self.counters.refuse(refusal);
        }
    }

    /// Counts a frame that failed the radio's or the serial line's checksum.
    pub fn receive_damaged(&mut self) {
        count(&mut self.counters.received);
        count(&mut self.counters.corrupt);
    }

    fn take_frame(&mut self, now: Micros, frame: &[u8]) -> Result<(), Refusal> {
        let mut buffer = Frame::new();
        let opened = self.security.open(frame, self.settings.network, &mut buffer)?;
        let (header, body) = (opened.header, opened.body);
        let Some(slot) = self.neighbours.slot_of(header.sender) else { return Ok(()) };
        if self.security.admit(slot, &opened)? == Freshness::Unproven {
            return Err(Refusal::Unproven);
        }
        if !self.neighbours.admit(slot, header.sequence) {
            return Err(Refusal::Repeated);
        }
        for section in body {
            match section {
                Section::Values(fragments) => self.take_values(slot, fragments)?,
                Section::Clock(clock) if self.settings.keep_step => self.schedule.hear(now, clock),
                Section::Clock(_) | Section::Echo(_) => {}
            }
        }
        Ok(())
    }

    fn take_values(&mut self, slot: usize, fragments: Fragments<'_>) -> Result<(), Refusal> {
        let id = self.settings.id;
        for fragment in fragments.filter(|fragment| fragment.to.is_none_or(|to| to == id)) {
            // Values that are too many or too large for this node belong to some other problem.
            let values = self.scratch.get_mut(..fragment.values.count()).ok_or(Refusal::Foreign)?;
            fragment.values.decode(values);
            if !vector::is_finite(values) {
                return Err(Refusal::Foreign);
            }
            self.neighbours.heard(slot, self.method.pace());
            self.method
                .hear(slot, Part { tag: fragment.tag, offset: fragment.offset as usize, values });
        }
        Ok(())
    }
}

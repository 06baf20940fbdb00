//! From a frame to the method.

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage, vector};
use proxmesh_methods::{Method, Part};
use proxmesh_wire::{Format, Fragment, Mail, Section};

use super::Node;
use crate::Micros;
use crate::counters::{Refusal, count};
use crate::discovery::Change;
use crate::security::{Freshness, Opened};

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
        let mut buffer = None;
        let (header, sections, stamp) =
            self.security.open(frame, self.settings.network, &mut buffer)?;
        let mail = Mail::parse(sections, self.settings.id)?;
        let slot = match (stamp, &self.finder) {
            (None, None) => self.neighbours.slot_of(header.sender),
            _ => self.vet(&Opened { header, body: mail.body(), stamp })?,
        };
        let Some(slot) = slot else { return Ok(()) };
        if !self.neighbours.admit(slot, header.sequence) {
            return Err(Refusal::Repeated);
        }
        if let Some(clock) = mail.clock().filter(|_| self.settings.keep_step) {
            self.schedule.hear(now, clock);
        }
        for fragment in mail {
            self.take_values(slot, fragment)?;
        }
        Ok(())
    }

    /// The sender's slot, on a node that is secure or finds its own neighbours.
    #[inline(never)]
    fn vet(&mut self, frame: &Opened<'_>) -> Result<Option<usize>, Refusal> {
        if self.finder.is_some() {
            return self.discover(frame);
        }
        self.neighbours.slot_of(frame.header.sender).map(|slot| self.prove(slot, frame)).transpose()
    }

    /// `slot`, unless the frame may be a recording.
    fn prove(&mut self, slot: usize, frame: &Opened<'_>) -> Result<usize, Refusal> {
        match self.security.admit(slot, frame)? {
            Freshness::Fresh => Ok(slot),
            Freshness::Unproven => Err(Refusal::Unproven),
        }
    }

    /// Shows a frame to discovery, and returns the sender's slot if it is a neighbour by then.
    fn discover(&mut self, frame: &Opened<'_>) -> Result<Option<usize>, Refusal> {
        let (header, beacon) = (frame.header, { frame.body }.find_map(Section::beacon));
        let known = self.finder.as_ref().and_then(|finder| finder.slot_of(header.sender));
        let slot = known.or_else(|| {
            let change = self.finder.as_mut()?.hear_stranger(header, beacon);
            self.apply(change);
            change.map(Change::slot)
        });
        let Some(slot) = slot else { return Ok(None) };
        self.prove(slot, frame)?;
        let finder = self.finder.as_mut();
        let change = finder.and_then(|finder| finder.hear_member(slot, header.sequence, beacon));
        self.apply(change);
        Ok(self.neighbours.slot_of(header.sender))
    }

    #[inline(always)]
    fn take_values(&mut self, slot: usize, fragment: Fragment<'_>) -> Result<(), Refusal> {
        // Values that are too many or too large for this node belong to some other problem.
        let values = self.scratch.get_mut(..fragment.values.count()).ok_or(Refusal::Foreign)?;
        fragment.values.decode(values);
        let is_narrowed =
            fragment.values.format() == Format::F64 && Format::exact::<T>() != Format::F64;
        if is_narrowed && !vector::is_finite(values) {
            return Err(Refusal::Foreign);
        }
        self.neighbours.heard(slot, || self.method.pace());
        self.method
            .hear(slot, Part { tag: fragment.tag, offset: fragment.offset as usize, values });
        Ok(())
    }
}

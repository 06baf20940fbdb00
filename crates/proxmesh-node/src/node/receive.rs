//! From a frame to the method.

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage, vector};
use proxmesh_methods::{Method, Part};
use proxmesh_wire::{Body, Clock, Compact, Format, Fragment, Frame, Header, Section, Usual};

use super::Node;
use crate::Micros;
use crate::counters::{Refusal, count};
use crate::discovery::Change;
use crate::security::{Freshness, Opened, open_plain};

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>> Node<T, S, M, J> {
    /// Takes in a frame that came at `now`. A bad one is dropped whole, and counted.
    ///
    /// This never makes the [`deadline`](Self::deadline) earlier.
    pub fn receive(&mut self, now: Micros, frame: &[u8]) {
        count(&mut self.counters.received);
        let outcome = if self.is_direct()
            && let Some(compact) = Compact::parse(frame, self.settings.id, self.scratch.len())
            && compact.header.network == self.settings.network
        {
            self.take_compact(compact)
        } else {
            self.take_frame(now, frame)
        };
        if let Err(refusal) = outcome {
            self.counters.refuse(refusal);
        }
    }

    /// Counts a frame that failed the radio's or the serial line's checksum.
    pub fn receive_damaged(&mut self) {
        count(&mut self.counters.received);
        count(&mut self.counters.corrupt);
    }

    /// Whether neither security nor discovery has to see a frame first.
    #[inline(always)]
    fn is_direct(&self) -> bool {
        self.security.is_plain() && self.finder.is_none()
    }

    #[inline(always)]
    fn take_compact(&mut self, Compact { header, fragment }: Compact<'_>) -> Result<(), Refusal> {
        match (self.admit(header)?, fragment) {
            (Some(slot), Some(fragment)) => self.deliver(slot, fragment),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn take_frame(&mut self, now: Micros, frame: &[u8]) -> Result<(), Refusal> {
        let mut buffer;
        let (header, sections) = if self.is_direct() {
            open_plain(frame, self.settings.network)?
        } else {
            buffer = Frame::new();
            self.vet(frame, &mut buffer)?
        };
        let Some(Usual { clock, fragment }) = Usual::parse(sections, self.settings.id) else {
            return self.take_unusual(now, header, sections);
        };
        let Some(slot) = self.admit(header)? else { return Ok(()) };
        clock.into_iter().for_each(|clock| self.take_clock(now, clock));
        fragment.map_or(Ok(()), |fragment| self.take_values(slot, fragment))
    }

    #[inline(never)]
    fn take_unusual(
        &mut self,
        now: Micros,
        header: Header,
        sections: &[u8],
    ) -> Result<(), Refusal> {
        let (body, id) = (Body::parse(sections)?, self.settings.id);
        let Some(slot) = self.admit(header)? else { return Ok(()) };
        for section in body {
            match section {
                Section::Values(fragments) => fragments
                    .filter(|fragment| fragment.to.is_none_or(|to| to == id))
                    .try_for_each(|fragment| self.take_values(slot, fragment))?,
                Section::Clock(clock) => self.take_clock(now, clock),
                Section::Echo(_) | Section::Beacon(_) => {}
            }
        }
        Ok(())
    }

    /// The sender's slot if it is a neighbour, unless the frame has come before.
    #[inline(always)]
    fn admit(&mut self, header: Header) -> Result<Option<usize>, Refusal> {
        match self.neighbours.slot_of(header.sender) {
            Some(slot) if !self.neighbours.admit(slot, header.sequence) => Err(Refusal::Repeated),
            slot => Ok(slot),
        }
    }

    /// Puts a frame before security and discovery, and returns its header and its sections.
    #[inline(never)]
    fn vet<'a>(
        &mut self,
        frame: &'a [u8],
        buffer: &'a mut Frame,
    ) -> Result<(Header, &'a [u8]), Refusal> {
        let opened = self.security.open(frame, self.settings.network, buffer)?;
        if self.finder.is_some() {
            self.discover(&opened)?;
        } else if let Some(slot) = self.neighbours.slot_of(opened.header.sender) {
            self.prove(slot, &opened)?;
        }
        Ok((opened.header, opened.sections))
    }

    /// Refuses a frame that may be a recording.
    fn prove(&mut self, slot: usize, frame: &Opened<'_>) -> Result<(), Refusal> {
        match self.security.admit(slot, frame)? {
            Freshness::Fresh => Ok(()),
            Freshness::Unproven => Err(Refusal::Unproven),
        }
    }

    /// Shows a frame to discovery. A sender that has a slot afterwards has been proven.
    fn discover(&mut self, frame: &Opened<'_>) -> Result<(), Refusal> {
        let (header, beacon) = (frame.header, { frame.body }.find_map(Section::beacon));
        let known = self.finder.as_ref().and_then(|finder| finder.slot_of(header.sender));
        let slot = known.or_else(|| {
            let change = self.finder.as_mut()?.hear_stranger(header, beacon);
            self.apply(change);
            change.map(Change::slot)
        });
        let Some(slot) = slot else { return Ok(()) };
        self.prove(slot, frame)?;
        let finder = self.finder.as_mut();
        let change = finder.and_then(|finder| finder.hear_member(slot, header.sequence, beacon));
        self.apply(change);
        Ok(())
    }

    #[inline]
    fn take_clock(&mut self, now: Micros, clock: Clock) {
        if self.settings.keep_step {
            self.schedule.hear(now, clock);
        }
    }

    /// [`deliver`](Self::deliver) for any format, of which a small image holds one copy.
    #[inline]
    fn take_values(&mut self, slot: usize, fragment: Fragment<'_>) -> Result<(), Refusal> {
        self.deliver(slot, fragment)
    }

    #[inline(always)]
    fn deliver(&mut self, slot: usize, fragment: Fragment<'_>) -> Result<(), Refusal> {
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

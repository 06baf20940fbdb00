//! The second step of receiving: what this node makes of a frame.

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage, vector};
use proxmesh_methods::tree::LONGEST_MESSAGE;
use proxmesh_methods::{Method, Part};
use proxmesh_wire::secure::Aes128;
use proxmesh_wire::{Body, Format, Fragment, Fragments, Frame, FrameVersion, Header, Section};

use super::Node;
use crate::Micros;
use crate::counters::{Refusal, count};
use crate::discovery::Change;
use crate::reception::{Reception, SharedFrame};

/// A plain frame with the node's own id is its own, come back, if it is one of this many latest.
const OWN_FRAMES: u16 = 256;

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128> Node<T, S, M, J, C> {
    /// Takes in a frame that ended at `now`. A bad one is dropped whole, and counted.
    ///
    /// This never makes the [`deadline`](Self::deadline) earlier.
    pub fn receive(&mut self, now: Micros, frame: &[u8]) {
        let mut buffer = Frame::new();
        self.take(
            now,
            frame.len(),
            &mut Reception::new(frame, self.security.audience(), Some(&mut buffer)),
        );
    }

    /// [`receive`](Self::receive) for a simulator, with the same result.
    #[doc(hidden)]
    #[inline]
    pub fn receive_shared(&mut self, now: Micros, frame: &mut SharedFrame<'_>) {
        let bytes = frame.bytes().len();
        match frame.reception(self.security.audience()) {
            Some(reception) => self.take(now, bytes, reception),
            None => self.receive(now, frame.bytes()),
        }
    }

    /// Counts a frame that failed the radio's or the serial line's checksum.
    pub fn receive_damaged(&mut self) {
        count(&mut self.counters.received);
        count(&mut self.counters.corrupt);
    }

    #[inline]
    fn take(&mut self, now: Micros, bytes: usize, reception: &mut Result<Reception<'_>, Refusal>) {
        self.renew_permit(|| now);
        count(&mut self.counters.received);
        let reception = reception.as_mut().map_err(|refusal| refusal.seldom());
        let outcome = reception.and_then(|reception| {
            let outcome = self.accept(now, reception);
            if self.sleeper.is_some() {
                self.track(now, bytes, reception, outcome);
            }
            outcome
        });
        if let Err(refusal) = outcome {
            self.counters.refuse(refusal);
        }
    }

    fn accept(&mut self, now: Micros, reception: &mut Reception<'_>) -> Result<(), Refusal> {
        let (header, stamp) = (reception.envelope.header, reception.envelope.stamp);
        if header.sender == self.settings.id {
            return self.hear_own_id(reception);
        }
        // With discovery a slot is reserved for a node before its values are taken.
        let slot = match &self.discoverer {
            Some(discoverer) => discoverer.slot_of(header.sender),
            None => self.neighbours.slot_of(header.sender),
        };
        let Some(slot) = slot.map_or_else(|| self.hear_stranger(reception), |it| Ok(Some(it)))?
        else {
            return Ok(());
        };
        self.security.refuse_replay(slot, stamp)?;
        let body = reception.body(self.security.sealer())?;
        let Ok(is_vouched) = self.compare(header, body) else {
            // The echo that this asks for carries the node's own fingerprint to the other.
            _ = self.security.admit(slot, stamp, || None);
            return Err(Refusal::Foreign);
        };
        let id = self.settings.id;
        self.security.admit(slot, stamp, || body.echo_for(id).filter(|_| is_vouched))?;
        if let Some(discoverer) = &mut self.discoverer {
            let change = discoverer.hear_member(slot, header.sequence, body.beacon);
            self.apply(change);
            if !self.neighbours.listens(slot) {
                return Ok(());
            }
        }
        self.neighbours.admit(slot, header.sequence)?;
        if let Some(health) = &mut self.health {
            if self.neighbours.has_twins(slot) {
                self.mismatches.insert(header.sender);
                return Err(Refusal::Foreign.seldom());
            }
            health.hear(body);
        }
        self.mismatches.remove(header.sender);
        if let Some(clock) = body.clock.filter(|_| self.settings.keep_step) {
            self.schedule.hear(now, clock);
        }
        if self.is_routed() {
            self.route_frame(slot, header.sequence, body.beacon);
        }
        let (mut fragments, mut rest) = (body.values, body.after_values);
        loop {
            self.deliver(slot, fragments)?;
            let next = body.has_more_values.then(|| rest.find_map(Section::values));
            let Some(next) = next.flatten() else { return Ok(()) };
            fragments = next;
        }
    }

    /// Refuses and names a sender that runs another scenario. Otherwise says whether this frame shows
    /// that it runs the same: a sealed one has a fingerprint only during the handshake.
    #[inline]
    fn compare(&mut self, header: Header, body: &Body<'_>) -> Result<bool, Refusal> {
        let is_same_version = header.version == self.settings.frame_version;
        match body.fingerprint {
            _ if is_same_version && header.version == FrameVersion::V1 => Ok(true),
            Some(theirs) if is_same_version && theirs == self.settings.fingerprint => Ok(true),
            None if is_same_version && self.security.sealer().is_some() => Ok(false),
            _ => {
                self.mismatches.insert(header.sender);
                Err(Refusal::Foreign.seldom())
            }
        }
    }

    /// Shows discovery a frame from a node with no slot, and returns the slot that it reserves.
    #[inline(never)]
    fn hear_stranger(&mut self, reception: &mut Reception<'_>) -> Result<Option<usize>, Refusal> {
        let Some(discoverer) = &mut self.discoverer else { return Ok(None) };
        let envelope = reception.envelope;
        // A sleeping node hears few strangers, and needs the turn of each.
        if envelope.stamp.is_some() && !envelope.may_have_beacon() && self.sleeper.is_none() {
            // All that it is good for is its sequence number, which is not worth the decryption.
            discoverer.count_stranger(envelope.header);
            return Ok(None);
        }
        let (header, body) = (envelope.header, reception.body(self.security.sealer())?);
        let is_match = self.compare(header, body).is_ok();
        let Some(discoverer) = &mut self.discoverer else { return Ok(None) };
        if !is_match {
            discoverer.forget_stranger(header.sender);
            return Err(Refusal::Foreign);
        }
        let change = discoverer.hear_stranger(header, body.beacon);
        self.apply(change);
        Ok(change.map(Change::slot))
    }

    /// Tells the node's own frames, which a gateway or an attacker may send back, from a twin's.
    #[cold]
    fn hear_own_id(&mut self, reception: &mut Reception<'_>) -> Result<(), Refusal> {
        let envelope = reception.envelope;
        let is_own = match envelope.stamp {
            Some(stamp) => self.security.may_be_own(stamp),
            None => self.sequence.wrapping_sub(envelope.header.sequence) <= OWN_FRAMES,
        };
        if is_own || self.health.is_none() {
            return envelope.stamp.map_or(Ok(()), |_| Err(Refusal::Repeated));
        }
        reception.body(self.security.sealer())?;
        self.mismatches.hear_twin();
        Err(Refusal::Foreign)
    }

    /// Hands the method those fragments that are for this node.
    #[inline]
    fn deliver(&mut self, slot: usize, fragments: Fragments<'_>) -> Result<(), Refusal> {
        let id = self.settings.id;
        for fragment in fragments {
            if fragment.to.is_none_or(|to| to == id) {
                self.deliver_fragment(slot, &fragment)?;
            }
        }
        Ok(())
    }

    // Out of line, or the loop above first prepares the decoding of every number format.
    #[inline(never)]
    fn deliver_fragment(&mut self, slot: usize, fragment: &Fragment<'_>) -> Result<(), Refusal> {
        let mut long;
        let scratch = if self.is_routed() {
            long = [T::ZERO; LONGEST_MESSAGE];
            &mut long[..]
        } else {
            &mut self.scratch[..]
        };
        // Values that are too many or too large for this node belong to some other problem.
        let values = scratch.get_mut(..fragment.values.count());
        let values = values.ok_or_else(|| Refusal::Foreign.seldom())?;
        fragment.values.decode(values);
        let is_narrowed =
            fragment.values.format() == Format::F64 && Format::exact::<T>() != Format::F64;
        if is_narrowed && !vector::is_finite(values) {
            return Err(Refusal::Foreign);
        }
        self.neighbours.heard(slot, || self.method.pace());
        let part = Part { tag: fragment.tag, offset: fragment.offset as usize, values };
        self.method.hear(slot, part);
        Ok(())
    }
}

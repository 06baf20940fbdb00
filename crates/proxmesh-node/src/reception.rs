//! The first step of receiving: opening and parsing, which depend only on the frame and the key.

use proxmesh_wire::secure::{Aes128, Key, Sealer};
use proxmesh_wire::{Body, Envelope, Frame};

use crate::counters::Refusal;

/// Whose reading of a frame this is: the same for all nodes of a network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Audience {
    pub(crate) network: u16,
    pub(crate) key: Option<Key>,
}

/// A frame whose header has been read. Its body is opened only once a node has a use for it.
pub(crate) struct Reception<'a> {
    pub(crate) envelope: Envelope<'a>,
    /// Room for the decrypted sections, until the body has been opened.
    buffer: Option<&'a mut Frame>,
    body: Result<Body<'a>, Refusal>,
}

impl<'a> Reception<'a> {
    #[inline]
    pub(crate) fn new(
        frame: &'a [u8],
        audience: &Audience,
        buffer: Option<&'a mut Frame>,
    ) -> Result<Self, Refusal> {
        let envelope = match audience.key {
            Some(_) => Envelope::sealed(frame, audience.network)?,
            None => Envelope::plain(frame)?,
        };
        if envelope.header.network != audience.network {
            return Err(Refusal::Foreign);
        }
        Ok(Self { envelope, buffer, body: Err(Refusal::Corrupt) })
    }

    /// The checked sections. `sealer` has the audience's key.
    #[inline]
    pub(crate) fn body<C: Aes128>(
        &mut self,
        sealer: Option<&Sealer<C>>,
    ) -> Result<&Body<'a>, Refusal> {
        if let Some(buffer) = self.buffer.take() {
            self.open(sealer, buffer);
        }
        self.body.as_ref().map_err(|refusal| refusal.seldom())
    }

    // Out of line, so that the receivers after the first pay only for a test.
    #[inline(never)]
    fn open<C: Aes128>(&mut self, sealer: Option<&Sealer<C>>, buffer: &'a mut Frame) {
        let sections = match sealer {
            Some(sealer) => sealer.open(&self.envelope, buffer),
            None => Ok(self.envelope.payload),
        };
        self.body = sections.and_then(Body::parse).map_err(Refusal::from);
    }
}

/// A frame that many simulated nodes receive. Those that have the same key open and parse it once.
pub struct SharedFrame<'a> {
    bytes: &'a [u8],
    buffer: Option<&'a mut Frame>,
    /// The first receiver's audience, and what it made of the frame.
    first: Option<(Audience, Result<Reception<'a>, Refusal>)>,
}

impl<'a> SharedFrame<'a> {
    /// A frame that nobody has looked at. `buffer` is scratch space.
    #[inline]
    pub fn new(bytes: &'a [u8], buffer: &'a mut Frame) -> Self {
        Self { bytes, buffer: Some(buffer), first: None }
    }

    /// The frame as it came.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// `None` if it has been read for another audience.
    #[inline]
    pub(crate) fn reception(
        &mut self,
        audience: &Audience,
    ) -> Option<&mut Result<Reception<'a>, Refusal>> {
        let read = || (*audience, Reception::new(self.bytes, audience, self.buffer.take()));
        let (first, reception) = self.first.get_or_insert_with(read);
        (first == audience).then_some(reception)
    }
}

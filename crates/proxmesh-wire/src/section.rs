//! What follows the header: sections, up to the end of the frame.

use serde::{Deserialize, Serialize};

use crate::beacon::Beacon;
use crate::field::{put, put_varint, take_varint};
use crate::secure::Echo;
use crate::{Clock, Format, NodeId, Values, WireError};

/// One section of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Section<'a> {
    /// Pieces of a method's messages.
    #[serde(borrow)]
    Values(Fragments<'a>),
    /// When the frame was sent, for methods whose neighbours keep their rounds in step.
    Clock(Clock),
    /// A step of the handshake between secure nodes.
    Echo(Echo),
    /// The state of a node that finds its own neighbours.
    Beacon(Beacon<'a>),
}

/// The first byte of each kind of section.
pub(crate) const VALUES: u8 = 0;
pub(crate) const CLOCK: u8 = 1;
const ECHO: u8 = 2;
const BEACON: u8 = 3;

impl<'a> Section<'a> {
    /// Its fragments, if it is a section of values.
    pub fn values(self) -> Option<Fragments<'a>> {
        if let Self::Values(fragments) = self { Some(fragments) } else { None }
    }

    /// Its beacon, if it is one.
    pub fn beacon(self) -> Option<Beacon<'a>> {
        if let Self::Beacon(beacon) = self { Some(beacon) } else { None }
    }
}

/// What all fragments of one section share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The format's number, plus [`Layout::ADDRESSED`] if each fragment starts with its recipient.
    pub(crate) kind: u8,
    pub(crate) tag: u32,
    pub(crate) offset: u32,
    pub(crate) count: u8,
}

impl Layout {
    pub(crate) const ADDRESSED: u8 = 4;
    /// The kind that a [`Compact`](crate::Compact) frame has.
    pub(crate) const COMPACT: u8 = Self::ADDRESSED | Format::I16 as u8;

    #[inline(always)]
    pub(crate) fn format(self) -> Format {
        match self.kind % Self::ADDRESSED {
            0 => Format::F64,
            1 => Format::F32,
            2 => Format::I16,
            _ => Format::I8,
        }
    }

    #[inline(always)]
    pub(crate) fn is_addressed(self) -> bool {
        self.kind & Self::ADDRESSED != 0
    }

    /// The bytes of one fragment's values.
    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        self.format().size(self.count.into())
    }

    /// Starts a section that has no fragments yet, and returns the room for them.
    pub(crate) fn put(self, room: &mut [u8]) -> Option<&mut [u8]> {
        let room = put_varint(put(room, [VALUES, self.kind])?, self.tag)?;
        put(put_varint(room, self.offset)?, [self.count, 0])
    }
}

/// The same stretch of a message, for everyone or for each of several recipients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fragments<'a> {
    pub(crate) layout: Layout,
    pub(crate) bytes: &'a [u8],
}

/// A stretch of one message. It says where it belongs, so it is of use without the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fragment<'a> {
    /// The recipient; `None` for every neighbour.
    pub to: Option<NodeId>,
    /// Which of its messages this is, in the method's own numbering.
    pub tag: u32,
    /// The first value's place in the message.
    pub offset: u32,
    /// The values.
    pub values: Values<'a>,
}

impl<'a> Iterator for Fragments<'a> {
    type Item = Fragment<'a>;

    #[inline]
    fn next(&mut self) -> Option<Fragment<'a>> {
        let Layout { tag, offset, .. } = self.layout;
        let (to, rest) = match self.layout.is_addressed() {
            true => take_varint(self.bytes).map(|(to, rest)| (Some(to), rest))?,
            false => (None, self.bytes),
        };
        let (bytes, rest) = rest.split_at_checked(self.layout.size())?;
        self.bytes = rest;
        Some(Fragment { to, tag, offset, values: Values { format: self.layout.format(), bytes } })
    }
}

impl<'a> Fragments<'a> {
    /// Reads what follows a section's first byte. The fragments themselves are not yet checked.
    #[inline(always)]
    pub(crate) fn take(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (layout, length, rest) = match *bytes {
            [kind, tag, offset, count, length, ref rest @ ..] if tag | offset | length < 0x80 => (
                Layout { kind, tag: tag.into(), offset: offset.into(), count },
                length.into(),
                rest,
            ),
            _ => Self::take_long_start(bytes)?,
        };
        let (bytes, rest) = rest.split_at_checked(length as usize)?;
        (layout.kind < 2 * Layout::ADDRESSED && layout.count > 0)
            .then_some((Self { layout, bytes }, rest))
    }

    fn check(mut self) -> Result<(), WireError> {
        while !self.bytes.is_empty() {
            if !self.next().ok_or(WireError::Malformed)?.values.are_finite() {
                return Err(WireError::NonFinite);
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn take_long_start(bytes: &[u8]) -> Option<(Layout, u32, &[u8])> {
        let (&kind, rest) = bytes.split_first()?;
        let (tag, rest) = take_varint(rest)?;
        let (offset, rest) = take_varint(rest)?;
        let (&count, rest) = rest.split_first()?;
        take_varint(rest).map(|(length, rest)| (Layout { kind, tag, offset, count }, length, rest))
    }
}

/// The sections of a frame, all of them checked.
#[derive(Clone, Copy, Debug)]
pub struct Body<'a>(&'a [u8]);

impl<'a> Body<'a> {
    /// Checks the bytes after a header. One fault anywhere refuses them all.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let mut body = Self(bytes);
        while !body.0.is_empty() {
            match body.next().ok_or(WireError::Malformed)? {
                Section::Values(fragments) => fragments.check()?,
                Section::Beacon(beacon) => beacon.entries.check()?,
                Section::Clock(_) | Section::Echo(_) => {}
            }
        }
        Ok(Self(bytes))
    }
}

impl<'a> Iterator for Body<'a> {
    type Item = Section<'a>;

    #[inline]
    fn next(&mut self) -> Option<Section<'a>> {
        let (&first, bytes) = self.0.split_first()?;
        let (section, rest) = match first {
            VALUES => Fragments::take(bytes).map(|(it, rest)| (Section::Values(it), rest)),
            CLOCK => Clock::take(bytes).map(|(it, rest)| (Section::Clock(it), rest)),
            ECHO => {
                postcard::take_from_bytes(bytes).ok().map(|(it, rest)| (Section::Echo(it), rest))
            }
            BEACON => {
                postcard::take_from_bytes(bytes).ok().map(|(it, rest)| (Section::Beacon(it), rest))
            }
            _ => None,
        }?;
        self.0 = rest;
        Some(section)
    }
}

//! What follows the header: sections, up to the end of the frame.

use serde::{Deserialize, Serialize};

use crate::beacon::Beacon;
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// The format's number, plus [`Layout::ADDRESSED`] if each fragment starts with its recipient.
    pub(crate) kind: u8,
    pub(crate) tag: u32,
    pub(crate) offset: u32,
    pub(crate) count: u8,
}

impl Layout {
    pub(crate) const ADDRESSED: u8 = 4;

    fn format(&self) -> Format {
        [Format::F64, Format::F32, Format::I16, Format::I8][usize::from(self.kind % 4)]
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
        let Layout { kind, tag, offset, count } = self.layout;
        let (to, rest) = match kind & Layout::ADDRESSED {
            0 => (None, self.bytes),
            _ => postcard::take_from_bytes(self.bytes).map(|(to, rest)| (Some(to), rest)).ok()?,
        };
        let format = self.layout.format();
        let (bytes, rest) = rest.split_at_checked(format.size(count.into()))?;
        self.bytes = rest;
        Some(Fragment { to, tag, offset, values: Values { format, bytes } })
    }
}

impl Fragments<'_> {
    fn check(mut self) -> Result<(), WireError> {
        if self.layout.kind >= 2 * Layout::ADDRESSED || self.layout.count == 0 {
            return Err(WireError::Malformed);
        }
        while !self.bytes.is_empty() {
            if !self.next().ok_or(WireError::Malformed)?.values.are_finite() {
                return Err(WireError::NonFinite);
            }
        }
        Ok(())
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

    fn next(&mut self) -> Option<Section<'a>> {
        let (section, rest) = postcard::take_from_bytes(self.0).ok()?;
        self.0 = rest;
        Some(section)
    }
}

//! Filling a frame.

use proxmesh_math::Real;

use crate::field::put_varint;
use crate::section::Layout;
use crate::{Format, Frame, Header, MAX_FRAME, NodeId, Section, WireError};

/// A message, or what is left of one, on its way into frames.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing<'a, T> {
    /// The recipient; `None` for every neighbour.
    pub to: Option<NodeId>,
    /// Which of its messages this is, in the method's own numbering.
    pub tag: u32,
    /// The first value's place in the message.
    pub offset: u32,
    /// How the values go on the air.
    pub format: Format,
    /// The values.
    pub values: &'a [T],
}

/// Writes one frame.
#[derive(Debug)]
pub struct FrameBuilder<'a> {
    frame: &'a mut Frame,
    limit: u8,
    /// The last section, while it can take further recipients, and where its length byte is.
    open: Option<Layout>,
    length_at: u8,
    has_values: bool,
    may_cut: bool,
}

impl<'a> FrameBuilder<'a> {
    /// Starts a frame in `frame`, and leaves `reserved` bytes of it free.
    #[inline]
    pub fn new(frame: &'a mut Frame, header: Header, reserved: usize) -> Self {
        frame.len = header.put(&mut frame.bytes).map_or(0, |room| MAX_FRAME - room.len()) as u8;
        let limit = MAX_FRAME.saturating_sub(reserved) as u8;
        Self { frame, limit, open: None, length_at: 0, has_values: false, may_cut: true }
    }

    /// The bytes that are still free.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.frame.len).into()
    }

    /// From here on, a message goes in whole or not at all.
    pub fn keep_whole(&mut self) {
        self.may_cut = false;
    }

    /// Lets nothing more in.
    pub fn close(&mut self) {
        self.limit = self.frame.len;
    }

    /// Whether any values have gone in.
    #[inline]
    pub fn has_values(&self) -> bool {
        self.has_values
    }

    /// Adds a whole section, and says whether it fitted.
    pub fn section(&mut self, section: &Section<'_>) -> bool {
        self.open = None;
        let room = self.frame.bytes.get_mut(self.frame.len.into()..self.limit.into());
        let written = room.and_then(|room| postcard::to_slice(section, room).ok());
        written.map(|bytes| self.frame.len += bytes.len() as u8).is_some()
    }

    /// Adds values, and returns how many went in.
    ///
    /// A message is cut only where it is the first in its frame, so that a short one arrives whole.
    #[inline(always)]
    pub fn values<T: Real>(&mut self, message: Outgoing<'_, T>) -> Result<usize, WireError> {
        let Outgoing { to, tag, offset, format, mut values } = message;
        let kind = format as u8 | to.map_or(0, |_| Layout::ADDRESSED);
        let layout = Layout { kind, tag, offset, count: values.len().min(MAX_FRAME) as u8 };
        let (limit, mut length_at) = (usize::from(self.limit), usize::from(self.length_at));
        // Nothing counts until the frame's length is set, so every early return leaves it as it was.
        let mut room = self.frame.bytes.get_mut(self.frame.len.into()..limit);
        let joins = to.is_some() && self.open == Some(layout);
        if !joins {
            room = room.and_then(|room| layout.put(room));
            length_at = room.as_ref().map_or(0, |room| limit - room.len() - 1);
        }
        let Some(room) = room.and_then(|room| match to {
            Some(to) => put_varint(room, to),
            None => Some(room),
        }) else {
            return Ok(0);
        };
        let fitting = format.fitting(room.len());
        if fitting < values.len() {
            values = &values[..if self.may_cut { fitting } else { 0 }];
        }
        if values.is_empty() {
            return Ok(0);
        }
        format.encode(values, room).ok_or(WireError::NonFinite)?;
        let end = limit - room.len() + format.size(values.len());
        self.frame.len = end as u8;
        self.frame.bytes[length_at] = (end - length_at - 1) as u8;
        if !joins {
            // A layout ends with its count, and the section's length comes next.
            let count = values.len() as u8;
            self.frame.bytes[length_at - 1] = count;
            (self.open, self.length_at) = (Some(Layout { count, ..layout }), length_at as u8);
            (self.has_values, self.may_cut) = (true, false);
        }
        Ok(values.len())
    }
}

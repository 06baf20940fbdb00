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
    /// The last section, while it can take further recipients, and else one of no values.
    open: Layout,
    /// Where that section's length byte is.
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
        Self {
            frame,
            limit,
            open: Layout::default(),
            length_at: 0,
            has_values: false,
            may_cut: true,
        }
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
        self.open.count = 0;
        let room = self.frame.bytes.get_mut(self.frame.len.into()..self.limit.into());
        let written = room.and_then(|room| postcard::to_slice(section, room).ok());
        written.map(|bytes| self.frame.len += bytes.len() as u8).is_some()
    }

    /// Adds values, and returns how many went in.
    ///
    /// A message is cut only where it is the first in its frame, so that a short one arrives whole.
    #[inline(never)]
    pub fn values<T: Real>(&mut self, message: Outgoing<'_, T>) -> Result<usize, WireError> {
        let Outgoing { to, tag, offset, format, values } = message;
        let kind = format as u8 | to.map_or(0, |_| Layout::ADDRESSED);
        let layout = Layout { kind, tag, offset, count: values.len().min(MAX_FRAME) as u8 };
        // Nothing that is written counts until the frame's length is set.
        let Some((start, count)) = self.make_place(layout, to) else { return Ok(0) };
        let end = start + format.size(count);
        if format.encode(&values[..count], &mut self.frame.bytes[start..end]).is_none() {
            self.open.count = 0;
            return Err(WireError::NonFinite);
        }
        self.end_section(end);
        (self.has_values, self.may_cut) = (true, false);
        Ok(count)
    }

    /// A short cut for the next message of a [`Compact`](crate::Compact) frame. Says whether it added
    /// all of it, as [`values`](Self::values) would have. Otherwise it adds nothing.
    #[inline(always)]
    pub fn join<T: Real>(&mut self, message: Outgoing<'_, T>) -> bool {
        let Outgoing { to: Some(to @ ..0x80), tag, offset: 0, format: Format::I16, values } =
            message
        else {
            return false;
        };
        let Layout { kind: Layout::COMPACT, offset: 0, count: count @ 1.., .. } = self.open else {
            return false;
        };
        let start = usize::from(self.frame.len);
        let end = start + 1 + Format::I16.size(values.len());
        if self.open.tag != tag || usize::from(count) != values.len() || end > self.limit.into() {
            return false;
        }
        let Some([id, bytes @ ..]) = self.frame.bytes.get_mut(start..end) else { return false };
        *id = to as u8;
        Format::I16.encode(values, bytes).map(|()| self.end_section(end)).is_some()
    }

    /// Writes what goes before a fragment's values, and returns where they start and how many fit.
    #[inline]
    fn make_place(&mut self, mut layout: Layout, to: Option<NodeId>) -> Option<(usize, usize)> {
        let (limit, mut length_at) = (usize::from(self.limit), self.length_at);
        let mut room = self.frame.bytes.get_mut(self.frame.len.into()..limit)?;
        if to.is_none() || layout != self.open {
            room = layout.put(room)?;
            length_at = (limit - room.len() - 1) as u8;
        }
        if let Some(to) = to {
            room = put_varint(room, to)?;
        }
        let (start, fitting) = (limit - room.len(), layout.format().fitting(room.len()) as u8);
        if fitting < layout.count {
            layout.count = self.may_cut.then_some(fitting)?;
            // A layout ends with its count, and the section's length comes next.
            self.frame.bytes[usize::from(length_at) - 1] = layout.count;
        }
        if layout.count == 0 {
            return None;
        }
        (self.open, self.length_at) = (layout, length_at);
        Some((start, layout.count.into()))
    }

    /// The open section, and the frame with it, now reach up to `end`.
    #[inline(always)]
    fn end_section(&mut self, end: usize) {
        self.frame.len = end as u8;
        self.frame.bytes[usize::from(self.length_at)] = self.frame.len - self.length_at - 1;
    }
}

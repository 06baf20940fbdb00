//! Filling a frame.

use proxmesh_math::Real;
use serde::Serialize;

use crate::section::Layout;
use crate::{Format, Fragments, Frame, Header, MAX_FRAME, NodeId, Section, VERSION, WireError};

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
    limit: usize,
    /// The last section, while it can take further recipients.
    open: Option<OpenSection>,
    has_values: bool,
    may_cut: bool,
}

#[derive(Clone, Copy, Debug)]
struct OpenSection {
    layout: Layout,
    /// Where its length byte is.
    length_at: usize,
}

impl<'a> FrameBuilder<'a> {
    /// Starts a frame in `frame`, and leaves `reserved` bytes of it free.
    pub fn new(frame: &'a mut Frame, header: Header, reserved: usize) -> Self {
        frame.clear();
        let limit = MAX_FRAME.saturating_sub(reserved);
        let mut builder = Self { frame, limit, open: None, has_values: false, may_cut: true };
        builder.append(&(VERSION, header));
        builder
    }

    /// The bytes that are still free.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.frame.len())
    }

    /// From here on, a message goes in whole or not at all.
    pub fn keep_whole(&mut self) {
        self.may_cut = false;
    }

    /// Lets nothing more in.
    pub fn close(&mut self) {
        self.limit = self.frame.len();
    }

    /// Whether any values have gone in.
    pub fn has_values(&self) -> bool {
        self.has_values
    }

    /// Adds a whole section, and says whether it fitted.
    pub fn section(&mut self, section: &Section<'_>) -> bool {
        self.open = None;
        self.append(section)
    }

    /// Adds values, and returns how many went in.
    ///
    /// A message is cut only where it is the first in its frame, so that a short one arrives whole.
    pub fn values<T: Real>(&mut self, message: Outgoing<'_, T>) -> Result<usize, WireError> {
        let Outgoing { to, tag, offset, format, values } = message;
        let kind = format as u8 | to.map_or(0, |_| Layout::ADDRESSED);
        let layout = Layout { kind, tag, offset, count: values.len().min(MAX_FRAME) as u8 };
        let start = self.frame.len();
        let joined = self.open.filter(|open| to.is_some() && open.layout == layout);
        let opened =
            joined.is_some() || self.append(&Section::Values(Fragments { layout, bytes: &[] }));
        let length_at = joined.map_or(self.frame.len().saturating_sub(1), |open| open.length_at);
        let addressed = opened && to.is_none_or(|to| self.append(&to));
        let count = if addressed { format.fitting(self.room()).min(values.len()) } else { 0 };
        if count == 0 || (count < values.len() && !self.may_cut) {
            self.frame.truncate(start);
            return Ok(0);
        }
        let values_at = self.frame.len();
        let _ = self.frame.resize(values_at + format.size(count), 0);
        if let Err(error) = format.encode(&values[..count], &mut self.frame[values_at..]) {
            self.frame.truncate(start);
            return Err(error);
        }
        // A layout ends with its count, and the section's length comes next.
        self.frame[length_at - 1] = count as u8;
        self.frame[length_at] = (self.frame.len() - length_at - 1) as u8;
        self.open =
            Some(OpenSection { layout: Layout { count: count as u8, ..layout }, length_at });
        (self.has_values, self.may_cut) = (true, false);
        Ok(count)
    }

    fn append(&mut self, item: &impl Serialize) -> bool {
        let start = self.frame.len();
        let _ = self.frame.resize(start + self.room(), 0);
        let written = postcard::to_slice(item, &mut self.frame[start..]).map(|bytes| bytes.len());
        self.frame.truncate(start + written.as_ref().map_or(0, |&written| written));
        written.is_ok()
    }
}

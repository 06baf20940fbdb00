//! A short cut through the frames that small chips get most, in which every field has a fixed place.

use crate::field::take_u16;
use crate::section::{Layout, VALUES};
use crate::{Format, Fragment, Header, MAX_FRAME, NodeId, VERSION, Values};

/// A frame of whole `i16` messages for single neighbours, in which every id and tag is below 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compact<'a> {
    /// Who sent it.
    pub header: Header,
    /// The message for this node.
    pub fragment: Option<Fragment<'a>>,
}

impl<'a> Compact<'a> {
    /// Reads such a frame for the node `id`, if its messages have `count` values, and checks it as
    /// fully as [`Body::parse`](crate::Body::parse). After `None` it may still be a valid frame.
    #[inline(always)]
    pub fn parse(frame: &'a [u8], id: NodeId, count: usize) -> Option<Self> {
        let (start, fragments) = frame.split_first_chunk()?;
        let &[VERSION, _, _, sender, _, _, VALUES, Layout::COMPACT, tag, 0, each, length] = start
        else {
            return None;
        };
        let fits = usize::from(length) == fragments.len() && frame.len() <= MAX_FRAME;
        if !fits || usize::from(each) != count || each == 0 || sender | tag >= 0x80 {
            return None;
        }
        let (format, size) = (Format::I16, Format::I16.size(count));
        let fragment = match search(fragments, 1 + size, id) {
            0 => None,
            from_end => {
                let own = fragments.get(fragments.len().checked_sub(from_end - 1)?..)?;
                let values = Values { format, bytes: own.get(..size)? };
                Some(Fragment { to: Some(id), tag: tag.into(), offset: 0, values })
            }
        };
        let (network, sequence) = (take_u16(&start[1..])?.0, take_u16(&start[4..])?.0);
        Some(Self { header: Header { network, sender: sender.into(), sequence }, fragment })
    }
}

/// The bytes from the fragment for `id` to the end, or 0 if there is none.
///
/// It looks at two bytes of each fragment, and returns more than any length unless all ids are below
/// 128, all exponents are from −64 to 63, and `id` has at most one.
// Out of line, so that its loop has the registers to itself.
#[inline(never)]
fn search(mut bytes: &[u8], stride: usize, id: NodeId) -> usize {
    let (mut found, mut bits, stride) = (0, 0, stride.max(2));
    while let Some((fragment, rest)) = bytes.split_at_checked(stride)
        && let Some(&start) = fragment.first_chunk()
    {
        let start = u32::from(u16::from_le_bytes(start));
        bits |= start + (64 << 8);
        if start & 0xff == id {
            found = found << 8 | bytes.len();
        }
        bytes = rest;
    }
    if bits & 0x8080 == 0 && bytes.is_empty() { found } else { usize::MAX }
}

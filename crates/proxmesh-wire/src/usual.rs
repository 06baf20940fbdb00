//! A short cut through the usual frame, which checks it and finds one node's values in one pass.

use crate::section::{CLOCK, VALUES};
use crate::{Clock, Fragment, Fragments, NodeId, Values};

/// What a node needs from a frame that has a clock or none, and then one section of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usual<'a> {
    /// The sender's clock.
    pub clock: Option<Clock>,
    /// The fragment for this node or for everyone.
    pub fragment: Option<Fragment<'a>>,
}

impl<'a> Usual<'a> {
    /// Reads the bytes after a header for the node `id`, and checks them as fully as
    /// [`Body::parse`](crate::Body::parse). After `None`, that is the one to ask.
    // Inlined, since handing the result over in memory would cost a chip as much as the check.
    #[inline(always)]
    pub fn parse(bytes: &'a [u8], id: NodeId) -> Option<Self> {
        let (clock, bytes) = match bytes {
            [CLOCK, rest @ ..] => Clock::take(rest).map(|(clock, rest)| (Some(clock), rest))?,
            _ => (None, bytes),
        };
        let [VALUES, section @ ..] = bytes else { return None };
        let (Fragments { layout, bytes }, []) = Fragments::take(section)? else {
            return None;
        };
        let (format, size) = (layout.format(), layout.size());
        let own = if !layout.is_addressed() {
            (bytes.len() == size && Values { format, bytes }.are_finite()).then_some(bytes)?
        } else {
            search(Fragments { layout, bytes }, id)?
        };
        let fragment = own.get(..size).map(|bytes| Fragment {
            to: layout.is_addressed().then_some(id),
            tag: layout.tag,
            offset: layout.offset,
            values: Values { format, bytes },
        });
        Some(Self { clock, fragment })
    }
}

/// The values for `id`, or no bytes. `None` if it has several, or one is faulty.
#[inline]
fn search(mut fragments: Fragments<'_>, id: NodeId) -> Option<&[u8]> {
    let mut own: &[u8] = &[];
    while !fragments.bytes.is_empty() {
        let Fragment { to, values, .. } = fragments.next().filter(|it| it.values.are_finite())?;
        if to == Some(id) {
            own = own.is_empty().then_some(values.bytes)?;
        }
    }
    Some(own)
}

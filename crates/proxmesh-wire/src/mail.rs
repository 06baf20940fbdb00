//! Checks a frame's sections, and in the same pass picks out what is for one node.

use crate::section::{CLOCK, VALUES};
use crate::{Body, Clock, Format, Fragment, Fragments, NodeId, Section, Values, WireError};

/// What a checked frame holds for one node. It yields the fragments for that node or for everyone.
#[derive(Clone, Copy, Debug)]
pub struct Mail<'a> {
    body: Body<'a>,
    id: NodeId,
    clock: Option<Clock>,
    /// Usually the only one. Any others are searched for again.
    first: Option<Fragment<'a>>,
    count: usize,
    taken: usize,
}

/// The fragments for one node in one section.
#[derive(Clone, Copy, Default)]
struct Found {
    count: usize,
    /// The bytes from the first one's values to the section's end.
    from_end: usize,
}

impl<'a> Mail<'a> {
    /// Checks the bytes after a header for the node `id`. One fault anywhere refuses them all, also
    /// in what is for others.
    // Inlined, since handing the result over in memory would cost a chip as much as the check.
    #[inline(always)]
    pub fn parse(bytes: &'a [u8], id: NodeId) -> Result<Self, WireError> {
        let mut mail = Self { body: Body(bytes), id, clock: None, first: None, count: 0, taken: 0 };
        let mut rest = bytes;
        while let Some((&first, section)) = rest.split_first() {
            if first == VALUES {
                let fragments;
                (fragments, rest) = Fragments::take(section).ok_or(WireError::Malformed)?;
                mail.add(fragments)?;
            } else if first == CLOCK {
                let clock;
                (clock, rest) = Clock::take(section).ok_or(WireError::Malformed)?;
                mail.clock = Some(clock);
            } else {
                rest = check_other(rest).ok_or(WireError::Malformed)?;
            }
        }
        Ok(mail)
    }

    /// All sections.
    #[inline]
    pub fn body(&self) -> Body<'a> {
        self.body
    }

    /// The sender's clock, if the frame has one.
    #[inline]
    pub fn clock(&self) -> Option<Clock> {
        self.clock
    }

    #[inline(always)]
    fn add(&mut self, fragments: Fragments<'a>) -> Result<(), WireError> {
        let Fragments { layout, bytes } = fragments;
        let (format, size) = (layout.format(), layout.size());
        let is_compact = layout.is_addressed() && matches!(format, Format::I16 | Format::I8);
        let found = match is_compact.then(|| search_compact(bytes, size, self.id)).flatten() {
            Some(found) => found,
            None => search(fragments, self.id)?,
        };
        if self.count == 0 {
            let own = bytes
                .get(bytes.len().wrapping_sub(found.from_end)..)
                .and_then(|own| own.get(..size));
            self.first = own.map(|bytes| Fragment {
                to: layout.is_addressed().then_some(self.id),
                tag: layout.tag,
                offset: layout.offset,
                values: Values { format, bytes },
            });
        }
        self.count += found.count;
        Ok(())
    }
}

impl<'a> Iterator for Mail<'a> {
    type Item = Fragment<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Fragment<'a>> {
        let place = self.taken;
        if place == self.count {
            return None;
        }
        self.taken += 1;
        if place == 0 { self.first } else { Some(later(self.body, self.id, place)?) }
    }
}

/// Checks any fragments.
#[inline]
fn search(mut fragments: Fragments<'_>, id: NodeId) -> Result<Found, WireError> {
    let mut found = Found::default();
    while !fragments.bytes.is_empty() {
        let Fragment { to, values, .. } = fragments.next().ok_or(WireError::Malformed)?;
        if !values.are_finite() {
            return Err(WireError::NonFinite);
        }
        if to.is_none_or(|to| to == id) {
            found.from_end = found.from_end.max(values.bytes.len() + fragments.bytes.len());
            found.count += 1;
        }
    }
    Ok(found)
}

/// A short cut for addressed integers of `size` bytes, which looks at two bytes of each fragment.
///
/// It takes ids below 128 and exponents from −64 to 63, and leaves anything else to [`search`].
#[inline(always)]
fn search_compact(mut bytes: &[u8], size: usize, id: NodeId) -> Option<Found> {
    let (mut found, mut top_bits) = (Found::default(), 0);
    while let Some((&[to, exponent, ..], rest)) = bytes.split_at_checked(1 + size) {
        top_bits |= to | exponent.wrapping_add(64);
        if NodeId::from(to) == id {
            if found.count > 0 {
                return None;
            }
            found = Found { count: 1, from_end: bytes.len() - 1 };
        }
        bytes = rest;
    }
    (top_bits < 0x80 && bytes.is_empty()).then_some(found)
}

/// Checks a section that is neither values nor a clock, and returns the bytes after it.
#[inline(never)]
fn check_other(bytes: &[u8]) -> Option<&[u8]> {
    let mut body = Body(bytes);
    if let Section::Beacon(beacon) = body.next()? {
        beacon.entries.check().ok()?;
    }
    Some(body.0)
}

/// The fragment for `id` that has `place` others before it.
#[cold]
#[inline(never)]
fn later(body: Body<'_>, id: NodeId, mut place: usize) -> Option<Fragment<'_>> {
    for fragments in body.filter_map(Section::values) {
        for fragment in fragments.filter(|fragment| fragment.to.is_none_or(|to| to == id)) {
            let Some(fewer) = place.checked_sub(1) else { return Some(fragment) };
            place = fewer;
        }
    }
    None
}

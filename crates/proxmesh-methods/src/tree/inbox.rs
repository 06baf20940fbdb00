//! What has come from one neighbour.

use proxmesh_math::Real;
use proxmesh_math::vector::copy;

use super::LONGEST_MESSAGE;
use crate::Part;

/// A child's latest sum, and any message that is arriving in several frames.
#[derive(Clone)]
pub(super) struct Inbox<T> {
    is_child: bool,
    /// Of `sum`; `None` if that holds nothing.
    version: Option<u8>,
    sum: [T; LONGEST_MESSAGE],
    /// Whether a q has come that belongs to another version.
    lacks_whole: bool,
    /// Whether the present turn asks for it.
    is_requesting: bool,
    assembly: Assembly<T>,
}

/// Half of one H and half of another may have no minimum, so a message counts only when it is whole.
#[derive(Clone)]
struct Assembly<T> {
    tag: u32,
    /// A bit for each value that has come.
    present: u128,
    values: [T; LONGEST_MESSAGE],
}

const _: () = assert!(LONGEST_MESSAGE < u128::BITS as usize);

impl<T: Real> Assembly<T> {
    /// Returns the message of `len` values that `part` completes, if it does.
    fn add<'a>(&'a mut self, part: Part<'a, T>, len: usize) -> Option<&'a [T]> {
        if part.offset == 0 && part.values.len() == len {
            return Some(part.values);
        }
        let values = self.values.get_mut(..len)?;
        copy(part.within(values)?, part.values);
        if core::mem::replace(&mut self.tag, part.tag) != part.tag {
            self.present = 0;
        }
        self.present |= ((1 << part.values.len()) - 1) << part.offset;
        (self.present == (1 << len) - 1).then(|| {
            self.present = 0;
            &*values
        })
    }
}

impl<T: Real> Inbox<T> {
    pub(super) fn new() -> Self {
        Self {
            is_child: false,
            version: None,
            sum: [T::ZERO; LONGEST_MESSAGE],
            lacks_whole: false,
            is_requesting: false,
            assembly: Assembly { tag: 0, present: 0, values: [T::ZERO; LONGEST_MESSAGE] },
        }
    }

    /// The neighbour is not a child.
    pub(super) fn clear(&mut self) {
        (self.is_child, self.version, self.lacks_whole) = (false, None, false);
    }

    /// Its sum belongs to a time step that is over.
    pub(super) fn expire(&mut self) {
        (self.version, self.assembly.present) = (None, 0);
    }

    pub(super) fn is_child(&self) -> bool {
        self.is_child
    }

    /// The sum, padded with zeros.
    pub(super) fn sum(&self) -> Option<&[T]> {
        self.version.map(|_| &self.sum[..])
    }

    pub(super) fn assemble<'a>(&'a mut self, part: Part<'a, T>, len: usize) -> Option<&'a [T]> {
        self.assembly.add(part, len)
    }

    pub(super) fn hear_whole(&mut self, version: u8, part: Part<'_, T>, len: usize) {
        self.is_child = true;
        if let Some(sum) = self.assembly.add(part, len) {
            copy(&mut self.sum, sum);
            (self.version, self.lacks_whole) = (Some(version), false);
        }
    }

    pub(super) fn hear_linear(&mut self, version: u8, part: Part<'_, T>, unknowns: usize) {
        self.is_child = true;
        if self.version != Some(version) {
            self.lacks_whole = true;
        } else if let Some(linear) = self.assembly.add(part, unknowns) {
            copy(&mut self.sum, linear);
        }
    }

    /// A turn begins in which the node may ask for the whole sum.
    pub(super) fn begin_request(&mut self) {
        self.is_requesting = core::mem::take(&mut self.lacks_whole);
    }

    pub(super) fn end_request(&mut self) {
        self.is_requesting = false;
    }

    pub(super) fn is_requesting(&self) -> bool {
        self.is_requesting
    }
}

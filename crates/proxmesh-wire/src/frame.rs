//! Room for one frame.

use core::fmt;
use core::ops::{Deref, DerefMut};

use crate::{MAX_FRAME, WireError};

/// One frame's bytes.
// Not a `heapless::Vec`, whose spare room safe code can only fill a byte at a time.
#[derive(Clone)]
pub struct Frame {
    pub(crate) bytes: [u8; MAX_FRAME],
    pub(crate) len: u8,
}

impl Frame {
    /// An empty one.
    #[inline]
    pub const fn new() -> Self {
        Self { bytes: [0; MAX_FRAME], len: 0 }
    }

    /// A copy of `bytes`, unless they are too many.
    #[inline]
    pub fn from_slice(bytes: &[u8]) -> Result<Self, WireError> {
        let mut frame = Self::new();
        frame.set_len(bytes.len())?.copy_from_slice(bytes);
        Ok(frame)
    }

    /// Cuts it to `len` bytes or pads it with `value`, unless that is too long.
    pub fn resize(&mut self, len: usize, value: u8) -> Result<(), WireError> {
        let kept = self.len().min(len);
        self.set_len(len)?[kept..].fill(value);
        Ok(())
    }

    /// Its first `len` bytes, which it is from here on. New ones hold whatever was there.
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) -> Result<&mut [u8], WireError> {
        let bytes = self.bytes.get_mut(..len).ok_or(WireError::Malformed)?;
        self.len = len as u8;
        Ok(bytes)
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Frame {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.len).min(MAX_FRAME)]
    }
}

impl DerefMut for Frame {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..usize::from(self.len).min(MAX_FRAME)]
    }
}

impl AsRef<[u8]> for Frame {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<B: AsRef<[u8]>> PartialEq<B> for Frame {
    fn eq(&self, other: &B) -> bool {
        **self == *other.as_ref()
    }
}

impl Eq for Frame {}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

//! The fields that every frame has, in postcard's format but without the cost of its generality.
//!
//! Each function returns the bytes after its field, or `None` if the field is malformed or has no room.

use core::num::NonZeroUsize;

/// Reads a varint.
#[inline(always)]
pub(crate) fn take_varint(bytes: &[u8]) -> Option<(u32, &[u8])> {
    match *bytes {
        [short @ ..0x80, ref rest @ ..] => Some((short.into(), rest)),
        _ => long_varint(bytes).and_then(|(value, size)| Some((value, bytes.get(size.get()..)?))),
    }
}

/// A varint's value and size, which come back in registers.
#[cold]
#[inline]
fn long_varint(bytes: &[u8]) -> Option<(u32, NonZeroUsize)> {
    let mut value = 0;
    for (place, &byte) in bytes.iter().take(5).enumerate() {
        value |= u32::from(byte & 0x7f) << (7 * place);
        if byte < 0x80 {
            return NonZeroUsize::new(place + 1)
                .filter(|_| place < 4 || byte < 0x10)
                .map(|size| (value, size));
        }
    }
    None
}

/// Reads two bytes, the low one first.
#[inline(always)]
pub(crate) fn take_u16(bytes: &[u8]) -> Option<(u16, &[u8])> {
    bytes.split_first_chunk().map(|(&field, rest)| (u16::from_le_bytes(field), rest))
}

/// Writes a varint.
#[inline(always)]
pub(crate) fn put_varint(mut room: &mut [u8], mut value: u32) -> Option<&mut [u8]> {
    while value >= 0x80 {
        room = put(room, [value as u8 | 0x80])?;
        value >>= 7;
    }
    put(room, [value as u8])
}

/// Writes bytes.
#[inline(always)]
pub(crate) fn put<const N: usize>(room: &mut [u8], bytes: [u8; N]) -> Option<&mut [u8]> {
    let (field, rest) = room.split_first_chunk_mut()?;
    *field = bytes;
    Some(rest)
}

//! Packets on a serial line: the payload and its CRC-32, COBS-encoded, between zero bytes.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use crate::WireError;

// With no table: a serial line is slower than the bitwise sum, and flash is scarce.
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// The most bytes that a payload of `payload` bytes takes on the line.
pub const fn encoded_size(payload: usize) -> usize {
    cobs::max_encoding_length(payload + size_of::<u32>()) + 3
}

/// Encodes `payload` into `line`, or returns `None` if that is shorter than [`encoded_size`].
///
/// The leading zero ends whatever noise came before.
pub fn encode<'a>(payload: &[u8], line: &'a mut [u8]) -> Option<&'a [u8]> {
    let line = line.get_mut(..encoded_size(payload.len()))?;
    let mut encoder = cobs::CobsEncoder::new(line.get_mut(1..)?);
    encoder.push(payload).ok()?;
    encoder.push(&CRC.checksum(payload).to_le_bytes()).ok()?;
    let length = encoder.finalize();
    *line.first_mut()? = 0;
    *line.get_mut(length + 1)? = 0;
    line.get(..length + 2)
}

/// Collects bytes from a line into packets. `N` is the [`encoded_size`] of the longest payload.
#[derive(Clone, Debug)]
pub struct Decoder<const N: usize> {
    bytes: [u8; N],
    /// Above `N` once the packet is too long.
    length: usize,
}

impl<const N: usize> Default for Decoder<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Decoder<N> {
    /// A decoder that has seen nothing.
    pub const fn new() -> Self {
        Self { bytes: [0; N], length: 0 }
    }

    /// Takes the next byte. If it ends a packet, returns the payload or what is wrong with it.
    pub fn push(&mut self, byte: u8) -> Option<Result<&[u8], WireError>> {
        if byte != 0 {
            if let Some(place) = self.bytes.get_mut(self.length) {
                *place = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        match core::mem::take(&mut self.length) {
            0 => None,
            length => {
                Some(self.bytes.get_mut(..length).ok_or(WireError::Malformed).and_then(decode))
            }
        }
    }
}

fn decode(packet: &mut [u8]) -> Result<&[u8], WireError> {
    let length = cobs::decode_in_place(packet).map_err(|_| WireError::Malformed)?;
    let parts = packet.get(..length).and_then(<[u8]>::split_last_chunk);
    let (payload, &checksum) = parts.ok_or(WireError::Malformed)?;
    if CRC.checksum(payload) != u32::from_le_bytes(checksum) {
        return Err(WireError::Checksum);
    }
    Ok(payload)
}

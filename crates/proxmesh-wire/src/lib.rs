//! Part of proxmesh.
#![no_std]

/// The time that `frames` frames of `bytes` bytes in all take on an IEEE 802.15.4 radio at 250 kbit/s.
pub const fn airtime_micros(frames: u64, bytes: u64) -> u64 {
    // The radio adds a preamble, a start mark, a length and a checksum: 8 bytes.
    (8 * frames + bytes) * 32
}

//! Flipped bits, and the radio's checksum that is meant to catch them.

use std::rc::Rc;

use crc::{CRC_16_KERMIT, Crc};
use proxmesh_wire::Frame;

use crate::chance::Chance;

/// The frame check sequence of IEEE 802.15.4. It follows the frame, low byte first.
static CHECKSUM: Crc<u16> = Crc::<u16>::new(&CRC_16_KERMIT);

/// The frame as received when each bit flips with chance `rate`; `None` if its checksum fails.
pub(super) fn expose(frame: &Rc<Frame>, rate: f64, chance: Chance) -> Option<Rc<Frame>> {
    // The gaps between errors are geometric, so a frame with none takes one draw.
    let gap = |index| (libm::log1p(-chance.draw(index)) / libm::log1p(-rate)) as usize;
    if gap(0) >= bits_on_air(frame) {
        return Some(Rc::clone(frame));
    }
    let errors = (0..).scan(0usize, |next, index| {
        let bit = next.saturating_add(gap(index));
        *next = bit.saturating_add(1);
        Some(bit)
    });
    flip(frame, errors).map(Rc::new)
}

fn bits_on_air(frame: &Frame) -> usize {
    8 * frame.len() + u16::BITS as usize
}

/// Flips these bits, which are counted in the order that they are sent and come in rising order.
pub(super) fn flip(frame: &Frame, bits: impl Iterator<Item = usize>) -> Option<Frame> {
    let (mut received, mut checksum) = (frame.clone(), CHECKSUM.checksum(frame));
    for bit in bits.take_while(|&bit| bit < bits_on_air(frame)) {
        match received.get_mut(bit / 8) {
            Some(byte) => *byte ^= 1 << (bit % 8),
            None => checksum ^= 1 << (bit - 8 * frame.len()),
        }
    }
    (CHECKSUM.checksum(&received) == checksum).then_some(received)
}

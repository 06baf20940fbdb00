//! One record in flash, replaced so that a power cut leaves the old one or the new one whole.
//!
//! There are two slots. A new record is written to the one that is not in use, and counts from the
//! moment its first word is written, which is last. The old slot is then erased, so that an old key
//! does not linger and damage to the new record cannot revive the old one.
//!
//! A slot starts with four little-endian words, and the record follows:
//!
//! | Word | Holds |
//! |---|---|
//! | 0 | `pxm` and the format's version |
//! | 1 | a sequence number, above the epoch that the record before had reached, wrapping |
//! | 2 | the record's length in bytes |
//! | 3 | CRC-32 of words 1 and 2 and the record |
//!
//! Each start of the node clears one more of the words after the record. The sequence number plus
//! those words is its boot epoch. When they run out the record moves to the other slot, so a page is
//! erased once in dozens or hundreds of starts.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use serde::{Deserialize, Serialize};

/// Bytes in a slot before its record.
pub const HEADER: usize = 4 * WORD;
/// What erased flash reads as.
pub const ERASED: u8 = 0xff;

const WORD: usize = 4;
const VERSION: u8 = 1;
const MAGIC: [u8; WORD] = [b'p', b'x', b'm', VERSION];
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// One of the two areas of flash, each a whole number of erase pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The lower in memory.
    First = 0,
    /// The higher.
    Second = 1,
}

impl Slot {
    fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

/// Memory-mapped NOR flash, so that a record is used where it lies and takes no RAM.
///
/// Nothing returns an error: the store reads back what it wrote.
pub trait Flash {
    /// The whole slot. Both have the same length, a multiple of 4.
    fn read(&self, slot: Slot) -> &[u8];
    /// Sets every bit of the slot.
    fn erase(&mut self, slot: Slot);
    /// Writes an erased word. `offset` is a multiple of 4 within the slot.
    fn write(&mut self, slot: Slot, offset: usize, word: [u8; WORD]);
}

/// Why there is no record, or why a new one was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum StoreError {
    /// None was ever written.
    #[error("no configuration is stored")]
    Missing,
    /// The bytes in flash do not match their checksum.
    #[error("the configuration in flash is damaged")]
    Damaged,
    /// Other firmware wrote it.
    #[error("the configuration in flash has format version {0}, which this firmware cannot read")]
    Version(u8),
    /// It does not fit a slot.
    #[error("the configuration is too large: this image has room for {capacity} bytes")]
    TooLarge {
        /// The longest record, in bytes.
        capacity: u32,
    },
    /// A piece of a new record was lost or repeated.
    #[error("a part of the configuration did not arrive")]
    OutOfOrder,
}

/// The checksum by which a sender vouches for a record.
pub fn checksum(record: &[u8]) -> u32 {
    CRC.checksum(record)
}

/// The start of a slot that holds `record`, for writing with a flash programmer.
pub fn header(sequence: u32, record: &[u8]) -> [[u8; WORD]; 4] {
    let (sequence, length) = (sequence.to_le_bytes(), (record.len() as u32).to_le_bytes());
    let mut digest = CRC.digest();
    for part in [&sequence, &length, record] {
        digest.update(part);
    }
    [MAGIC, sequence, length, digest.finalize().to_le_bytes()]
}

/// The record in flash, and the next one while it arrives in pieces.
pub struct Store<F> {
    flash: F,
    draft: Option<Draft>,
}

#[derive(Clone, Copy)]
struct Draft {
    slot: Slot,
    sequence: u32,
    len: usize,
}

struct Stored<'a> {
    slot: Slot,
    sequence: u32,
    record: &'a [u8],
    /// The whole words after the record.
    tally: &'a [[u8; WORD]],
}

impl Stored<'_> {
    /// Up to the last word that is marked, since one that a power cut left weak may fade.
    fn marks(&self) -> usize {
        self.tally.iter().rposition(|word| *word != [ERASED; WORD]).map_or(0, |last| last + 1)
    }

    fn epoch(&self) -> u32 {
        self.sequence.wrapping_add(self.marks() as u32)
    }
}

impl<F: Flash> Store<F> {
    /// Writes nothing.
    pub fn new(flash: F) -> Self {
        Self { flash, draft: None }
    }

    /// The current record.
    pub fn load(&self) -> Result<&[u8], StoreError> {
        self.current().map(|stored| stored.record)
    }

    /// Counts a start in flash, and returns a [boot epoch](proxmesh_node::Boot::epoch) that no
    /// earlier call returned, wherever the power failed. A draft is lost.
    ///
    /// A new record in an empty store first leaps ahead by up to 2³⁰, as `noise` says. So a file
    /// that is flashed twice is unlikely to repeat its epochs.
    pub fn count_start(&mut self, noise: u32) -> Result<u32, StoreError> {
        self.draft = None;
        let stored = self.current()?;
        let (slot, len, before) = (stored.slot, stored.record.len(), stored.epoch());
        let is_new = stored.sequence == 0;
        if is_new || stored.marks() == stored.tally.len() {
            let leap = if is_new { noise >> 2 } else { 0 };
            self.move_record(slot, len, before.wrapping_add(1 + leap))?;
        } else {
            let mark = HEADER + (len.div_ceil(WORD) + stored.marks()) * WORD;
            // A copy that a power cut spared could bring old epochs back.
            if self.check(slot.other()).is_ok() {
                self.flash.erase(slot.other());
            }
            self.flash.write(slot, mark, [0; WORD]);
        }
        Some(self.current()?.epoch()).filter(|&epoch| epoch != before).ok_or(StoreError::Damaged)
    }

    fn move_record(&mut self, from: Slot, len: usize, sequence: u32) -> Result<(), StoreError> {
        let (expected, slot) = (checksum(self.load()?), from.other());
        self.flash.erase(slot);
        for index in HEADER / WORD..(HEADER + len).div_ceil(WORD) {
            let word = self.flash.read(from).as_chunks().0.get(index).copied();
            self.flash.write(slot, index * WORD, word.ok_or(StoreError::Damaged)?);
        }
        self.draft = Some(Draft { slot, sequence, len });
        self.commit(expected)
    }

    /// Adds a piece to the next record. Offset 0 starts a new one. Every piece but the last has a
    /// length that is a multiple of 4.
    pub fn append(&mut self, offset: usize, piece: &[u8]) -> Result<(), StoreError> {
        if offset == 0 {
            let current = self.current().ok();
            let slot = current.as_ref().map_or(Slot::First, |stored| stored.slot.other());
            let sequence = current.map_or(0, |stored| stored.epoch().wrapping_add(1));
            self.flash.erase(slot);
            self.draft = Some(Draft { slot, sequence, len: 0 });
        }
        let next = |draft: &Draft| draft.len == offset && offset.is_multiple_of(WORD);
        let draft = self.draft.take().filter(next).ok_or(StoreError::OutOfOrder)?;
        let capacity = self.flash.read(draft.slot).len().saturating_sub(HEADER);
        if piece.len() > capacity.saturating_sub(offset) {
            return Err(StoreError::TooLarge { capacity: capacity as u32 });
        }
        for (index, bytes) in piece.chunks(WORD).enumerate() {
            let word = core::array::from_fn(|i| bytes.get(i).copied().unwrap_or(ERASED));
            self.flash.write(draft.slot, HEADER + offset + index * WORD, word);
        }
        self.draft = Some(Draft { len: offset + piece.len(), ..draft });
        Ok(())
    }

    /// The pieces so far as flash holds them, if they have the [`checksum`] `expected`.
    pub fn draft(&self, expected: u32) -> Result<&[u8], StoreError> {
        let draft = self.draft.ok_or(StoreError::OutOfOrder)?;
        let record = self.flash.read(draft.slot).get(HEADER..HEADER + draft.len);
        record.filter(|record| checksum(record) == expected).ok_or(StoreError::Damaged)
    }

    /// Makes the draft the current record.
    pub fn commit(&mut self, expected: u32) -> Result<(), StoreError> {
        let Draft { slot, sequence, .. } = self.draft.ok_or(StoreError::OutOfOrder)?;
        let header = header(sequence, self.draft(expected)?);
        self.draft = None;
        for (index, word) in header.into_iter().enumerate().rev() {
            self.flash.write(slot, index * WORD, word);
        }
        self.check(slot).map_err(|_| StoreError::Damaged)?;
        self.flash.erase(slot.other());
        Ok(())
    }

    fn current(&self) -> Result<Stored<'_>, StoreError> {
        match (self.check(Slot::First), self.check(Slot::Second)) {
            (Ok(first), Ok(second)) => {
                let lead = second.sequence.wrapping_sub(first.sequence).cast_signed();
                Ok(if lead > 0 { second } else { first })
            }
            (Ok(only), Err(_)) | (Err(_), Ok(only)) => Ok(only),
            (Err(StoreError::Missing), Err(error)) | (Err(error), Err(_)) => Err(error),
        }
    }

    fn check(&self, slot: Slot) -> Result<Stored<'_>, StoreError> {
        let bytes = self.flash.read(slot);
        let (words, _) = bytes.as_chunks::<WORD>();
        let found = words.first_chunk::<4>().ok_or(StoreError::Missing)?;
        let [magic, sequence, length, _] = *found;
        match magic {
            MAGIC => (),
            // An emulator's flash starts as zeros.
            [ERASED, ERASED, ERASED, ERASED] | [0, 0, 0, 0] => return Err(StoreError::Missing),
            [b'p', b'x', b'm', version] => return Err(StoreError::Version(version)),
            _ => return Err(StoreError::Damaged),
        }
        let (sequence, length) = (u32::from_le_bytes(sequence), u32::from_le_bytes(length));
        let record = bytes.get(HEADER..).and_then(|rest| rest.get(..length as usize));
        let record = record.filter(|record| header(sequence, record) == *found);
        let record = record.ok_or(StoreError::Damaged)?;
        let tally = words.get((HEADER + record.len()).div_ceil(WORD)..).unwrap_or_default();
        Ok(Stored { slot, sequence, record, tally })
    }
}

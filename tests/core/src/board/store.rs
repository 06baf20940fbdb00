use proxmesh_board::store::{self, ERASED, Flash, HEADER, Slot, Store, StoreError};
use rand_core::Rng;

use crate::support::{Generator, seeded};

const SLOT: usize = 48;
const OLD: &[u8] = b"the old record";
const NEW: &[u8] = b"a new and longer record";

/// NOR flash whose power fails during one write or erase, which then changes only some bits.
#[derive(Clone)]
struct Chip {
    slots: [[u8; SLOT]; 2],
    /// Operations that still complete. The next is torn, and the rest do nothing.
    power: i32,
    tear: Generator,
}

impl Chip {
    fn blank() -> Self {
        Self { slots: [[ERASED; SLOT]; 2], power: i32::MAX, tear: seeded(0) }
    }

    fn holding(slot: Slot, sequence: u32, record: &[u8]) -> Self {
        let mut chip = Self::blank();
        let (header, rest) = chip.slots[slot as usize].split_at_mut(HEADER);
        header.copy_from_slice(store::header(sequence, record).as_flattened());
        rest[..record.len()].copy_from_slice(record);
        chip
    }

    /// The bits of a byte that the current operation reaches.
    fn reach(&mut self) -> u8 {
        let [kind, bits, ..] = self.tear.next_u32().to_le_bytes();
        match self.power {
            1.. => 0xff,
            0 => [0, bits, 0xff, 0xff][usize::from(kind % 4)],
            _ => 0,
        }
    }

    fn update(&mut self, record: &[u8]) -> Result<(), StoreError> {
        let mut store = Store::new(self);
        for (index, piece) in record.chunks(8).enumerate() {
            store.append(8 * index, piece)?;
        }
        store.commit(store::checksum(record))
    }

    fn holds(&mut self, record: &[u8]) -> bool {
        Store::new(self).load() == Ok(record)
    }
}

impl Flash for &mut Chip {
    fn read(&self, slot: Slot) -> &[u8] {
        &self.slots[slot as usize]
    }

    fn erase(&mut self, slot: Slot) {
        for index in 0..SLOT {
            self.slots[slot as usize][index] |= self.reach();
        }
        self.power -= 1;
    }

    fn write(&mut self, slot: Slot, offset: usize, word: [u8; 4]) {
        for (index, byte) in (offset..).zip(word) {
            assert!(self.power <= 0 || self.slots[slot as usize][index] == ERASED, "not erased");
            self.slots[slot as usize][index] &= byte | !self.reach();
        }
        self.power -= 1;
    }
}

/// Every state in which a power cut can leave `chip` while it is updated to `record`.
fn after_each_cut(chip: &Chip, record: &[u8], seed: u64, mut check: impl FnMut(&mut Chip, i32)) {
    for cut in 0.. {
        let mut chip = Chip { power: cut, tear: seeded(seed), ..chip.clone() };
        let _ = chip.update(record);
        let finished = chip.power >= 0;
        chip.power = i32::MAX;
        check(&mut chip, cut);
        if finished {
            return assert!(chip.holds(record) && cut > 8);
        }
    }
}

fn a_power_cut_leaves_the_old_or_the_new_record() {
    for seed in 0..24 {
        let slot = [Slot::First, Slot::Second][seed as usize % 2];
        let sequence = [0, u32::MAX - 1, u32::MAX][seed as usize % 3];
        after_each_cut(&Chip::holding(slot, sequence, OLD), NEW, seed, |chip, cut| {
            assert!(chip.holds(OLD) || chip.holds(NEW), "seed {seed}, cut {cut}");
        });
    }
}

fn so_does_a_second_cut_in_the_next_update() {
    const THIRD: &[u8] = b"the third record";
    for seed in 0..4 {
        after_each_cut(&Chip::holding(Slot::First, u32::MAX, OLD), NEW, seed, |chip, first| {
            let before = if chip.holds(OLD) { OLD } else { NEW };
            after_each_cut(chip, THIRD, seed + 100, |chip, second| {
                assert!(chip.holds(before) || chip.holds(THIRD), "seed {seed}, {first}, {second}");
            });
        });
    }
}

fn a_cut_in_the_first_update_leaves_the_record_or_an_error() {
    after_each_cut(&Chip::blank(), NEW, 1, |chip, cut| {
        assert!(Store::new(chip).load().ok().is_none_or(|record| record == NEW), "cut {cut}");
    });
}

/// A start, which the power may cut short. Only one that ends gets to use its epoch.
fn start(chip: &mut Chip, power: i32, noise: u32) -> Option<u32> {
    chip.power = power;
    let epoch = Store::new(&mut *chip).count_start(noise).ok().filter(|_| chip.power >= 0);
    chip.power = i32::MAX;
    epoch
}

fn no_power_cut_brings_an_epoch_back_or_loses_the_record() {
    // OLD leaves room for four marks, so twelve starts move it twice. A move takes 10 operations.
    for (seed, sequence) in [(0, 0), (1, 7), (2, u32::MAX - 6)] {
        let mut chip = Chip { tear: seeded(seed), ..Chip::holding(Slot::First, sequence, OLD) };
        let mut last = sequence;
        for count in 0..12 {
            let rises = |from: u32, to: u32| to.wrapping_sub(from).cast_signed() > 0;
            for cut in 0..=10 {
                let mut chip = Chip { tear: seeded(seed + 3 * cut as u64), ..chip.clone() };
                let used = start(&mut chip, cut, 40).unwrap_or(last);
                let next = start(&mut chip, i32::MAX, 40).unwrap();
                assert!(rises(last, next) && rises(used, next), "seed {seed}, {count}, cut {cut}");
                assert!(chip.holds(OLD), "seed {seed}, start {count}, cut {cut}");
            }
            let epoch = start(&mut chip, i32::MAX, 40).unwrap();
            assert!(rises(last, epoch), "seed {seed}, start {count}");
            last = epoch;
        }
    }
}

fn the_epoch_outlasts_an_update_and_a_record_that_fills_its_slot() {
    let mut chip = Chip::holding(Slot::First, 7, OLD);
    assert_eq!([(); 3].map(|()| start(&mut chip, i32::MAX, 0)), [Some(8), Some(9), Some(10)]);
    chip.update(&[1; SLOT - HEADER]).unwrap();
    assert_eq!([(); 2].map(|()| start(&mut chip, i32::MAX, 0)), [Some(12), Some(13)]);
}

fn a_file_that_is_flashed_twice_starts_at_other_epochs() {
    let first = |noise| start(&mut Chip::holding(Slot::First, 0, OLD), i32::MAX, noise);
    assert_eq!([first(400), first(u32::MAX)], [Some(101), Some(1 << 30)]);
}

fn flash_that_takes_no_mark_gives_no_epoch() {
    let mut worn = Chip { power: -1, ..Chip::holding(Slot::First, 7, OLD) };
    assert_eq!(Store::new(&mut worn).count_start(0), Err(StoreError::Damaged));
}

fn an_update_erases_the_old_record() {
    let mut chip = Chip::holding(Slot::First, 0, OLD);
    chip.update(NEW).unwrap();
    assert_eq!(chip.slots[0], [ERASED; SLOT]);
}

fn any_flipped_bit_is_noticed() {
    for bit in 0..8 * (HEADER + OLD.len()) {
        let mut chip = Chip::holding(Slot::Second, 7, OLD);
        chip.slots[1][bit / 8] ^= 1 << (bit % 8);
        let expected = match bit / 8 {
            3 => StoreError::Version(chip.slots[1][3]),
            _ => StoreError::Damaged,
        };
        assert_eq!(Store::new(&mut chip).load(), Err(expected), "bit {bit}");
    }
}

fn a_bad_upload_changes_nothing() {
    assert_eq!(Store::new(&mut Chip::blank()).load(), Err(StoreError::Missing));
    let mut chip = Chip::holding(Slot::First, 0, OLD);
    assert_eq!(chip.update(&[0; 33]), Err(StoreError::TooLarge { capacity: 32 }));
    let mut store = Store::new(&mut chip);
    assert_eq!(store.commit(0), Err(StoreError::OutOfOrder));
    store.append(0, b"four").unwrap();
    assert_eq!(store.commit(store::checksum(b"five")), Err(StoreError::Damaged));
    assert_eq!(store.append(8, b"late"), Err(StoreError::OutOfOrder));
    assert_eq!(store.append(usize::MAX, b"far"), Err(StoreError::OutOfOrder));
    assert!(chip.holds(OLD));
}

fn the_format_is_pinned() {
    let mut chip = Chip::blank();
    chip.update(b"hello").unwrap();
    // The checksum is zlib's crc32 of the eight bytes before it and the record.
    assert_eq!(chip.slots[0][..22], *b"pxm\x01\0\0\0\0\x05\0\0\0\x56\x52\xd1\xb5hello\xff");
}

suite![
    a_power_cut_leaves_the_old_or_the_new_record,
    so_does_a_second_cut_in_the_next_update,
    a_cut_in_the_first_update_leaves_the_record_or_an_error,
    no_power_cut_brings_an_epoch_back_or_loses_the_record,
    the_epoch_outlasts_an_update_and_a_record_that_fills_its_slot,
    a_file_that_is_flashed_twice_starts_at_other_epochs,
    flash_that_takes_no_mark_gives_no_epoch,
    an_update_erases_the_old_record,
    any_flipped_bit_is_noticed,
    a_bad_upload_changes_nothing,
    the_format_is_pinned
];

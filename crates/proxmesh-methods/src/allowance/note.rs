//! The message that a node broadcasts in every round.
//!
//! It is encoded by postcard, and each three bytes go as one whole number, which every exact
//! format carries unchanged. Times are in milliseconds.

use proxmesh_math::Real;
use serde::{Deserialize, Serialize};

/// The most values in a note, which then fits in one sealed frame.
pub(super) const MOST_VALUES: usize = 21;
const MOST_BYTES: usize = 3 * MOST_VALUES;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Note {
    pub sender: u32,
    /// The sender's own clock, from a random start, for an [`Echo`].
    pub stamp: u64,
    /// The name of its timeline.
    pub timeline: u64,
    /// The least that the timeline showed. The lease after that time is the one that is traded.
    pub earliest: u64,
    /// How long before that the founder was last known to be there.
    pub age: u32,
    /// Its distance from the founder, and its neighbour on the way there.
    pub hops: u8,
    pub parent: Option<u32>,
    /// `None` if it takes no part in the traded lease.
    pub position: Option<Position>,
    pub echo: Option<Echo>,
    pub gifts: [Option<Gift>; 3],
}

/// How the sender and the nodes below it stand in the traded lease.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Position {
    pub price: f32,
    /// How many they are.
    pub nodes: u32,
    /// Whether they want anything. Their bids then follow, for the parent.
    pub has_bids: bool,
    /// The units that should flow to them from the parent, on balance.
    pub need: i32,
    /// The parent's total that has arrived, and need not be repeated.
    pub received: u32,
}

/// The most that the timeline showed when a neighbour's stamp came, and so when it was made.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Echo {
    pub to: u32,
    pub stamp: u64,
    pub latest: u64,
}

/// All the units of the traded lease that the sender has given to one neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Gift {
    pub to: u32,
    pub total: u32,
}

impl Note {
    /// The number of the lease that its position and its gifts are for. Leases last `lease` µs.
    pub fn traded_lease(&self, lease: u64) -> u64 {
        self.earliest / (lease / 1000) + 1
    }

    /// Writes as much of it as fits, and returns the number of values. The last gifts go first.
    pub fn encode<T: Real>(mut self, values: &mut [T]) -> Option<usize> {
        let mut bytes = [0; MOST_BYTES];
        let len = loop {
            if let Ok(used) = postcard::to_slice(&self, &mut bytes) {
                break used.len().div_ceil(3);
            }
            bytes.fill(0);
            if self.gifts.iter_mut().rev().find_map(Option::take).is_none() {
                self.position.take()?;
            }
        };
        for (value, &[a, b, c]) in values.iter_mut().zip(bytes.as_chunks().0).take(len) {
            *value = T::of_i32(i32::from_le_bytes([a, b, c, 0]));
        }
        Some(len)
    }

    /// `None` unless `values` are a whole note.
    pub fn decode<T: Real>(values: &[T]) -> Option<Self> {
        let mut bytes = [0; MOST_BYTES];
        let bytes = bytes.get_mut(..3 * values.len())?;
        for (chunk, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            let [a, b, c, _] = value.to_i32().to_le_bytes();
            (T::of_i32(i32::from_le_bytes([a, b, c, 0])) == value).then_some(())?;
            *chunk = [a, b, c];
        }
        postcard::from_bytes(bytes).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOTE: Note = Note {
        sender: 7,
        stamp: 300,
        timeline: 9,
        earliest: 1000,
        age: 2,
        hops: 1,
        parent: Some(3),
        position: Some(Position { price: 1.0, nodes: 2, has_bids: true, need: -1, received: 5 }),
        echo: Some(Echo { to: 8, stamp: 4, latest: 6 }),
        gifts: [Some(Gift { to: 3, total: 100 }), None, None],
    };

    #[test]
    fn a_note_has_these_values_and_no_part_of_them_is_one() {
        let expected = [
            0x02ac07, 0x07e809, 0x010102, 0x000103, 0x3f8000, 0x010102, 0x080105, 0x010604,
            0x006403, 0x000000,
        ]
        .map(f32::of_i32);
        let mut values = [0.0; MOST_VALUES];
        assert_eq!(NOTE.encode(&mut values), Some(expected.len()));
        assert_eq!(values[..expected.len()], expected);
        assert_eq!(Note::decode(&expected), Some(NOTE));
        for len in 0..expected.len() {
            assert_eq!(Note::decode(&expected[..len]), None);
        }
        assert_eq!(Note::decode(&expected.map(|value| value + 0.5)), None);
    }

    #[test]
    fn the_largest_ids_leave_room_for_a_gift_after_ten_years() {
        let (id, random, time) = (u32::MAX, (1 << 48) - 1, 10 * 365 * 86_400_000);
        let position = NOTE.position.map(|at| Position { need: 1 << 22, received: 1 << 22, ..at });
        let note = Note {
            sender: id,
            stamp: random,
            timeline: random,
            earliest: time,
            parent: Some(id),
            position,
            echo: None,
            gifts: [Some(Gift { to: id, total: 1 << 22 }); 3],
            ..NOTE
        };
        let mut values = [0.0f32; MOST_VALUES];
        let heard = note.encode(&mut values).and_then(|len| Note::decode(&values[..len]));
        assert_eq!(heard.map(|it| (it.gifts[0], it.position)), Some((note.gifts[0], position)));
    }
}

//! Packets on a serial line.

use proxmesh_wire::serial::{Decoder, encode, encoded_size};

/// How many packets in `line` are `payload`, and how many are refused.
fn received(line: impl IntoIterator<Item = u8>, payload: &[u8]) -> [usize; 2] {
    let (mut decoder, mut counts) = (Decoder::<{ encoded_size(300) }>::new(), [0; 2]);
    for byte in line {
        match decoder.push(byte) {
            Some(Ok(packet)) => {
                assert_eq!(packet, payload);
                counts[0] += 1;
            }
            Some(Err(_)) => counts[1] += 1,
            None => {}
        }
    }
    counts
}

fn the_documented_packet_has_its_literal_bytes() {
    assert_eq!(encode(&[1, 2], &mut [9; 16]), Some(&[0, 7, 1, 2, 0x92, 0x42, 0xcc, 0xb6, 0][..]));
}

fn payloads_of_any_length_come_through() {
    for byte in [0, 1] {
        for length in [0, 1, 125, 249, 250, 251, 254, 300] {
            let (payload, mut line) = (&[byte; 300][..length], [0; encoded_size(300)]);
            let line = encode(payload, &mut line[..encoded_size(length)]).unwrap();
            assert_eq!(received(line.iter().copied(), payload), [1, 0], "{length}");
        }
    }
}

fn any_flipped_bit_loses_that_packet_and_not_the_next() {
    let (payload, mut line) = ([3, 0, 200, 0, 0, 17], [0; 16]);
    let line = encode(&payload, &mut line).unwrap();
    for bit in 8..8 * (line.len() - 1) {
        let damaged =
            line.iter().enumerate().map(|(k, &byte)| byte ^ u8::from(k == bit / 8) << (bit % 8));
        let [good, bad] = received(damaged.chain(line.iter().copied()), &payload);
        assert!(good == 1 && bad >= 1, "bit {bit}");
    }
}

fn endless_noise_is_one_refused_packet() {
    let mut line = [0; 16];
    let line = encode(&[5], &mut line).unwrap();
    assert_eq!(
        received(core::iter::repeat_n(0x55, 1000).chain(line.iter().copied()), &[5]),
        [1, 1]
    );
}

suite![
    the_documented_packet_has_its_literal_bytes,
    payloads_of_any_length_come_through,
    any_flipped_bit_loses_that_packet_and_not_the_next,
    endless_noise_is_one_refused_packet,
];

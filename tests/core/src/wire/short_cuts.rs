//! The codec's short cuts against `docs/wire.md` taken word for word, with postcard for each field.

use proxmesh_math::random::below;
use proxmesh_math::vector::largest;
use proxmesh_wire::{
    Body, Clock, Compact, Format, Fragment, Frame, FrameBuilder, Header, Outgoing, Section, Usual,
};

use crate::support::{draw, seeded};

const FORMATS: [Format; 4] = [Format::F64, Format::F32, Format::I16, Format::I8];
const NUMBERS: [u32; 8] = [0, 1, 2, 3, 127, 128, 300, u32::MAX];

/// The tag, offset and count of each fragment for one node, and its first value.
type Taken = heapless::Vec<(u32, u32, usize, f64), 16>;

fn read_plainly(mut bytes: &[u8], id: u32) -> Option<Taken> {
    let mut taken = Taken::new();
    while let Some(&first) = bytes.first() {
        let (section, rest) = postcard::take_from_bytes(bytes).ok().filter(|_| first < 4)?;
        if let Section::Beacon(beacon) = section {
            let mut entries = beacon.entries.0;
            while !entries.is_empty() {
                entries = postcard::take_from_bytes::<(u32, u8)>(entries).ok()?.1;
            }
        } else if let Section::Values(_) = section {
            read_fragments(&bytes[1..], id, &mut taken)?;
        }
        bytes = rest;
    }
    Some(taken)
}

fn read_fragments(section: &[u8], id: u32, taken: &mut Taken) -> Option<()> {
    let (kind, tag, offset, count, mut bytes): (u8, _, _, u8, &[u8]) =
        postcard::from_bytes(section).ok()?;
    (kind < 8 && count > 0).then_some(())?;
    while !bytes.is_empty() {
        let (mut to, mut spacing, mut first) = (id, 1.0, None);
        if kind >= 4 {
            (to, bytes) = postcard::take_from_bytes(bytes).ok()?;
        }
        if kind % 4 >= 2 {
            let exponent =
                Some(*bytes.split_off_first()? as i8).filter(|e| (-126..=112).contains(e));
            spacing = libm::exp2(exponent?.into());
        }
        for _ in 0..count {
            let value = match *bytes.split_off(..8 >> (kind % 4))? {
                [a] => f64::from(a as i8),
                [a, b] => i16::from_le_bytes([a, b]).into(),
                [a, b, c, d] => f32::from_le_bytes([a, b, c, d]).into(),
                ref eight => f64::from_le_bytes(eight.try_into().unwrap()),
            };
            first.get_or_insert(value.is_finite().then_some(spacing * value)?);
        }
        if to == id {
            taken.push((tag, offset, count.into(), first?)).unwrap();
        }
    }
    Some(())
}

fn describe(fragment: Fragment<'_>) -> (u32, u32, usize, f64) {
    let mut first = [0.0];
    fragment.values.decode(&mut first);
    (fragment.tag, fragment.offset, fragment.values.count(), first[0])
}

/// Changes one byte, often to a value at the edge of some field's range.
fn damage(bytes: &mut [u8], pick: &mut impl FnMut(usize) -> usize) {
    if let Some(byte) = bytes.get_mut(pick(bytes.len())) {
        *byte = [0, 0x71, 0x7f, 0x81, 0xff, *byte ^ 1 << pick(8)][pick(6)];
    }
}

fn whole_and_damaged_frames_are_read_as_the_specification_says() {
    let (mut accepted, mut refused, mut usual) = (0, 0, 0);
    for seed in 0..600 {
        let (rng, mut frame) = (&mut seeded(seed), Frame::new());
        let values = draw::<f32, 3>(rng);
        let mut pick = |choices: usize| below(rng, choices as u32) as usize;
        let numbers = &NUMBERS[..if seed % 2 == 0 { 5 } else { 8 }];
        let header = Header { network: 7, sender: NUMBERS[pick(8)], sequence: 0x1234 };
        let mut builder = FrameBuilder::new(&mut frame, header, 0);
        let clock = (pick(2) == 0).then(|| Clock { round: NUMBERS[pick(8)], phase: 9 });
        clock.into_iter().for_each(|clock| assert!(builder.section(&Section::Clock(clock))));
        for _ in 0..=pick(3) / 2 {
            let [tag, offset] = [(); 2].map(|()| numbers[pick(numbers.len())]);
            let (format, scale) = (FORMATS[pick(4)], [0.0, 1.0, 1.0, 1e30][pick(4)]);
            let values = &values.map(|value| scale * value)[pick(3)..];
            for _ in 0..pick(5) {
                let to = numbers.get(pick(numbers.len() + 1)).copied();
                builder.values(Outgoing { to, tag, offset, format, values }).unwrap();
            }
        }
        let (heard, sections) = Header::parse(&frame).unwrap();
        assert_eq!(heard, header, "seed {seed}");
        assert!(Usual::parse(sections, 0).is_none_or(|usual| usual.clock == clock), "seed {seed}");
        assert_eq!(postcard::take_from_bytes(&frame[1..]), Ok((header, sections)), "seed {seed}");

        let mut bytes = Frame::from_slice(sections).unwrap();
        for _ in 0..4 {
            let id = numbers[pick(numbers.len())];
            let taken = Body::parse(&bytes).ok().map(|body| {
                let fragments = body.filter_map(Section::values).flatten();
                fragments.filter(|it| it.to.is_none_or(|to| to == id)).map(describe).collect()
            });
            assert_eq!(taken, read_plainly(&bytes, id), "seed {seed}");
            if let Some(Usual { fragment, .. }) = Usual::parse(&bytes, id) {
                assert_eq!(
                    taken,
                    Some(fragment.map(describe).into_iter().collect()),
                    "seed {seed}"
                );
                usual += 1;
            }
            *if taken.is_some() { &mut accepted } else { &mut refused } += 1;
            damage(&mut bytes, &mut pick);
        }
    }
    assert!(accepted > 400 && refused > 400 && usual > 200, "{accepted}, {refused}, {usual}");
}

fn integers_are_rounded_as_the_specification_says() {
    let rng = &mut seeded(1);
    for (format, most) in [(Format::I16, 32_767), (Format::I8, 127)] {
        let top = most as f32;
        for edge in [0.0, 0.5, 1.0, 1.5, 2.5, top - 0.5, top, top + 0.5, top + 0.75] {
            for near in [edge.next_down(), edge, edge.next_up()] {
                let [a, b] = draw::<f32, 2>(rng).map(|value| value.clamp(-1.0, 1.0) * top);
                let (sent, mut frame) = ([near, -near, a, b, 0.75 * top], Frame::new());
                assert!(largest(&sent) < top + 1.0, "the spacing is 1");
                let message = Outgoing { to: None, tag: 0, offset: 0, format, values: &sent };
                let header = Header { network: 0, sender: 0, sequence: 0 };
                FrameBuilder::new(&mut frame, header, 0).values(message).unwrap();
                let mut heard = [0.0f32; 5];
                Usual::parse(&frame[6..], 0).unwrap().fragment.unwrap().values.decode(&mut heard);
                let nearest = |value: f32| {
                    ((value + 0.5f32.copysign(value)) as i32).clamp(-most, most) as f32
                };
                assert_eq!(heard, sent.map(nearest), "{format}");
            }
        }
    }
}

fn compact_frames_are_written_and_read_like_any_other() {
    let (mut joined, mut read) = (0, 0);
    for seed in 0..400 {
        let (rng, [mut frame, mut twin]) = (&mut seeded(seed), [Frame::new(), Frame::new()]);
        let values = draw::<f32, 6>(rng);
        let mut pick = |choices: usize| below(rng, choices as u32) as usize;
        let (count, reserved) = (1 + pick(6), pick(80));
        let header = Header { network: 7, sender: NUMBERS[pick(6)], sequence: 0x1234 };
        let mut builder = FrameBuilder::new(&mut frame, header, reserved);
        let mut plain = FrameBuilder::new(&mut twin, header, reserved);
        for to in 0..pick(10) as u32 {
            let mut values = values;
            let mut message =
                Outgoing { to: Some(to), tag: 3, offset: 0, format: Format::I16, values: &[] };
            let mut count = count;
            match pick(60) {
                0 => message.to = [None, Some(0), Some(128)][pick(3)],
                1 => message.tag = NUMBERS[pick(8)],
                2 => message.offset = 1,
                3 => message.format = FORMATS[pick(4)],
                4 => count = pick(6),
                5 => values[0] = [1e30, f32::NAN][pick(2)],
                _ => {}
            }
            message.values = &values[..count];
            let has_joined = builder.join(message);
            joined += usize::from(has_joined);
            let written = if has_joined { Ok(count) } else { builder.values(message) };
            assert_eq!(written, plain.values(message), "seed {seed}");
        }
        assert_eq!(frame, twin, "seed {seed}");

        for _ in 0..6 {
            let id = pick(6) as u32;
            if let Some(Compact { header, fragment }) = Compact::parse(&frame, id, count) {
                let (plain_header, sections) = Header::parse(&frame).unwrap();
                let taken = fragment.map(describe).into_iter().collect();
                assert_eq!(
                    (header, Some(taken)),
                    (plain_header, read_plainly(sections, id)),
                    "seed {seed}"
                );
                read += 1;
            }
            damage(&mut frame, &mut pick);
        }
    }
    assert!(joined > 600 && read > 400, "{joined} joined, {read} read");
}

suite![
    compact_frames_are_written_and_read_like_any_other,
    whole_and_damaged_frames_are_read_as_the_specification_says,
    integers_are_rounded_as_the_specification_says,
];

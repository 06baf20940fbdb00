//! Gives a node arbitrary frames, between its own steps.
//!
//! An input is two bytes that pick a configuration from the folder `PROXMESH_CONFIGURATIONS`, and
//! then frames, each after its length. A secure node also gets each frame sealed with its own key,
//! so that the fuzzer reaches what lies behind the tag.
#![no_main]

use std::sync::LazyLock;
use std::{env, fs};

use proxmesh_board::Installation;
use proxmesh_fuzz::{advance, start};
use proxmesh_node::Config;
use proxmesh_wire::secure::{self, Session, Stamp};
use proxmesh_wire::{Frame, MAX_FRAME, serial};

static RECORDS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let folder = env::var_os("PROXMESH_CONFIGURATIONS").expect("`cargo xtask fuzz` sets it");
    let read =
        |number: usize| fs::read(std::path::Path::new(&folder).join(number.to_string())).ok();
    (0..).map_while(read).collect()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut line = serial::Decoder::<{ serial::encoded_size(MAX_FRAME) }>::new();
    input.iter().for_each(|&byte| _ = line.push(byte));

    let Some((&choice, mut rest)) = input.split_first_chunk() else { return };
    let record = &RECORDS[usize::from(u16::from_le_bytes(choice)) % RECORDS.len()];
    let config = Config::decode(Installation::decode(record).unwrap().config).unwrap();
    let Some(mut node) = start(&config) else { return };
    for count in 0.. {
        let Some((&length, bytes)) = rest.split_first() else { break };
        let frame;
        (frame, rest) = bytes.split_at(bytes.len().min(length.into()));
        let now = advance(&mut node);
        node.receive(now, frame);
        if let (Some(credentials), Ok(mut frame)) = (config.credentials, Frame::from_slice(frame))
            && secure::seal(&mut frame, &credentials.key, Stamp::new(Session([0; 5]), count))
                .is_ok()
        {
            node.receive(now, &frame);
        }
    }
    advance(&mut node);
});

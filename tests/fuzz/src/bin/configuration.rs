//! Reads arbitrary bytes as flash, as a console request and as a stored record, and runs the node
//! that the record describes.
#![no_main]

use proxmesh_board::Installation;
use proxmesh_board::console::{self, Request};
use proxmesh_board::store::{Flash, Slot, Store};
use proxmesh_fuzz::{advance, start};
use proxmesh_node::Config;

struct ReadOnly<'a>(&'a [u8]);

impl Flash for ReadOnly<'_> {
    fn read(&self, slot: Slot) -> &[u8] {
        let length = self.0.len() / 8 * 4;
        &self.0[slot as usize * length..][..length]
    }

    fn erase(&mut self, _: Slot) {}

    fn write(&mut self, _: Slot, _: usize, _: [u8; 4]) {}
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = Store::new(ReadOnly(input)).load();
    _ = console::decode::<Request<'_>>(input);

    let config = Installation::decode(input).and_then(|record| Config::decode(record.config));
    let Some(mut node) = config.ok().as_ref().and_then(start) else { return };
    node.begin_sample(0.0);
    (1..8).for_each(|length| _ = node.observe(&[1.0; 8][..length]));
    (0..6).for_each(|_| _ = advance(&mut node));
});

//! The board's writing on its serial port.

use embedded_io::Write;
use proxmesh_board::console::{self, Kind, LINE, PACKET, Reply};
use serde::Serialize;

// Not inlined, so that the buffers are on the stack only while they are in use.
#[inline(never)]
fn send(serial: &mut impl Write, kind: Kind, value: &impl Serialize) {
    if let Some(line) = console::encode(kind, value, &mut [0; PACKET], &mut [0; LINE]) {
        // A port that fails loses the packet, as a bad line would.
        let _ = serial.write_all(line);
    }
}

pub fn reply(serial: &mut impl Write, reply: &Reply<'_>) {
    send(serial, Kind::Reply, reply);
}

pub fn frame(serial: &mut impl Write, frame: &[u8]) {
    send(serial, Kind::Frame, &frame);
}

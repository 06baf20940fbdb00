//! What the main loop needs from a board.

use embedded_io::{Read, ReadReady, Write};
use proxmesh_board::Channel;

/// A serial port at [`BAUD`](proxmesh_board::console::BAUD), 8N1, with no flow control.
pub trait Serial: Read + ReadReady + Write {}

impl<S: Read + ReadReady + Write> Serial for S {}

/// A clock, a serial port, a thermometer, and perhaps a radio and a watchdog.
pub trait Board {
    /// Its name, as the host shows it.
    const NAME: &str;
    /// Without a radio, frames travel over the serial port.
    const HAS_RADIO: bool = false;

    /// The port that the console is on.
    fn serial(&mut self) -> &mut impl Serial;

    /// Microseconds since reset. The loop asks at least once a second.
    fn now(&mut self) -> u64;

    /// Stops the core for 1 to 1,000,000 microseconds, or until a byte or a frame arrives.
    /// It may return sooner.
    fn sleep(&mut self, microseconds: u32);

    /// Degrees Celsius, or nothing if the sensor does not answer.
    fn temperature(&mut self) -> Option<f32>;

    /// A number from the chip's random number generator, if it has one.
    fn noise(&mut self) -> u32 {
        0
    }

    /// Shows that the loop is still turning.
    fn feed_watchdog(&mut self) {}

    /// Moves the radio to `channel`.
    fn tune(&mut self, _channel: Channel) {}

    /// Sends a frame on the radio.
    fn broadcast(&mut self, _frame: &[u8]) {}

    /// Hands over the oldest frame that the radio heard, if there is one: `None` if it failed its
    /// checksum.
    fn hear(&mut self, _receive: impl FnOnce(Option<&[u8]>)) {}
}

//! Real firmware: under QEMU in lock-step with the simulator, or on a board at a serial port.

mod console;
mod emulator;
mod installation;
mod lock_step;
mod look;
mod packets;
mod port;

pub use console::{Console, Fault, Identity};
pub use emulator::Emulator;
pub(crate) use installation::Installer;
pub(crate) use lock_step::Firmware;
pub(crate) use look::Look;
pub(crate) use packets::read_packets;
pub(crate) use port::Port;

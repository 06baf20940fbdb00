//! The boards, and what differs between them at build time.

use std::fmt;

use clap::ValueEnum;

const CORTEX_M0: &str = "thumbv6m-none-eabi";
const CORTEX_M4F: &str = "thumbv7em-none-eabihf";

/// Every Rust target that a board needs.
pub const TARGETS: [&str; 2] = [CORTEX_M0, CORTEX_M4F];

/// A board that the firmware runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Board {
    /// Arm's Cortex-M4F board, as QEMU models it.
    Mps2An386,
    /// BBC micro:bit v1: nRF51822, Cortex-M0.
    Microbit,
    /// Nordic's nRF52840 DK: Cortex-M4F with an IEEE 802.15.4 radio.
    Nrf52840,
}

impl Board {
    /// The boards that QEMU models.
    pub const EMULATED: [Self; 2] = [Self::Mps2An386, Self::Microbit];

    /// Its name on the command line, as a cargo feature, and as a QEMU machine.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mps2An386 => "mps2-an386",
            Self::Microbit => "microbit",
            Self::Nrf52840 => "nrf52840",
        }
    }

    /// Its chip's name in probe-rs, if that can flash it.
    pub fn chip(self) -> Option<&'static str> {
        match self {
            Self::Mps2An386 => None,
            Self::Microbit => Some("nRF51822_xxAA"),
            Self::Nrf52840 => Some("nRF52840_xxAA"),
        }
    }

    /// Its Rust target.
    pub fn target(self) -> &'static str {
        match self {
            Self::Microbit => CORTEX_M0,
            Self::Mps2An386 | Self::Nrf52840 => CORTEX_M4F,
        }
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

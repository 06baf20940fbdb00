//! What the nRF52840 and nRF52833 boards share: every driver. A board's own file is its [`Wiring`].

mod clock;
mod ecb;
mod i2c;
mod radio;
mod rtc;
mod sensors;
mod uart;

use core::ops::Range;

use embassy_nrf::config::{Config, LfclkSource};
use embassy_nrf::gpio::{AnyPin, Level, Output, OutputDrive};
use embassy_nrf::mode::Blocking;
use embassy_nrf::nvmc::Nvmc;
use embassy_nrf::rng::Rng;
use embassy_nrf::wdt::{self, HaltConfig, Watchdog, WatchdogHandle};
use embassy_nrf::{Peri, pac};
use embedded_storage::nor_flash::NorFlash;
use proxmesh::node::Timing;
use proxmesh_runtime::{Board, Flash, Hardware, Micros, Radio, Serial, Stack};

use self::clock::Calibration;
pub use self::clock::Delay;
pub use self::i2c::I2c;
pub use self::sensors::Sensors;
use self::uart::ConsoleUart;
use super::memory::{self, Programmer, StoreFlash};
use super::wiring::ThisBoard;

/// 8 s at 32,768 Hz. The main loop sleeps for a second at most.
const WATCHDOG_TICKS: u32 = 8 * 32_768;

/// A pin by its port and number: `Pin(1, 8)` is P1.08.
#[derive(Clone, Copy)]
pub struct Pin(pub u8, pub u8);

impl Pin {
    const fn number(self) -> u8 {
        32 * self.0 + self.1
    }

    fn take(self) -> Peri<'static, AnyPin> {
        // SAFETY: a wiring names each pin once, and the driver that it is for uses it alone.
        unsafe { AnyPin::steal(self.number()) }
    }
}

/// All that differs between boards.
pub trait Wiring {
    /// As the host shows it.
    const NAME: &str;
    /// The console's pins.
    const TRANSMIT: Pin;
    const RECEIVE: Pin;
    /// The pins of the sensor's I2C bus.
    const SDA: Pin;
    const SCL: Pin;
    /// The LED's cathode.
    const LED: Pin;
    /// Its anode, if that is on a pin too.
    const LED_ANODE: Option<Pin> = None;
    /// Without a 32.768 kHz crystal the chip keeps time by its RC oscillator.
    const HAS_SLOW_CRYSTAL: bool;
    /// Whether the DC/DC converter's inductors are fitted. Without them, switching it on stops the chip.
    const HAS_INDUCTORS: bool;
}

struct Nrf52 {
    uart: ConsoleUart,
    noise: Rng<'static, Blocking>,
    watchdog: WatchdogHandle,
    led: Output<'static>,
    calibration: Option<Calibration>,
}

/// Sets the chip up. The fast crystal stays off until a driver asks for it.
pub fn start() -> Hardware<impl Board, impl Flash, impl Radio, Sensors> {
    let mut config = Config::default();
    config.lfclk_source = if ThisBoard::HAS_SLOW_CRYSTAL {
        LfclkSource::ExternalXtal
    } else {
        LfclkSource::InternalRC
    };
    config.dcdc.reg1 = ThisBoard::HAS_INDUCTORS;
    let chip = embassy_nrf::init(config);
    pac::NVMC.icachecnf().write(|w| w.set_cacheen(true));

    let mut timeout = wdt::Config::default();
    timeout.timeout_ticks = WATCHDOG_TICKS;
    timeout.action_during_debug_halt = HaltConfig::Pause;
    let Ok((_, [watchdog])) = Watchdog::try_new(chip.WDT, timeout) else {
        // Earlier firmware left it running with other settings. Its timeout resets the chip.
        loop {
            cortex_m::asm::wfi();
        }
    };

    clock::start();
    rtc::start(chip.RTC1);
    let noise = Rng::new_blocking(chip.RNG);
    noise.set_bias_correction(true);
    let high = |pin: Pin| Output::new(pin.take(), Level::High, OutputDrive::Standard);
    if let Some(anode) = ThisBoard::LED_ANODE {
        high(anode).persist();
    }
    let board = Nrf52 {
        uart: ConsoleUart::new(ThisBoard::TRANSMIT, ThisBoard::RECEIVE),
        noise,
        watchdog,
        led: high(ThisBoard::LED),
        calibration: (!ThisBoard::HAS_SLOW_CRYSTAL).then(Calibration::default),
    };
    Hardware {
        board,
        flash: StoreFlash(Nvmc::new(chip.NVMC)),
        radio: radio::Ieee802154::new(chip.RADIO),
        sensor: Sensors::new(I2c::new(chip.TWISPI0, ThisBoard::SDA, ThisBoard::SCL)),
    }
}

impl Board for Nrf52 {
    const NAME: &str = ThisBoard::NAME;
    const TIMING: Timing =
        if ThisBoard::HAS_SLOW_CRYSTAL { Timing::CRYSTAL } else { Timing::CALIBRATED_RC };

    type Aes = ecb::Ecb;

    fn serial(&mut self) -> &mut impl Serial {
        &mut self.uart
    }

    fn now(&mut self) -> Micros {
        clock::now()
    }

    fn sleep_until(&mut self, time: Micros) {
        let now = clock::now();
        self.uart.keep_up(now);
        self.calibration.iter_mut().for_each(|calibration| calibration.keep_up(now));
        clock::sleep_until(time, || self.uart.needs_attention() || radio::has_frame());
    }

    fn stack(&self) -> Stack {
        memory::stack()
    }

    fn noise(&mut self) -> u32 {
        self.noise.blocking_next_u32()
    }

    fn feed_watchdog(&mut self) {
        self.watchdog.pet();
    }

    fn light(&mut self, is_on: bool) {
        self.led.set_level((!is_on).into());
    }

    fn let_serial_rest(&mut self, may_rest: bool) {
        self.uart.may_rest = may_rest;
    }
}

// The driver refuses only addresses that are unaligned or out of range, and the store reads back.
impl Programmer for Nvmc<'_> {
    fn erase(&mut self, addresses: Range<usize>) {
        let _ = NorFlash::erase(self, addresses.start as u32, addresses.end as u32);
    }

    fn write(&mut self, address: usize, word: [u8; 4]) {
        let _ = NorFlash::write(self, address as u32, &word);
    }
}

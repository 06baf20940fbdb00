//! Nordic nRF52840 DK (Cortex-M4F): its radio, USB serial port, on-chip thermometer and watchdog.
//!
//! This is compiled and linted, and has not run on hardware.

mod blocking;
mod radio;

use core::ops::Range;

use cortex_m::singleton;
use defmt::unwrap;
use embassy_futures::select::select3;
use embassy_nrf::buffered_uarte::{self, BufferedUarte};
use embassy_nrf::config::{Config, HfclkSource, LfclkSource};
use embassy_nrf::mode::Blocking;
use embassy_nrf::nvmc::Nvmc;
use embassy_nrf::peripherals::{RADIO, UARTE0};
use embassy_nrf::radio::ieee802154::{Packet, Radio};
use embassy_nrf::rng::Rng;
use embassy_nrf::temp::{self, Temp};
use embassy_nrf::wdt::{self, HaltConfig, Watchdog, WatchdogHandle};
use embassy_nrf::{bind_interrupts, uarte};
use embassy_time::{Instant, Timer};
use embedded_storage::nor_flash::NorFlash;
use proxmesh_board::Channel;

use self::blocking::{Usb, wait};
use self::radio::{HEARD, ORDERS, Order};
use super::memory::{Programmer, StoreFlash};
use crate::board::{Board, Serial};

/// 8 s at 32,768 Hz. The main loop sleeps for a second at most.
const WATCHDOG_TICKS: u32 = 8 * 32_768;

bind_interrupts!(struct Interrupts {
    RADIO => embassy_nrf::radio::InterruptHandler<RADIO>;
    TEMP => temp::InterruptHandler;
    UARTE0 => buffered_uarte::InterruptHandler<UARTE0>;
});

struct DevelopmentKit {
    usb: Usb,
    thermometer: Temp<'static>,
    noise: Rng<'static, Blocking>,
    watchdog: WatchdogHandle,
}

/// Sets the board up.
pub fn start() -> (impl Board, StoreFlash<impl Programmer>) {
    let mut clocks = Config::default();
    // The radio and the thermometer need the crystal.
    clocks.hfclk_source = HfclkSource::ExternalXtal;
    clocks.lfclk_source = LfclkSource::ExternalXtal;
    let chip = embassy_nrf::init(clocks);

    let mut timeout = wdt::Config::default();
    timeout.timeout_ticks = WATCHDOG_TICKS;
    timeout.action_during_debug_halt = HaltConfig::Pause;
    let Ok((_, [watchdog])) = Watchdog::try_new(chip.WDT, timeout) else {
        // Earlier firmware left it running with other settings. Its timeout resets the chip.
        loop {
            cortex_m::asm::wfe();
        }
    };

    let (receive_pin, transmit_pin) = (chip.P0_08, chip.P0_06);
    let mut line = uarte::Config::default();
    line.baudrate = uarte::Baudrate::Baud115200;
    let usb = Usb(BufferedUarte::new(
        chip.UARTE0,
        chip.TIMER1,
        chip.PPI_CH0,
        chip.PPI_CH1,
        chip.PPI_GROUP0,
        receive_pin,
        transmit_pin,
        Interrupts,
        line,
        unwrap!(singleton!(: [u8; 1024] = [0; 1024])),
        unwrap!(singleton!(: [u8; 1024] = [0; 1024])),
    ));
    radio::start(Radio::new(chip.RADIO, Interrupts));
    let thermometer = Temp::new(chip.TEMP, Interrupts);
    let noise = Rng::new_blocking(chip.RNG);
    noise.set_bias_correction(true);
    (DevelopmentKit { usb, thermometer, noise, watchdog }, StoreFlash(Nvmc::new(chip.NVMC)))
}

impl Board for DevelopmentKit {
    const NAME: &str = "nrf52840";
    const HAS_RADIO: bool = true;

    fn serial(&mut self) -> &mut impl Serial {
        &mut self.usb
    }

    fn now(&mut self) -> u64 {
        Instant::now().as_micros()
    }

    fn sleep(&mut self, microseconds: u32) {
        let alarm = Timer::after_micros(microseconds.into());
        wait(select3(alarm, self.usb.0.fill_buf(), HEARD.ready_to_receive()));
    }

    fn temperature(&mut self) -> Option<f32> {
        // Quarters of a degree.
        Some(wait(self.thermometer.read()).to_bits() as f32 * 0.25)
    }

    fn noise(&mut self) -> u32 {
        self.noise.blocking_next_u32()
    }

    fn feed_watchdog(&mut self) {
        self.watchdog.pet();
    }

    fn tune(&mut self, channel: Channel) {
        wait(ORDERS.send(Order::Tune(channel.into())));
    }

    fn broadcast(&mut self, frame: &[u8]) {
        if frame.len() <= usize::from(Packet::CAPACITY) {
            let mut packet = Packet::new();
            packet.copy_from_slice(frame);
            // If the radio is stuck this waits, and the watchdog resets the chip.
            wait(ORDERS.send(Order::Send(packet)));
        }
    }

    fn hear(&mut self, receive: impl FnOnce(Option<&[u8]>)) {
        if let Ok(packet) = HEARD.try_receive() {
            receive(packet.as_deref());
        }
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

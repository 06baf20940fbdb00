//! The sensor's I2C bus. It is on only during a transaction, and no transaction waits for ever.

use core::pin::pin;
use core::task::Poll;

use embassy_futures::poll_once;
use embassy_nrf::gpio::{Flex, OutputDrive, Pull};
use embassy_nrf::peripherals::TWISPI0;
use embassy_nrf::twim::{self, Twim};
use embassy_nrf::{Peri, bind_interrupts, pac};
use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{self, ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use proxmesh_runtime::Micros;

use super::{Delay, Pin, clock};

/// A hundred bytes take this long.
const PATIENCE: Micros = 10_000;
/// The microseconds in which the controller ends its byte and frees the bus, once it is told to stop.
const STOPPING: u32 = 120;

bind_interrupts!(struct Interrupts {
    TWISPI0 => twim::InterruptHandler<TWISPI0>;
});

/// The board's I2C bus at 100 kHz, for any embedded-hal driver. A bus that is held low gives
/// [`ErrorKind::Bus`] within 10 ms.
pub struct I2c {
    controller: Peri<'static, TWISPI0>,
    sda: Pin,
    scl: Pin,
}

impl I2c {
    pub(super) fn new(controller: Peri<'static, TWISPI0>, sda: Pin, scl: Pin) -> Self {
        Self { controller, sda, scl }
    }

    /// The I2C specification's bus clear: a device that holds SDA low in the middle of a byte, as
    /// after a reset of this chip, lets go within nine clock pulses.
    fn clear(&mut self) {
        let mut scl = Flex::new(self.scl.take());
        scl.set_high();
        scl.set_as_input_output(Pull::Up, OutputDrive::Standard0Disconnect1);
        for _ in 0..2 * 9 {
            scl.toggle();
            Delay.delay_us(5);
        }
    }
}

impl ErrorType for I2c {
    type Error = ErrorKind;
}

impl i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, steps: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        // The controller cannot do that, and its driver would panic.
        if steps.windows(2).any(|pair| matches!(pair, [Operation::Read(_), Operation::Read(_)])) {
            return Err(ErrorKind::Other);
        }
        let mut config = twim::Config::default();
        // A module usually has its own. With none plugged in, these keep the bus from seeming hung.
        (config.sda_pullup, config.scl_pullup) = (true, true);
        let (controller, sda, scl) = (self.controller.reborrow(), self.sda.take(), self.scl.take());
        // DMA cannot read flash, so constant bytes pass through here.
        let mut copy = [0; 32];
        let mut driver = Twim::new(controller, Interrupts, sda, scl, config, &mut copy);
        let outcome = sleep_through(driver.transaction(address, steps));
        if outcome.is_err() {
            pac::TWIM0.tasks_stop().write_value(1);
            Delay.delay_us(STOPPING);
        }
        drop(driver);
        outcome.map_err(|error| match error {
            twim::Error::AddressNack => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address),
            twim::Error::DataNack => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data),
            twim::Error::Timeout => {
                self.clear();
                ErrorKind::Bus
            }
            _ => ErrorKind::Other,
        })
    }
}

/// Keeps the core asleep until the transfer has ended, or its time is up.
fn sleep_through(
    transfer: impl Future<Output = Result<(), twim::Error>>,
) -> Result<(), twim::Error> {
    let (mut transfer, mut outcome) = (pin!(transfer), Poll::Pending);
    clock::sleep_until(clock::now() + PATIENCE, || {
        outcome = poll_once(transfer.as_mut());
        outcome.is_ready()
    });
    if let Poll::Ready(outcome) = outcome { outcome } else { Err(twim::Error::Timeout) }
}

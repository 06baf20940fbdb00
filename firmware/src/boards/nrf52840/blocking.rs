//! The HAL's asynchronous drivers, as the main loop's blocking calls.

use core::pin::pin;
use core::task::{Context, Poll, RawWaker, RawWakerVTable, Waker};

use embassy_futures::poll_once;
use embassy_nrf::buffered_uarte::{BufferedUarte, Error};
use embedded_io::{ErrorType, Read, ReadReady, Write};

static SIGNAL_EVENT: RawWakerVTable = RawWakerVTable::new(
    |data| RawWaker::new(data, &SIGNAL_EVENT),
    |_| cortex_m::asm::sev(),
    |_| cortex_m::asm::sev(),
    |_| (),
);

/// Sleeps until `future` is ready.
pub fn wait<F: Future>(future: F) -> F::Output {
    // SAFETY: none of the waker's functions reads its data.
    let waker = unsafe { Waker::new(core::ptr::null(), &SIGNAL_EVENT) };
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => cortex_m::asm::wfe(),
        }
    }
}

pub struct Usb(pub BufferedUarte<'static>);

impl ErrorType for Usb {
    type Error = Error;
}

impl ReadReady for Usb {
    // The driver's own `read_ready` sees nothing until a DMA transfer ends. `fill_buf` counts bytes.
    fn read_ready(&mut self) -> Result<bool, Error> {
        Ok(poll_once(self.0.fill_buf())?.is_ready())
    }
}

impl Read for Usb {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        wait(self.0.read(buffer))
    }
}

impl Write for Usb {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        wait(self.0.write(bytes))
    }

    fn flush(&mut self) -> Result<(), Error> {
        wait(self.0.flush())
    }
}

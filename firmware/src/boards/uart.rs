//! A UART whose interrupt queues what arrives, so that nothing is lost while the node computes.

use core::cell::RefCell;
use core::convert::Infallible;
use core::marker::PhantomData;

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;
use critical_section::Mutex;
use embedded_io::{ErrorType, Read, ReadReady, Write};
use heapless::Deque;

/// 22 ms of input at 115,200 baud.
static RECEIVED: Mutex<RefCell<Deque<u8, 256>>> = Mutex::new(RefCell::new(Deque::new()));

/// The registers of one chip's UART.
pub trait Port {
    /// Its receive interrupt.
    fn interrupt() -> impl InterruptNumber;
    /// Acknowledges the interrupt, and takes a byte if one is waiting.
    fn take() -> Option<u8>;
    /// Sends a byte, waiting for room.
    fn put(byte: u8);
}

/// The board's one serial port.
pub struct Uart<P>(PhantomData<P>);

impl<P: Port> Uart<P> {
    /// Starts listening on a port that the board has set up.
    pub fn new() -> Self {
        Self::listen();
        Self(PhantomData)
    }

    /// The body of the receive interrupt.
    pub fn on_interrupt() {
        critical_section::with(|section| {
            let mut received = RECEIVED.borrow_ref_mut(section);
            while !received.is_full() {
                let Some(byte) = P::take() else { return };
                let _ = received.push_back(byte);
            }
            // The next byte stays in the hardware, which under QEMU holds the sender back.
            NVIC::mask(P::interrupt());
        });
    }

    /// Stops the core until an interrupt, unless input is waiting or `due` holds already.
    pub fn sleep_unless(&self, due: impl FnOnce() -> bool) {
        // With interrupts off, one that comes after the test still ends the wait.
        critical_section::with(|section| {
            if RECEIVED.borrow_ref(section).is_empty() && !due() {
                cortex_m::asm::wfi();
            }
        });
    }

    fn listen() {
        NVIC::pend(P::interrupt());
        // SAFETY: no critical section relies on this interrupt's mask.
        unsafe { NVIC::unmask(P::interrupt()) };
    }
}

impl<P> ErrorType for Uart<P> {
    type Error = Infallible;
}

impl<P> ReadReady for Uart<P> {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(critical_section::with(|section| !RECEIVED.borrow_ref(section).is_empty()))
    }
}

impl<P: Port> Read for Uart<P> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        loop {
            let byte = critical_section::with(|section| {
                let mut received = RECEIVED.borrow_ref_mut(section);
                if received.is_full() {
                    Self::listen();
                }
                received.pop_front()
            });
            if let Some(byte) = byte {
                *first = byte;
                return Ok(1);
            }
            self.sleep_unless(|| false);
        }
    }
}

impl<P: Port> Write for Uart<P> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        bytes.iter().copied().for_each(P::put);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

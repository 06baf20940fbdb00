//! The wiring of each board. All of the firmware's unsafe code is here.
#![allow(unsafe_code)]

pub mod memory;

#[cfg(not(feature = "nrf52840"))]
mod ticks;
#[cfg(not(feature = "nrf52840"))]
mod uart;

#[cfg(feature = "microbit")]
mod microbit;
#[cfg(feature = "mps2-an386")]
mod mps2_an386;
#[cfg(feature = "nrf52840")]
mod nrf52840;

#[cfg(feature = "microbit")]
pub use microbit::start;
#[cfg(feature = "mps2-an386")]
pub use mps2_an386::start;
#[cfg(feature = "nrf52840")]
pub use nrf52840::start;

#[cortex_m_rt::exception(trampoline = false)]
unsafe fn HardFault() -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}

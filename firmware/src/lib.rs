//! A proxmesh node on a Cortex-M board: one loop for every board, and a file of wiring for each.
//!
//! Logs go by defmt into a ring in RAM that a debug probe may read. They never wait for one.
#![no_std]

mod board;
mod boards;
mod console;
mod image;
mod runtime;

use defmt_rtt as _;

pub use image::Image;

/// Runs image `I` on the board that this crate was built for, taking serial packets of up to
/// `LINE` bytes as encoded.
pub fn run<I: Image, const LINE: usize>() -> ! {
    let (board, flash) = boards::start();
    runtime::Runtime::<_, _, LINE>::new(board, flash, boards::memory::stack).run::<I>()
}

/// A node that restarts finds its neighbours again. One that halts needs a visit.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    defmt::error!("panic: restarting");
    cortex_m::peripheral::SCB::sys_reset()
}

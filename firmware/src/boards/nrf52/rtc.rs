//! The time, from the 32,768 Hz counter RTC1, and one alarm.
//!
//! embassy-time does not serve: its queue of timers takes a tenth of a round's instructions, and the
//! main loop only ever waits for one time.

use core::cell::Cell;

use critical_section::Mutex;
use embassy_nrf::interrupt::InterruptExt;
use embassy_nrf::pac::RTC1;
use embassy_nrf::{Peri, interrupt, peripherals};
use proxmesh_runtime::Micros;

/// The counter has 24 bits, and so wraps after 512 s.
const COUNTER_MASK: u32 = (1 << 24) - 1;
/// 512 ticks are 15,625 µs.
const TICKS: u32 = 512;
const MICROS: u32 = 15_625;
/// The longest delay whose ticks can be worked out in 32 bits.
const LONGEST_DELAY: u32 = 8_000_000;
/// A compare value has to be two ticks ahead, and the counter may tick while it is written.
const SHORTEST_DELAY_TICKS: u32 = 3;

/// The ticks since the start, when the counter was last read.
static LAST: Mutex<Cell<u64>> = Mutex::new(Cell::new(0));

pub fn start(_: Peri<'static, peripherals::RTC1>) {
    RTC1.intenset().write(|w| w.set_compare(0, true));
    RTC1.tasks_clear().write_value(1);
    RTC1.tasks_start().write_value(1);
    // A bootloader may have used it, and clearing takes up to a tick and a half.
    while RTC1.counter().read().0 != 0 {}
    // SAFETY: no critical section relies on this interrupt's mask.
    unsafe { interrupt::RTC1.enable() };
}

/// It has only to end the core's sleep.
#[interrupt]
fn RTC1() {
    RTC1.events_compare(0).write_value(0);
}

/// The counter cannot wrap unseen, since the watchdog resets a chip whose loop stops for 8 s.
fn ticks() -> u64 {
    critical_section::with(|section| {
        let last = LAST.borrow(section);
        let passed = RTC1.counter().read().0.wrapping_sub(last.get() as u32) & COUNTER_MASK;
        last.set(last.get() + u64::from(passed));
        last.get()
    })
}

fn micros(ticks: u64) -> Micros {
    ticks * u64::from(MICROS) / u64::from(TICKS)
}

pub fn now() -> Micros {
    micros(ticks())
}

/// An interrupt at a set time. Setting another calls it off.
pub struct Alarm {
    tick: u32,
}

impl Alarm {
    /// For the first tick at which [`now`] shows `time`, or for 8 s from now if that is earlier.
    pub fn set(time: Micros) -> Self {
        critical_section::with(|_| {
            let start = ticks();
            let delay = time.saturating_sub(micros(start)).min(LONGEST_DELAY.into()) as u32;
            let delay = (delay * TICKS).div_ceil(MICROS);
            let after = |ticks| (start as u32).wrapping_add(ticks) & COUNTER_MASK;
            RTC1.cc(0).write(|w| w.set_compare(after(delay.max(SHORTEST_DELAY_TICKS))));
            Self { tick: after(delay) }
        })
    }

    pub fn is_due(&self) -> bool {
        RTC1.counter().read().0.wrapping_sub(self.tick) & COUNTER_MASK <= COUNTER_MASK / 2
    }
}

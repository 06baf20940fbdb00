//! Sleep, and the 32 MHz crystal, which runs only while a driver needs it.

use core::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use embassy_nrf::interrupt;
use embassy_nrf::interrupt::InterruptExt;
use embassy_nrf::pac::CLOCK;
use embedded_hal::delay::DelayNs;
use proxmesh_runtime::Micros;

use super::rtc::Alarm;
pub use super::rtc::now;

/// The RC oscillator stays within 500 ppm if it is calibrated this often, at a steady temperature.
const CALIBRATION_PERIOD: Micros = 7_000_000;
/// FPSCR's cumulative exception flags.
const FPU_FLAGS: u32 = 0x9f;

/// Who needs the crystal.
#[derive(Clone, Copy)]
pub enum User {
    Radio = 1,
    Uart = 2,
    Thermometer = 4,
    Calibration = 8,
}

static USERS: AtomicU8 = AtomicU8::new(0);
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

pub fn start() {
    // A bootloader may have left it running.
    stop_crystal();
    CLOCK.intenset().write(|w| {
        w.set_hfclkstarted(true);
        w.set_done(true);
    });
    // SAFETY: no critical section relies on this interrupt's mask.
    unsafe { interrupt::CLOCK_POWER.enable() };
}

#[interrupt]
fn CLOCK_POWER() {
    if CLOCK.events_hfclkstarted().read() != 0 {
        CLOCK.events_hfclkstarted().write_value(0);
        IS_RUNNING.store(true, Relaxed);
        // The receiver may be waiting for it.
        interrupt::RADIO.pend();
    }
    if CLOCK.events_done().read() != 0 {
        CLOCK.events_done().write_value(0);
        release_crystal(User::Calibration);
    }
}

/// Starts the crystal, which takes about 0.4 ms, and does not wait.
pub fn request_crystal(user: User) {
    critical_section::with(|_| {
        if USERS.fetch_or(user as u8, Relaxed) == 0 {
            // The event of a start that was broken off may have come since.
            forget_crystal();
            CLOCK.tasks_hfclkstart().write_value(1);
        }
    });
}

pub fn release_crystal(user: User) {
    critical_section::with(|_| {
        if USERS.fetch_and(!(user as u8), Relaxed) == user as u8 {
            stop_crystal();
        }
    });
}

fn stop_crystal() {
    CLOCK.tasks_hfclkstop().write_value(1);
    forget_crystal();
}

fn forget_crystal() {
    CLOCK.events_hfclkstarted().write_value(0);
    IS_RUNNING.store(false, Relaxed);
}

pub fn crystal_is_running() -> bool {
    IS_RUNNING.load(Relaxed)
}

/// Starts the crystal, and sleeps until it runs.
pub fn await_crystal(user: User) {
    request_crystal(user);
    wait(crystal_is_running);
}

/// Stops the core until `is_done` holds, which an interrupt has to bring about. If none does, the
/// watchdog resets the chip.
pub fn wait(mut is_done: impl FnMut() -> bool) {
    // With interrupts off, one that comes after the test still ends the sleep.
    while !critical_section::with(|_| is_done() || sleep()) {}
}

fn sleep() -> bool {
    // Nordic's anomaly 87: a pending interrupt of the FPU keeps the core awake, even while masked.
    let status = cortex_m::register::fpscr::read().bits();
    if status & FPU_FLAGS != 0 {
        let cleared = cortex_m::register::fpscr::Fpscr::from_bits(status & !FPU_FLAGS);
        // SAFETY: this changes no mode, and nothing reads the flags.
        unsafe { cortex_m::register::fpscr::write(cleared) };
        interrupt::FPU.unpend();
    }
    cortex_m::asm::wfi();
    false
}

/// Like [`wait`], but until `time` at the latest, and for no more than 8 s.
pub fn sleep_until(time: Micros, mut is_done: impl FnMut() -> bool) {
    let alarm = Alarm::set(time);
    wait(|| is_done() || alarm.is_due());
}

/// Waits with the core asleep, for a sensor's driver.
pub struct Delay;

impl DelayNs for Delay {
    fn delay_ns(&mut self, nanoseconds: u32) {
        // The clock may be about to tick.
        sleep_until(now() + Micros::from(nanoseconds.div_ceil(1000)) + 31, || false);
    }
}

/// Calibrates the RC oscillator against the crystal, on a board that keeps time by it.
#[derive(Default)]
pub struct Calibration {
    due: Micros,
}

impl Calibration {
    pub fn keep_up(&mut self, now: Micros) {
        if now >= self.due {
            self.due = now + CALIBRATION_PERIOD;
            await_crystal(User::Calibration);
            CLOCK.tasks_cal().write_value(1);
        }
    }
}

//! Counts the instructions and the stack of recorded work, for `cargo xtask bench`.
//!
//! Under QEMU's `-icount`, SysTick counts instructions. `c/meter.c` does the same for the peers, and
//! both write the file that `xtask/src/bench/chip.rs` reads.
#![no_std]
#![allow(unsafe_code)]

pub mod round;

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::register::msp;
use semihosting::fs::File;
use semihosting::io::Write;

/// Where QEMU loads the input, which is a series of 32-bit words.
const INPUT: *const u32 = 0x2_0000 as _;
const TICK_MASK: u32 = 0xff_ffff;
/// So many words below the stack pointer are painted, to see how many a call uses.
const PAINTED: usize = 640;
const PAINT: u32 = 0xcccc_cccc;

/// What is left of the input.
pub struct Input(*const u32);

impl Input {
    /// The next word.
    pub fn word(&mut self) -> u32 {
        self.floats(1)[0].to_bits()
    }

    /// The next two words, the low one first.
    pub fn long(&mut self) -> u64 {
        u64::from(self.word()) | u64::from(self.word()) << 32
    }

    /// The next `count` numbers.
    pub fn floats(&mut self, count: usize) -> &'static [f32] {
        let start = self.0;
        self.0 = start.wrapping_add(count);
        // SAFETY: the input is aligned, in flash, and holds every length that it announces.
        unsafe { core::slice::from_raw_parts(start.cast(), count) }
    }

    /// A length, and then that many bytes padded to whole words.
    pub fn bytes(&mut self) -> &'static [u8] {
        let len = self.word() as usize;
        let words = self.floats(len.div_ceil(4));
        // SAFETY: the words hold at least `len` bytes.
        unsafe { core::slice::from_raw_parts(words.as_ptr().cast(), len) }
    }
}

/// Measures calls, and writes a record for each group of them.
pub struct Meter {
    timer: SYST,
    output: File,
    ticks: u32,
    stack: usize,
}

impl Meter {
    /// Starts the counter.
    pub fn start() -> (Self, Input) {
        let mut timer = cortex_m::Peripherals::take().expect("there is one meter").SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICK_MASK);
        timer.clear_current();
        timer.enable_counter();
        let output = File::create(c"output.bin").expect("QEMU's folder is writable");
        (Self { timer, output, ticks: 0, stack: 0 }, Input(INPUT))
    }

    /// Runs `work`, and adds it to the open record.
    #[inline(never)]
    pub fn measure(&mut self, work: &mut dyn FnMut()) {
        let bottom = (msp::read() as *mut u32).wrapping_sub(PAINTED);
        for word in 0..PAINTED {
            // SAFETY: this RAM is below the stack pointer, and no interrupt is enabled.
            unsafe { bottom.add(word).write_volatile(PAINT) };
        }
        let work = core::hint::black_box(work);
        self.timer.clear_current();
        let before = SYST::get_current();
        work();
        self.ticks += before.wrapping_sub(SYST::get_current()) & TICK_MASK;
        assert!(!self.timer.has_wrapped(), "a call outlasted the counter");
        let mut untouched = 0;
        // SAFETY: these words were painted above.
        while untouched < PAINTED && unsafe { bottom.add(untouched).read_volatile() } == PAINT {
            untouched += 1;
        }
        assert!(untouched > 0, "the stack outgrew the paint");
        self.stack = self.stack.max(4 * (PAINTED - untouched));
    }

    /// Closes a record: its ticks, the RAM in use with `state` bytes beside the stack, and its result.
    pub fn record(&mut self, state: usize, result: &[u8]) {
        let head =
            [core::mem::take(&mut self.ticks), (state + self.stack) as u32, result.len() as u32];
        for part in [head.map(u32::to_le_bytes).as_flattened(), result] {
            self.output.write_all(part).expect("the disk has room");
        }
    }
}

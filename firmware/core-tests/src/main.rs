//! Runs the core's unit tests, and reports through semihosting to `cargo xtask test`.
//!
//! Semihosting halts a chip that has no debugger, so this image is for QEMU only.
#![no_std]
#![no_main]

use core::hint::black_box;
use core::panic::PanicInfo;

use proxmesh_core_tests::{FOLDERS, Test};
use semihosting::experimental::env;
use semihosting::{println, process};

/// They run only when asked for by their full names, to show that a failure is noticed.
const CANARIES: [Test; 2] = [
    Test { name: "canary::panics", run: || assert_eq!(black_box(1), 2) },
    Test { name: "canary::overflows_the_stack", run: || recurse(&[0; 64]) },
];

#[cortex_m_rt::entry]
fn main() -> ! {
    let arguments = env::args::<96>().expect("the filter is short");
    let filter = (&arguments).next().and_then(Result::ok).unwrap_or_default();
    let filter = filter.strip_prefix(':').unwrap_or_default();

    let tests = FOLDERS.iter().copied().flatten().copied().flatten();
    let canaries = CANARIES.iter().filter(|canary| canary.name == filter);
    for test in tests.filter(|test| test.name.contains(filter)).chain(canaries) {
        println!("start {}", test.name.trim_start_matches("proxmesh_core_tests::"));
        (test.run)();
        println!("ok");
    }
    println!("done");
    process::exit(0)
}

fn recurse(outer: &[u32; 64]) {
    let inner = black_box(*outer);
    if black_box(true) {
        recurse(&inner);
    }
    black_box(inner);
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    println!("{info}");
    process::exit(1)
}

// A stack overflow does not get here: with no stack the core locks up, and QEMU aborts.
#[allow(unsafe_code)]
#[cortex_m_rt::exception]
unsafe fn HardFault(frame: &cortex_m_rt::ExceptionFrame) -> ! {
    println!("hard fault at {:#x}", frame.pc());
    process::exit(1)
}

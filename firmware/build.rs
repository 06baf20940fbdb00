//! Gives the linker the memory map of the board whose feature is on.

use std::path::PathBuf;
use std::{env, fs};

const BOARDS: [&str; 3] = ["mps2-an386", "microbit", "nrf52840"];
/// Bytes. The image faults if it needs more.
const CHARGING_STACK: u32 = 16 * 1024;

fn main() {
    let features = env::var("CARGO_CFG_FEATURE").unwrap_or_default();
    let chosen: Vec<_> = features.split(',').filter(|name| BOARDS.contains(name)).collect();
    let [board] = chosen[..] else {
        return println!("cargo::error=turn on one of {BOARDS:?}, or use `cargo xtask firmware`");
    };
    let read = |name| fs::read_to_string(format!("memory/{name}.x")).expect("it is in the package");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("memory.x"), read(board) + &read("symbols")).expect("OUT_DIR is writable");
    println!("cargo::rustc-link-search={}", out.display());
    // Before the scripts, which read it.
    println!("cargo::rustc-link-arg-bin=charging=--defsym=_stack_size={CHARGING_STACK}");
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-arg=-Tdefmt.x");
    println!("cargo::rerun-if-changed=memory");
}

//! Picks the memory map of the board that QEMU runs this target on.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let microbit = env::var("TARGET").is_ok_and(|target| target.starts_with("thumbv6m"));
    let map = if microbit { "memory/microbit.x" } else { "memory/mps2-an386.x" };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::copy(map, out.join("memory.x")).expect("the memory map is in the package");
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory");
}

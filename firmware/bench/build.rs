//! Links with one memory map for both emulated boards.

fn main() {
    println!("cargo::rustc-link-search={}/memory", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory");
}

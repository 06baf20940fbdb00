//! The core's unit tests. The same functions run under `cargo test` and, as firmware, under QEMU.
//!
//! A test is a plain function that panics when it fails. Its file ends with `suite![...]`, and its
//! folder's `mod.rs` with `suites![...]`, and the folder is in [`FOLDERS`]. What is left off a list
//! is dead code, which fails the lint step. A test has to fit the micro:bit's 16 KiB of RAM.
#![no_std]

/// One test.
pub struct Test {
    /// Its module path and name.
    pub name: &'static str,
    /// Panics if the test fails.
    pub run: fn(),
}

/// The tests of one folder, file by file.
pub type Suites = &'static [&'static [Test]];

macro_rules! suite {
    ($($test:ident),+ $(,)?) => {
        pub(super) const TESTS: &[crate::Test] = &[$(
            crate::Test { name: concat!(module_path!(), "::", stringify!($test)), run: $test }
        ),+];

        #[cfg(test)]
        mod on_host {
            $(#[test] fn $test() { super::$test() })+
        }
    };
}

macro_rules! suites {
    ($($file:ident),+ $(,)?) => {
        /// Every test in this folder.
        pub const SUITES: crate::Suites = &[$($file::TESTS),+];
    };
}

mod board;
mod jobs;
mod math;
mod node;
mod wire;

mod support;

/// Every folder's tests. This is what runs on the chips.
pub const FOLDERS: &[Suites] =
    &[board::SUITES, jobs::SUITES, math::SUITES, node::SUITES, wire::SUITES];

//! The boards with radios under Renode, from the files that `cargo xtask flash` writes. They run on
//! emulated time. `cargo xtask test` knows these tests by this module's name.

mod boards;
mod faults;
mod jobs;
mod limit;
mod own_firmware;
mod power;
mod radio;
mod scenarios;
mod serial;
mod site;
mod states;

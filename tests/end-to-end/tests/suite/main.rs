//! End-to-end tests. They share one binary, so that the simulator is linked once.

mod command;
#[allow(dead_code)]
mod support;

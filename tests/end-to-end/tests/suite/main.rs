//! End-to-end tests. They share one binary, so that the simulator is linked once.

mod command;
mod methods;
mod reproduce;
#[allow(dead_code)]
mod support;

//! Distributed methods, one per file. This crate knows no frames and no clock.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod facts;

pub use facts::{CostFacts, Coupling, Facts, GraphFacts};

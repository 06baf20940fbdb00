//! The node: neighbours, rounds and configuration. This crate knows no hardware.
//!
//! A [`Node`] reads no clock and does no I/O. Firmware and the simulator are two drivers of it.
//!
//! This is a part of `proxmesh`. Only what that crate exports stays the same between versions.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod config;
mod counters;
mod discovery;
mod neighbours;
mod node;
mod outbox;
mod schedule;
mod security;
mod watch;

pub use config::{
    Boot, CONFIG_VERSION, Config, ConfigError, Discovery, PlannedLink, Precision, Settings,
};
pub use counters::Counters;
pub use neighbours::Neighbour;
pub use node::Node;
pub use security::Credentials;

/// A moment on the node's own clock, in microseconds. It never goes back.
pub type Micros = u64;

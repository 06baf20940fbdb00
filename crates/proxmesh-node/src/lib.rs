//! The node: neighbours, rounds and configuration. This crate knows no hardware.
//!
//! A [`Node`] reads no clock and does no I/O. Firmware and the simulator are two drivers of it.
//!
//! This is a part of `proxmesh`. Only what that crate exports stays the same between versions.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod beacons;
mod config;
mod counters;
mod dedup;
mod discovery;
mod health;
mod liveness;
mod mismatch;
mod neighbours;
mod node;
mod outbox;
mod reception;
mod schedule;
mod security;
mod sleep;

pub use config::{Boot, Config, ConfigError, Discovery, PlannedLink, Precision, Settings};
pub use counters::Counters;
pub use health::{Health, State};
pub use neighbours::Neighbour;
pub use node::Node;
pub use proxmesh_wire::turn::Timing;
pub use reception::SharedFrame;
pub use security::Credentials;
pub use sleep::SHORTEST_SLEEPING_PERIOD;

/// A moment on the node's own clock, in microseconds. It never goes back.
pub type Micros = u64;

//! Distributed methods, one per file. This crate knows no frames and no clock.
//!
//! A node drives a [`Method`]. A method that is also [`Catalogued`], and has its line in
//! `catalogue.rs`, can be named in a scenario and in a stored configuration.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod auto;
pub mod consensus;
pub mod partitioned;
pub mod resource;
pub mod shared;

mod catalogue;
mod facts;
mod link;
mod method;
mod profile;

pub use catalogue::{AnyMethod, BuildMethod, Catalogued, Visitor, visit_catalogue};
pub use facts::{CostFacts, Coupling, Facts, GraphFacts};
pub use link::{Direction, Link, LinkState};
pub use method::{Context, Message, Method, Part, Recipient};
pub use profile::{Convexity, Links, Peak, Profile, SettingError};

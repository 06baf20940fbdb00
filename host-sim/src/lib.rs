//! The proxmesh simulator: the code that runs on the nodes, on a simulated radio.

pub mod board;
pub mod cli;
pub mod draws;
pub mod experiment;
pub mod heap;
pub mod network;
pub mod outcome;
pub mod output;
pub mod plan;
pub mod problem;
pub mod report;
pub mod sim;
mod study;

pub mod error;
pub mod examples;
pub mod input;
pub mod scenario;

pub use error::{Error, Result, Warnings};

//! This machine as part of a real network: a node in a process, and a bridge to a board.
//!
//! Each link has threads of its own, and meets the main loop only through bounded queues. A frame
//! that finds a queue full is lost, as on a radio.

mod bridge;
mod links;
mod mqtt;
mod node;
mod printer;
mod readings;
mod retry;
mod serial;
mod sessions;
mod udp;

pub(crate) use bridge::bridge;
pub(crate) use links::{Links, Senders};
pub(crate) use mqtt::{Access, Broker, ClientCertificate, Publisher};
pub(crate) use node::{LocalNode, Stop};
pub(crate) use printer::{Format, Printer};
pub(crate) use readings::Readings;
pub(crate) use retry::{Backoff, Trouble};
pub(crate) use udp::{Peers, address};

use crate::{Error, Result};

/// Starts a thread that ends with the process, if not before.
fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let started = std::thread::Builder::new().spawn(work);
    started.map(drop).map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))
}

//! The files that a run leaves behind, and the figures in them.

mod advice;
mod delivery;
mod energy;
mod files;
mod layout;
mod network_map;
mod page;
mod pcap;
mod states;
mod summary;
mod verdict;

pub use energy::Energy;
pub(crate) use energy::current;
pub(crate) use files::{TRACE_COLUMNS, trace_row};
pub use pcap::PcapFile;
use proxmesh_problems::outcome::Outcome;
pub use summary::{Ending, Summary};

use crate::plan::Deployment;

/// A run that has ended.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// What the user calls it.
    pub title: &'a str,
    /// What ran.
    pub deployment: &'a Deployment,
    /// What happened.
    pub outcome: &'a Outcome,
    /// What that comes to.
    pub summary: &'a Summary,
}

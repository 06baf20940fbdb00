//! Microcontrollers on a lossy radio solve one optimization problem together, with no server.
//!
//! This is the one crate that firmware depends on. It needs neither `std` nor an allocator.
#![no_std]

pub use proxmesh_board as board;
pub use proxmesh_jobs as jobs;
pub use proxmesh_math as math;
pub use proxmesh_methods as methods;
pub use proxmesh_node as node;
pub use proxmesh_wire as wire;

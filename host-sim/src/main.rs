//! The `proxmesh` command.

fn main() {}

//! Tests of `proxmesh-wire`.

mod frames;
mod sections;
mod serial;

suites![frames, sections, serial];

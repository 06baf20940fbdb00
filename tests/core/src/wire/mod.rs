//! Tests of `proxmesh-wire`.

mod frames;
mod serial;

suites![frames, serial];

//! Tests of `proxmesh-wire`.

mod frames;
mod sections;
mod serial;
mod short_cuts;

suites![frames, sections, serial, short_cuts];

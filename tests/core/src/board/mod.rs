//! Tests of `proxmesh-board`.

mod console;
mod store;

suites![console, store];

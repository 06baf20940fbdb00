//! Tests of `proxmesh-math`.

mod inexact;
mod storage;

suites![inexact, storage];

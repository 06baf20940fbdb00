//! Tests of `proxmesh-math`.

mod active_set;
mod backtracking;
mod inexact;
mod prox;
mod smooth;
mod storage;
mod surrogate;

suites![active_set, backtracking, inexact, prox, smooth, storage, surrogate];

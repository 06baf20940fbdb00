//! Costs, proximal operators and local solvers. This crate knows no network.
//!
//! Kernels work on slices, so one copy of their code serves every size. [`Storage`] decides where
//! the numbers live. Results have the same bits on every target: sums run in index order,
//! nothing is fused, and every transcendental function comes from `libm`.
//!
//! This is a part of `proxmesh`. Only what that crate exports stays the same between versions.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod consumer;
pub mod matrix;
pub mod operator;
pub mod random;
pub mod share;
pub mod solve;
pub mod stack;
pub mod summable;
pub mod surrogate;
pub mod vector;

mod composite;
mod cost;
mod packed;
mod real;
mod recipe;
mod storage;

pub use composite::Composite;
pub use cost::{Cost, Curvature, Prox, Pull, Smooth};
pub use packed::{Packable, Packed};
pub use real::Real;
pub use recipe::{BuildError, Recipe};
pub use storage::{Buffer, CapacityError, Fixed, Storage};

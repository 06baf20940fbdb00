//! A proxmesh node on a Cortex-M board.
#![no_std]

//! Part of proxmesh.
#![no_std]

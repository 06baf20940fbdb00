//! Methods for partitioned problems, from Chapter 3 of Notarnicola's thesis.
//!
//! Each works on a cost that is a [`Stack`](proxmesh_math::stack::Stack), and exchanges with a
//! neighbour only the variables that the two have in common.

pub mod pcd;
pub mod pdd;

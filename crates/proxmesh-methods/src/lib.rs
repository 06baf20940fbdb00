//! Distributed methods, one per file. This crate knows no frames and no clock.
//!
//! A node drives a [`Method`]. A method that is also [`Catalogued`], and has its line in
//! this file, can be named in a scenario and in a stored configuration.
//!
//! This is a part of `proxmesh`. Only what that crate exports stays the same between versions.
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

pub mod allowance;
pub mod auto;
pub mod census;
pub mod tree;

/// Published methods by which all nodes agree on one x.
pub mod consensus {
    pub mod block_sonata;
    pub mod constant_step;
    pub mod ddpg;
    pub mod dgd;
    pub mod diging;
    pub mod dpgm;
    pub mod dppd;
    pub mod next;
    pub mod nids;
    pub mod p_extra;
    pub mod pg_extra;
    pub mod prox_tracking;
    pub mod sonata;
    pub mod successive;

    mod correction;
}

/// Methods for partitioned problems, from Chapter 3 of Notarnicola's thesis.
///
/// Each works on a cost that is a [`Stack`](proxmesh_math::stack::Stack), and exchanges with a
/// neighbour only the variables that the two have in common.
pub mod partitioned {
    pub mod pcd;
    pub mod pdd;
}

/// Methods for nodes that each have their own variables, and share sums.
///
/// They run on a [`Dual`](proxmesh_math::share::Dual) cost. Their estimate is the node's prices, and
/// its plan stays with that cost.
pub mod resource {
    pub mod ddpm;
    pub mod decomposition;
    pub mod dual_subgradient;
    pub mod rsdd;

    mod stopping;
}

// Stored configurations hold these codes, so none is ever changed or used again.
// Two methods may have one name if they are for different couplings.
macro_rules! with_methods {
    ($then:ident) => {
        $then! {
            0 "auto" => auto { Auto },
            1 "dpgm" => consensus::dpgm { Dpgm },
            2 "pg-extra" => consensus::pg_extra { PgExtra },
            3 "nids" => consensus::nids { Nids },
            4 "p-extra" => consensus::p_extra { PExtra },
            5 "diging" => consensus::diging { Diging },
            6 "dgd" => consensus::dgd { Dgd },
            7 "prox-tracking" => consensus::prox_tracking { ProxTracking },
            8 "dppd" => consensus::dppd { Dppd },
            9 "next" => consensus::next { Next },
            10 "sonata" => consensus::sonata { Sonata },
            11 "block-sonata" => consensus::block_sonata { BlockSonata },
            12 "ddpg" => consensus::ddpg { Ddpg },
            13 "ddpg-node" => consensus::ddpg { DdpgNode },
            14 "ddpg-edge" => consensus::ddpg { DdpgEdge },
            15 "rsdd" => resource::rsdd { Rsdd },
            16 "ddpm" => resource::ddpm { Ddpm },
            17 "dual-subgradient" => resource::dual_subgradient { DualSubgradient },
            18 "pdd" => partitioned::pdd { Pdd },
            19 "pdd-async" => partitioned::pdd { PddAsync },
            20 "pcd" => partitioned::pcd { Pcd },
            21 "auto" => auto { AutoTied },
            22 "tree" => tree { Tree },
        }
    };
}

// A method's file may import from `proxmesh::math` and `proxmesh::methods`, or from this crate by
// name. It then compiles unchanged both here and in a user's crate.
extern crate self as proxmesh;
extern crate self as proxmesh_methods;
#[allow(unused_imports, reason = "only a method that was written outside uses it")]
use proxmesh_math as math;
#[allow(unused_imports, reason = "only a method that was written outside uses it")]
mod methods {
    pub(crate) use crate::shared::*;
    pub(crate) use crate::*;
}

pub mod shared;

mod catalogue;
mod facts;
mod link;
mod method;
mod profile;

pub use catalogue::{AnyMethod, BuildMethod, Catalogued, Visitor, listed, visit_catalogue};
pub use facts::{CostFacts, Coupling, Facts, GraphFacts, Models};
pub use link::{Direction, Link, LinkState};
pub use method::{Context, Message, Method, Part, Recipient};
pub use profile::{Convexity, Links, Peak, Profile, SettingError};

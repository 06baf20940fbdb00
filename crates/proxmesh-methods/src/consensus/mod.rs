//! Published methods by which all nodes agree on one x.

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

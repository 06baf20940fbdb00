//! Published methods by which all nodes agree on one x.

pub mod dpgm;

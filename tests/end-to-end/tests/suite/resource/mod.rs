//! Nodes that have their own variables, and share limits, balances or a peak.

mod charging;
mod live;
mod nonlinear;
mod programs;

//! End-to-end tests. They share one binary, so that the simulator is linked once.

mod bad_input;
mod campaign;
mod command;
mod discovery;
mod faults;
mod file_forms;
mod firmware;
mod formats;
#[cfg(unix)]
mod gateway;
mod jobs;
mod lock_file;
mod methods;
mod packages;
mod qp;
mod qp_problems;
mod qp_rounds;
mod real_files;
#[cfg(unix)]
mod renode;
mod reproduce;
mod resource;
mod secure;
mod site;
mod sleep;
mod states;
mod support;
mod tree;
mod verdicts;

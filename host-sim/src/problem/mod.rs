//! The kinds of problem: their tables, their jobs and their central solutions.

mod interface;

pub use interface::{EstimateRow, JobPlan, Judge, Problem, Scaling, Score, Unsolvable};

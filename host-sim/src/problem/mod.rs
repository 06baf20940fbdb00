//! The kinds of problem: their tables, their jobs and their central solutions.

pub(crate) mod central;
mod charging;
mod field;
mod interface;
mod locate;
mod log;
mod magnitude;
mod program;
mod regression;
mod score;
mod settings;
mod sites;
mod triangle;

pub use interface::{
    EstimateRow, JobPlan, Judge, Picture, Problem, Scaling, Score, Supply, Unsolvable,
};
pub(crate) use program::generated_program;

use proxmesh_math::Packed;

use crate::scenario::{Scenario, Section};
use crate::{Result, Warnings};

type Loader = fn(&Section, &mut Warnings) -> Result<Box<dyn Problem>>;

const KINDS: &[(&str, Loader)] = &[
    ("field", field::load),
    ("regression", regression::load),
    ("locate", locate::load),
    ("charging", charging::load),
    ("program", program::load),
];

/// Reads and checks the scenario's `[problem]`, and the tables that it names.
pub fn load(scenario: &Scenario, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let Some((_, load)) = KINDS.iter().find(|(kind, _)| *kind == scenario.kind) else {
        let known: Vec<_> = KINDS.iter().map(|&(kind, _)| kind).collect();
        return Err(scenario.problem.unknown_value("kind", &scenario.kind, &known));
    };
    load(&scenario.problem, warnings)
}

/// The bytes that [`Packed::new`] reads these numbers from.
pub(crate) fn pack(numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    Packed::write(numbers, &mut bytes);
    bytes
}

/// The column names `x1`, `x2` and so on, for the letter x.
fn numbered(letter: char, count: usize) -> Vec<String> {
    (1..=count).map(|k| format!("{letter}{k}")).collect()
}

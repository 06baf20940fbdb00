//! The `custom` problem: a cost that is in the user's own firmware. The host only provisions it.

use proxmesh_board::CustomParameters;
use proxmesh_common::{Error, Result, Warnings};
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_math::Packed;
use proxmesh_methods::CostFacts;
use proxmesh_report::Page;
use proxmesh_tables::limits::MAX_DIMENSION;
use proxmesh_tables::scenario::Section;
use proxmesh_tables::{Expected, Roster, Table, TableSource};
use serde::Deserialize;

use super::Kind;
use crate::interface::NoReference;
use crate::magnitude::required_measurement;
use crate::outcome::Outcome;
use crate::{EstimateRow, JobPlan, Judge, Problem, Scaling, SharedValues, numbered, pack};

pub(super) const KIND: Kind = Kind { name: "custom", load, examples: &[] };

#[derive(Deserialize)]
struct Keys {
    nodes: TableSource,
    unknowns: u16,
    /// The columns of `nodes` whose numbers each node's cost is built from.
    #[serde(default)]
    parameters: Vec<String>,
    /// A typical second derivative of one node's cost, from which the penalty is planned.
    curvature: Option<f64>,
}

struct Custom {
    roster: Roster,
    unknowns: u16,
    /// One row for each node.
    parameters: Vec<Vec<f64>>,
    curvature: f64,
}

fn load(section: &Section, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let Keys { nodes, unknowns, parameters: names, curvature } = section.parse()?;
    let (curvature, most) = (curvature.unwrap_or(1.0), CustomParameters::MOST_VALUES);
    for (key, holds, cause) in [
        (
            "unknowns",
            (1..=MAX_DIMENSION).contains(&unknowns.into()),
            format!("must be from 1 to {MAX_DIMENSION}"),
        ),
        ("parameters", names.len() <= most, format!("must name at most {most} columns")),
        ("curvature", curvature > 0.0 && curvature.is_finite(), "must be above 0".to_owned()),
    ] {
        if !holds {
            return Err(section.error(key, cause));
        }
    }

    let wanted: Vec<_> = ["node"].into_iter().chain(names.iter().map(String::as_str)).collect();
    let mut table = Table::open(section, "nodes", &nodes, Expected::columns(&wanted))?;
    let node = table.required("node")?;
    let columns = names.iter().map(|name| table.required(name)).collect::<Result<Vec<_>>>()?;
    table.warn_unused(warnings);
    let roster = table.roster(node, section)?;
    let mut rows = vec![None; roster.numbers().len()];
    while let Some(row) = table.next_row()? {
        let (id, values) =
            (row.node(node)?, columns.iter().map(|&it| required_measurement(&row, it)));
        let values = values.collect::<Result<Vec<_>>>()?;
        if roster.find(&id).and_then(|index| rows[index].replace(values)).is_some() {
            return Err(row.error(format_args!("node {id} is listed twice")));
        }
    }
    table.finish(warnings);
    if rows.is_empty() {
        return Err(table.error("the table lists no node"));
    }
    let parameters = rows.into_iter().map(Option::unwrap_or_default).collect();
    Ok(Box::new(Custom { roster, unknowns, parameters, curvature }))
}

impl Problem for Custom {
    fn roster(&self) -> &Roster {
        &self.roster
    }

    fn is_relay(&self, _: usize) -> bool {
        false
    }

    fn steps(&self) -> usize {
        1
    }

    fn seconds(&self, _: usize) -> f64 {
        0.0
    }

    fn readings(&self, _: usize, _: usize, _: &mut dyn FnMut(&[f64])) {}

    fn plan(&self, _: Scaling, shared: &mut SharedValues) -> JobPlan {
        let unknowns = self.unknowns;
        shared.given("unknowns", [f64::from(unknowns)]);
        let recipe = |row: &Vec<f64>| {
            let values = pack(row.iter().copied());
            let parameters = CustomParameters { unknowns, values: Packed::new(&values) };
            OwnedRecipe::new(CustomParameters::CODE, &parameters)
        };
        let mut facts =
            CostFacts { dimension: unknowns.into(), slope: 1.0, span: 1.0, ..CostFacts::default() };
        (facts.mean_curvature, facts.most_curvature) = (self.curvature, self.curvature);
        // Nothing scales its values, so they keep all their bits on the air.
        JobPlan { recipes: self.parameters.iter().map(recipe).collect(), facts, one_frame: false }
    }

    fn not_simulated(&self) -> Option<Error> {
        let cause = "a `custom` problem's cost is in your firmware, so only a board can run it; \
                     `Testbed` simulates it from Rust";
        Some(Error::new(cause))
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        // The host does not know the cost.
        Box::new(NoReference)
    }

    fn error_unit(&self) -> &str {
        ""
    }

    fn columns(&self) -> Vec<String> {
        numbered('x', self.unknowns.into())
    }

    fn rows(&self, _: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>)) {
        take(EstimateRow { time: "0", label: None, values: estimate });
    }

    fn draw(&self, _: &mut Page, _: &Outcome) {}
}

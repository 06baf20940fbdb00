//! The `field` problem: a polynomial surface through one reading per node.

mod basis;
mod example;
mod judge;
mod picture;
mod readings;
mod validation;

use proxmesh_common::{Result, Warnings};
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::FieldParameters;
use proxmesh_math::Packed;
use proxmesh_math::vector::dot;
use proxmesh_methods::{CostFacts, Models};
use proxmesh_report::Page;
use proxmesh_tables::TableSource;
use proxmesh_tables::scenario::Section;
use serde::Deserialize;

use self::basis::Basis;
use super::Kind;
use crate::log::{Log, answered_by_log};
use crate::magnitude::Magnitude;
use crate::outcome::Outcome;
use crate::picture::Scene;
use crate::projection::{Degrees, Projection};
use crate::readings::ReadingStyle;
use crate::settings::ReadingSettings;
use crate::sites::{Geometry, Sites, centroid};
use crate::{EstimateRow, JobPlan, Judge, Problem, Scaling, SharedValues, numbered, pack};

const MOST_DEGREE: u32 = 3;

pub(super) const KIND: Kind = Kind { name: "field", load, examples: &[example::EXAMPLE] };

#[derive(Deserialize)]
struct Settings {
    nodes: TableSource,
    readings: TableSource,
    degree: u32,
    unit: Option<String>,
    position_unit: Option<String>,
}

struct Field {
    log: Log<f64>,
    positions: Vec<Vec<f64>>,
    degree: u32,
    basis: Basis,
    magnitude: Magnitude,
    fit: proxmesh_jobs::Fit,
    unit: Option<String>,
    position_unit: Option<String>,
    projection: Option<Projection>,
    style: ReadingStyle,
}

fn load(section: &Section, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let mut section = section.clone();
    let common = ReadingSettings::take(&mut section, &["squares", "huber"])?;
    let settings: Settings = section.parse()?;
    if settings.degree > MOST_DEGREE {
        let cause = format!("must be from 0 to {MOST_DEGREE}, not {}", settings.degree);
        return Err(section.error("degree", cause));
    }
    let sites = Sites::read(
        &section,
        &settings.nodes,
        Geometry::Surface,
        settings.position_unit,
        warnings,
    )?;
    let unit = settings.unit;
    let (style, timeline) = readings::read(
        &section,
        settings.readings,
        unit.as_deref(),
        &sites.roster,
        common,
        warnings,
    )?;
    // Cells such as 45% are read as 0.45, whatever the header says.
    let stated = style.units[0].as_ref().filter(|unit| unit.symbol() != "%");
    let log = Log::new(sites.roster, timeline, common.max_age);
    let sensors: Vec<_> = log.sensors().collect();
    let basis = Basis::new(&sites.positions, &sensors, settings.degree)
        .map_err(|cause| section.error("degree", cause))?;
    let magnitude = Magnitude::of(log.values().copied());
    Ok(Box::new(Field {
        log,
        positions: sites.positions,
        degree: settings.degree,
        basis,
        magnitude,
        fit: common.fit,
        unit: unit.or(stated.map(ToString::to_string)),
        position_unit: sites.unit_label,
        projection: sites.projection,
        style,
    }))
}

impl Problem for Field {
    answered_by_log!();

    fn position(&self, node: usize) -> Option<[f64; 2]> {
        self.positions[node].first_chunk().copied()
    }

    fn reading_columns(&self) -> Vec<String> {
        vec!["value".to_owned()]
    }

    fn reading_style(&self) -> ReadingStyle {
        self.style.clone()
    }

    fn origin(&self) -> Option<Degrees> {
        let middle = centroid(&self.positions);
        Some(self.projection?.to_degrees([middle[0], middle[1]]))
    }

    fn readings(&self, step: usize, node: usize, take: &mut dyn FnMut(&[f64])) {
        if let Some(latest) = self.log.taken(step, node).last() {
            take(&[latest.value]);
        }
    }

    /// The user chose no unknowns here, so every method gets the orthonormal basis.
    fn plan(&self, _: Scaling, shared: &mut SharedValues) -> JobPlan {
        let origin = shared.derived_list("origin", centroid(&self.positions));
        let surfaces = shared.derived_list("basis", self.basis.surfaces().collect());
        let offset = shared.derived("offset", self.magnitude.centre);
        let scale = shared.derived("scale", self.magnitude.spread);
        shared.given("degree", [f64::from(self.degree)]);
        shared.given_projection(self.projection);
        shared.given("threshold", self.fit.threshold());

        let basis_at =
            |node: usize| basis::evaluate(&surfaces, self.degree, &origin, &self.positions[node]);
        let surfaces = pack(surfaces.iter().copied());
        let recipe = |node| {
            let basis = pack(basis_at(node));
            let mut parameters = FieldParameters::new(Packed::new(&basis), Packed::new(&surfaces));
            parameters.offset = offset;
            parameters.scale = scale;
            parameters.threshold = self.fit.threshold();
            parameters.max_age = self.log.max_age;
            OwnedRecipe::new(FieldParameters::CODE, &parameters)
        };
        let curvatures = self.log.sensors().map(basis_at).map(|at| dot(&at, &at));
        let slope = self.fit.threshold().map_or(1.0, |at| (at / scale).min(1.0));
        let facts = CostFacts {
            dimension: self.basis.size(),
            most_curvature: curvatures.fold(0.0, f64::max),
            // Readings beyond Huber's threshold add no curvature.
            mean_curvature: slope.sqrt(),
            slope,
            span: 1.0,
            online: self.steps() > 1,
            models: if self.fit.threshold().is_some() { Models::Local } else { Models::Exact },
            ..CostFacts::default()
        };
        JobPlan { recipes: (0..self.nodes().len()).map(recipe).collect(), facts, one_frame: true }
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        Box::new(judge::FieldJudge::new(self))
    }

    fn error_unit(&self) -> &str {
        self.unit.as_deref().unwrap_or("reading units")
    }

    fn position_unit(&self) -> Option<&str> {
        self.position_unit.as_deref()
    }

    fn draw(&self, page: &mut Page, outcome: &Outcome) {
        let middle = centroid(&self.positions);
        picture::add(page, Scene { problem: self, outcome }, [middle[0], middle[1]]);
    }

    fn columns(&self) -> Vec<String> {
        numbered('c', self.basis.size())
    }

    fn rows(&self, step: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>)) {
        self.log.row(step, None, estimate, take);
    }
}

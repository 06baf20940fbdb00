//! The `locate` problem: targets' positions from their ranges to the nodes.

mod example;
mod judge;
mod picture;
mod ranges;
mod residuals;
mod tracking;

use nalgebra::{DMatrix, DVector};
use proxmesh_common::{Result, Warnings};
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::{Fit, LocateParameters, TrackParameters};
use proxmesh_math::Packed;
use proxmesh_methods::{CostFacts, Models};
use proxmesh_report::Page;
use proxmesh_tables::TableSource;
use proxmesh_tables::scenario::Section;
use serde::Deserialize;

use self::ranges::{Range, Ranges};
use self::tracking::{CentralFilter, MotionKeys};
use super::Kind;
use crate::log::{Log, answered_by_log};
use crate::magnitude::{LARGEST, Magnitude};
use crate::outcome::Outcome;
use crate::picture::Scene;
use crate::projection::{Degrees, Projection};
use crate::readings::ReadingStyle;
use crate::settings::ReadingSettings;
use crate::sites::{Geometry, Sites, centroid};
use crate::{EstimateRow, JobPlan, Judge, Problem, RowLayout, Scaling, SharedValues, pack};

pub(super) const KIND: Kind = Kind { name: "locate", load, examples: &[example::EXAMPLE] };

#[derive(Deserialize)]
struct Settings {
    nodes: TableSource,
    ranges: TableSource,
    start: Option<Vec<f64>>,
    position_unit: Option<String>,
}

struct Locate {
    log: Log<Range>,
    positions: Vec<Vec<f64>>,
    targets: Vec<String>,
    fit: Fit,
    /// `None` with no motion model.
    motion: Option<MotionKeys>,
    /// Where every search starts.
    start: Vec<f64>,
    is_start_given: bool,
    /// A usual range.
    scale: f64,
    position_unit: Option<String>,
    projection: Option<Projection>,
    style: ReadingStyle,
}

fn load(section: &Section, warnings: &mut Warnings) -> Result<Box<dyn Problem>> {
    let mut section = section.clone();
    let common = ReadingSettings::take(&mut section, &["squares", "huber"])?;
    let motion = MotionKeys::take(&mut section)?;
    let settings: Settings = section.parse()?;
    let sites = Sites::read(
        &section,
        &settings.nodes,
        Geometry::Distances,
        settings.position_unit,
        warnings,
    )?;
    let Ranges { targets, timeline, style } =
        ranges::read(&section, settings.ranges, &sites, common.period, warnings)?;
    let log = Log::new(sites.roster, timeline, common.max_age);
    let lengths = Magnitude::of(log.values().map(|range| range.length));
    let scale = lengths.centre.max(lengths.spread);
    let layout = Layout::of(log.sensors().map(|node| &sites.positions[node]));
    let axes = layout.middle.len();
    if layout.flat_axes + usize::from(settings.start.is_none()) > 1 {
        let cause = match (layout.flat_axes, axes) {
            (1, 2) => "lie on one line, so a mirror image fits as well; `start` picks the side",
            (1, _) => "lie in one plane, so a mirror image fits as well; `start` picks the side",
            _ => "are too few or too much in line to fix a position",
        };
        warnings.warn(section.error("nodes", format_args!("the nodes with ranges {cause}")));
    }
    let is_start_given = settings.start.is_some();
    let mut start = settings.start.unwrap_or_else(|| layout.start(scale));
    if start.len() != axes || !start.iter().all(|at| at.abs() <= LARGEST) {
        return Err(section.error("start", format_args!("must be a list of {axes} coordinates")));
    }
    if let Some(projection) = sites.projection.filter(|_| is_start_given) {
        [start[0], start[1]] = projection.to_metres(Degrees { lat: start[0], lon: start[1] });
    }
    let problem = Locate {
        log,
        positions: sites.positions,
        targets,
        fit: common.fit,
        motion,
        start,
        is_start_given,
        scale,
        position_unit: sites.unit_label,
        projection: sites.projection,
        style,
    };
    motion.map(|keys| keys.check(&section, &problem)).transpose()?;
    Ok(Box::new(problem))
}

/// The shape of a set of positions.
struct Layout {
    middle: Vec<f64>,
    /// The unit direction in which they spread least. Its largest entry is positive.
    thinnest: DVector<f64>,
    /// In how many directions they do not spread at all.
    flat_axes: usize,
}

impl Layout {
    fn of<'a>(positions: impl Iterator<Item = &'a Vec<f64>> + Clone) -> Self {
        let middle = centroid(positions.clone());
        let mut scatter = DMatrix::zeros(middle.len(), middle.len());
        for at in positions {
            let offset = DVector::from_fn(middle.len(), |axis, _| at[axis] - middle[axis]);
            scatter += &offset * offset.transpose();
        }
        let eigen = scatter.symmetric_eigen();
        let thinnest = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let flat = 1e-12 * eigen.eigenvalues.max();
        Self {
            middle,
            thinnest: thinnest * thinnest[thinnest.iamax()].signum(),
            flat_axes: eigen.eigenvalues.iter().filter(|&&spread| spread <= flat).count(),
        }
    }

    /// A point near the middle. In the nodes' own plane no range would ever pull it out to a side.
    fn start(&self, scale: f64) -> Vec<f64> {
        let aside = scale * if self.flat_axes > 0 { 0.25 } else { 0.01 };
        self.middle.iter().zip(&self.thinnest).map(|(at, thin)| at + aside * thin).collect()
    }
}

impl Locate {
    fn axes(&self) -> usize {
        self.start.len()
    }
}

impl Problem for Locate {
    answered_by_log!();

    fn position(&self, node: usize) -> Option<[f64; 2]> {
        self.positions[node].first_chunk().copied()
    }

    fn reading_columns(&self) -> Vec<String> {
        vec!["range".to_owned()]
    }

    fn reading_style(&self) -> ReadingStyle {
        self.style.clone()
    }

    fn origin(&self) -> Option<Degrees> {
        Some(self.projection?.origin)
    }

    fn readings(&self, step: usize, node: usize, take: &mut dyn FnMut(&[f64])) {
        for entry in self.log.taken(step, node) {
            take(&[entry.value.target as f64, entry.value.length]);
        }
    }

    /// A shift and one scale for all lengths leave the curvature, and so any step size, as given.
    fn plan(&self, _: Scaling, shared: &mut SharedValues) -> JobPlan {
        let origin = if self.is_start_given {
            shared.given("origin", self.start.iter().copied());
            self.start.clone()
        } else {
            shared.derived_list("origin", self.start.clone())
        };
        let (origin, scale) = (pack(origin), shared.derived("scale", self.scale));
        shared.given_names("targets", &self.targets);
        shared.given_projection(self.projection);
        shared.given("threshold", self.fit.threshold());
        if let Some(MotionKeys { acceleration, range_noise }) = self.motion {
            shared.given("acceleration", [acceleration]);
            shared.given("range_noise", [range_noise]);
        }
        let recipe = |position: &Vec<f64>| {
            let position = pack(position.iter().copied());
            let mut parameters =
                LocateParameters::new(Packed::new(&position), Packed::new(&origin), scale);
            parameters.targets = self.targets.len() as u8;
            parameters.threshold = self.fit.threshold();
            parameters.max_age = self.log.max_age;
            match self.motion {
                None => OwnedRecipe::new(LocateParameters::CODE, &parameters),
                Some(MotionKeys { acceleration, range_noise }) => {
                    let parameters = TrackParameters::new(parameters, acceleration, range_noise);
                    OwnedRecipe::new(TrackParameters::CODE, &parameters)
                }
            }
        };
        let facts = CostFacts {
            dimension: self.axes() * self.targets.len(),
            most_curvature: 1.0,
            least_curvature: -1.0,
            // Where a range fits, the cost curves only along the ray.
            mean_curvature: 1.0 / self.axes() as f64,
            slope: 1.0 / self.axes() as f64,
            span: 1.0,
            online: self.steps() > 1,
            models: if self.motion.is_some() { Models::Filtered } else { Models::Local },
            ..CostFacts::default()
        };
        JobPlan { recipes: self.positions.iter().map(recipe).collect(), facts, one_frame: true }
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        match self.motion {
            None => Box::new(judge::LocateJudge::new(self)),
            Some(keys) => Box::new(CentralFilter::new(self, keys)),
        }
    }

    fn error_unit(&self) -> &str {
        self.position_unit().unwrap_or("position units")
    }

    fn position_unit(&self) -> Option<&str> {
        self.position_unit.as_deref()
    }

    fn draw(&self, page: &mut Page, outcome: &Outcome) {
        picture::add(page, Scene { problem: self, outcome });
    }

    fn row_layout(&self) -> RowLayout {
        RowLayout::PerTarget
    }

    fn columns(&self) -> Vec<String> {
        let place = ["target", "x", "y", "z"].into_iter().take(1 + self.axes());
        let in_degrees = self.projection.iter().flat_map(|_| ["lat", "lon"]);
        place
            .chain(in_degrees)
            .chain(self.motion.map(|_| "uncertainty"))
            .map(str::to_owned)
            .collect()
    }

    fn rows(&self, step: usize, estimate: &[f64], take: &mut dyn FnMut(EstimateRow<'_>)) {
        let mut uncertainties = estimate.iter().skip(self.targets.len() * self.axes());
        for (target, position) in self.targets.iter().zip(estimate.chunks(self.axes())) {
            let place = self.projection.map(|it| it.to_degrees([position[0], position[1]]));
            let in_degrees = place.into_iter().flat_map(|place| [place.lat, place.lon]);
            let uncertainty = uncertainties.next().copied();
            let values: Vec<_> =
                position.iter().copied().chain(in_degrees).chain(uncertainty).collect();
            self.log.row(step, Some(target), &values, take);
        }
    }
}

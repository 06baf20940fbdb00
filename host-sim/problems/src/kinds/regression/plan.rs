//! A regression's working coordinates, from the regressors' curvature and the rough size of y.
//!
//! Nothing here relates y to a regressor: that is the answer, and the nodes have to find it.

use nalgebra::{DMatrix, DVector};
use proxmesh_engine::heap::OwnedRecipe;
use proxmesh_jobs::{Fit, RegressionParameters};
use proxmesh_math::Packed;
use proxmesh_math::vector::dot;
use proxmesh_methods::{CostFacts, Models};

use super::{Regression, sample};
use crate::magnitude::Magnitude;
use crate::qr::IncrementalQr;
use crate::{JobPlan, Problem, Scaling, SharedValues, pack};

/// A logistic row's curvature is ¼ at even odds, and about this over a usual fit's rows.
const TYPICAL_LOGISTIC_CURVATURE: f64 = 0.1;

/// Whitening makes the step for an l1 term or bounds dearer. It pays once the Hessian, scaled to a
/// unit diagonal, has an eigenvalue below this, as it has for a pressure beside an intercept.
const NEARLY_COLLINEAR: f64 = 0.05;

/// x = `centre` + `stretch` · w, and the cost is divided by `scale`².
struct Coordinates {
    centre: Vec<f64>,
    stretch: DMatrix<f64>,
    scale: f64,
}

pub(super) fn plan(problem: &Regression, scaling: Scaling, shared: &mut SharedValues) -> JobPlan {
    let size = problem.size();
    let coordinates = match scaling {
        Scaling::Conditioned => conditioned(problem),
        Scaling::AsGiven => Coordinates {
            centre: vec![0.0; size],
            stretch: DMatrix::identity(size, size),
            scale: 1.0,
        },
    };
    let stretch = shared.derived_list("stretch", coordinates.stretch.as_slice().to_vec());
    let coordinates = Coordinates {
        centre: shared.derived_list("centre", coordinates.centre),
        stretch: DMatrix::from_vec(size, size, stretch),
        scale: shared.derived("scale", coordinates.scale),
    };
    let Regression { log, penalties, .. } = problem;
    shared.given_names("regressors", &problem.names);
    shared.given_names("fit", (problem.fit == Fit::Logistic).then_some("logistic").as_slice());
    shared.given("threshold", problem.fit.threshold());
    shared.given("l1", [penalties.l1]);
    shared.given("l2", [penalties.l2]);
    shared.given("lower", penalties.lower.iter().copied());
    shared.given("upper", penalties.upper.iter().copied());
    let diagonal = coordinates.stretch.diagonal();
    let stretch = if DMatrix::from_diagonal(&diagonal) == coordinates.stretch {
        pack(diagonal.iter().copied())
    } else {
        pack(coordinates.stretch.transpose().iter().copied())
    };
    let centre = pack(coordinates.centre.iter().copied());
    let [lower, upper] = [&penalties.lower, &penalties.upper].map(|bounds| {
        let is_open = bounds.iter().all(|bound| bound.is_infinite());
        if is_open { Vec::new() } else { pack(bounds.iter().copied()) }
    });
    let recipe = |node| {
        let rows = (0..log.steps()).map(|step| log.taken(step, node).len()).fold(1, usize::max);
        let mut parameters = RegressionParameters::new(Packed::new(&centre), Packed::new(&stretch));
        parameters.scale = coordinates.scale;
        parameters.fit = problem.fit;
        parameters.l1 = penalties.l1;
        parameters.l2 = penalties.l2;
        parameters.lower = Packed::new(&lower);
        parameters.upper = Packed::new(&upper);
        parameters.rows = rows as u32;
        parameters.max_age = log.max_age;
        OwnedRecipe::new(RegressionParameters::CODE, &parameters)
    };
    let recipes = (0..log.nodes().len()).map(recipe).collect();
    JobPlan { recipes, facts: facts(problem, &coordinates), one_frame: true }
}

/// Coordinates in which a node's Hessian is the identity on average, or has that diagonal.
fn conditioned(problem: &Regression) -> Coordinates {
    let centre = centre(problem);
    let scale = if problem.fit == Fit::Logistic { 1.0 } else { typical_miss(problem, &centre) };
    let hessian = typical_hessian(problem, row_curvature(problem, &centre));
    let lengths = hessian.lengths().into_iter();
    let units = lengths.map(|length| if length > 0.0 { length.recip() } else { 1.0 });
    let diagonal = DMatrix::from_diagonal(&DVector::from_iterator(problem.size(), units));
    let scaled = hessian.factor() * &diagonal;
    let least = scaled.tr_mul(&scaled).symmetric_eigenvalues().min();
    let is_worthwhile = problem.penalties.is_smooth() || least < NEARLY_COLLINEAR;
    let stretch = hessian.inverse().filter(|_| is_worthwhile).unwrap_or(diagonal);
    Coordinates { centre, stretch: stretch * scale, scale }
}

/// The factor of a node's mean Hessian, where each row has this curvature.
fn typical_hessian(problem: &Regression, row_curvature: f64) -> IncrementalQr {
    let mut hessian = IncrementalQr::new(problem.size());
    for (k, row) in problem.design.factor().transpose().column_iter().enumerate() {
        hessian.add(row_curvature.sqrt(), row.as_slice(), 0.0);
        hessian.add_spring(problem.penalties.l2, k, 0.0);
    }
    hessian
}

/// The x that comes nearest to predicting one round number, in the midst of y, for every row.
fn centre(problem: &Regression) -> Vec<f64> {
    let Regression { log, penalties, .. } = problem;
    let level = match problem.fit {
        Fit::Logistic => 0.0,
        _ => Magnitude::of(log.values().map(|row| sample(row).y)).centre,
    };
    let (mut pull, batches) = (DVector::zeros(problem.size()), log.batches().count() as f64);
    for row in log.values() {
        pull.iter_mut().zip(row).for_each(|(sum, a)| *sum += level * a / batches);
    }
    let mut hessian = typical_hessian(problem, 1.0);
    if hessian.dependent_column().is_some() {
        for (k, length) in hessian.lengths().into_iter().enumerate() {
            hessian.add_spring(1e-6 * length * length + f64::MIN_POSITIVE, k, 0.0);
        }
    }
    let flat = hessian.inverse().map_or(&pull * 0.0, |inverse| &inverse * inverse.tr_mul(&pull));
    penalties.clamp(flat.iter().copied())
}

/// The usual size of a row's residual at `centre`. A few wild rows do not move it.
fn typical_residual(problem: &Regression, centre: &[f64]) -> f64 {
    let rows = problem.log.values().map(|row| sample(row));
    let misses = Magnitude::of(rows.map(|row| dot(row.regressors, centre) - row.y));
    misses.spread + misses.centre.abs()
}

/// The usual length of the residuals of one node's rows.
fn typical_miss(problem: &Regression, centre: &[f64]) -> f64 {
    typical_residual(problem, centre) * rows_per_batch(problem).sqrt()
}

fn rows_per_batch(problem: &Regression) -> f64 {
    problem.log.values().count() as f64 / problem.log.batches().count() as f64
}

/// The usual second derivative of a row's loss.
fn row_curvature(problem: &Regression, centre: &[f64]) -> f64 {
    match problem.fit {
        // Rows beyond the threshold have none, and residuals shrink as the fit improves.
        Fit::Huber { threshold } => (threshold / typical_residual(problem, centre)).min(1.0).sqrt(),
        Fit::Logistic => TYPICAL_LOGISTIC_CURVATURE,
        _ => 1.0,
    }
}

fn facts(problem: &Regression, coordinates: &Coordinates) -> CostFacts {
    let size = problem.size();
    let stretch = &coordinates.stretch / coordinates.scale;
    let usual = typical_hessian(problem, row_curvature(problem, &coordinates.centre));
    let curvature = (usual.factor() * &stretch).norm_squared() / size as f64;
    let curvature = if curvature > 0.0 { curvature } else { 1.0 };
    let miss = match problem.fit {
        Fit::Logistic => (rows_per_batch(problem) * TYPICAL_LOGISTIC_CURVATURE).sqrt(),
        _ => typical_miss(problem, &coordinates.centre) / coordinates.scale,
    };
    let span = miss / (curvature * size as f64).sqrt();
    let (least_curvature, most_curvature) = curvature_range(problem, &stretch);
    CostFacts {
        dimension: size,
        most_curvature,
        least_curvature,
        mean_curvature: curvature,
        slope: curvature * span,
        span,
        nonsmooth: !problem.penalties.is_smooth(),
        online: problem.steps() > 1,
        models: if problem.fit == Fit::Squares { Models::Exact } else { Models::Local },
        ..CostFacts::default()
    }
}

/// The least and the largest Hessian eigenvalue at any node with rows, in any step.
fn curvature_range(problem: &Regression, stretch: &DMatrix<f64>) -> (f64, f64) {
    let size = problem.size();
    let ridge = stretch.tr_mul(stretch) * problem.penalties.l2;
    let ridge_spectrum = ridge.symmetric_eigenvalues();
    let (floor, ridge_most) = (ridge_spectrum.min().max(0.0), ridge_spectrum.max());
    let steepest = if problem.fit == Fit::Logistic { 0.25 } else { 1.0 };
    let mut least = if problem.fit == Fit::Squares { f64::INFINITY } else { floor };
    let mut most = 0.0;
    for batch in problem.log.batches() {
        let rows = DMatrix::from_fn(batch.len(), size, |i, k| batch[i].value[k]) * stretch;
        if batch.len() < size {
            least = floor;
        }
        // The trace bounds the largest eigenvalue, which spares a long log most decompositions.
        if least > floor || steepest * rows.norm_squared() + ridge_most > most {
            let spectrum = (rows.tr_mul(&rows) * steepest + &ridge).symmetric_eigenvalues();
            least = least.min(spectrum.min()).max(floor);
            most = spectrum.max().max(most);
        }
    }
    (least, most)
}

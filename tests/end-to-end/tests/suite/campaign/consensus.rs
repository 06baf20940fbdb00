//! Problems in which all nodes choose the same x.

use nalgebra::{DMatrix, DVector};
use proxmesh_engine::draws::Draws;
use serde_json::json;

use super::central::{HalfSpace, Program, Solution};
use super::network::Network;
use super::pieces::Piece;
use super::{Answers, Problem};

/// Beyond this ratio of the largest curvature to the least, an optimum does not count as unique.
const WORST_CONDITION: f64 = 1e3;
/// Nor does a linear program's, unless its vertex has multipliers and singular values above these.
const LEAST_MULTIPLIER: f64 = 0.1;
const LEAST_SINGULAR_VALUE: f64 = 0.3;

/// Some nodes' ½‖Ax − y‖², as AᵀA and Aᵀy.
pub struct Squares {
    gram: DMatrix<f64>,
    moment: DVector<f64>,
}

impl Squares {
    pub fn new(unknowns: usize) -> Self {
        Self { gram: DMatrix::zeros(unknowns, unknowns), moment: DVector::zeros(unknowns) }
    }

    pub fn add(&mut self, row: &DVector<f64>, y: f64) {
        self.gram += row * row.transpose();
        self.moment += row * y;
    }

    /// The minimum with l1‖x‖₁ added, by coordinate descent, unless it is zero or not unique.
    pub fn minimum(&self, l1: f64) -> Option<Vec<f64>> {
        let curvatures = self.gram.symmetric_eigenvalues();
        (WORST_CONDITION * curvatures.min() > curvatures.max()).then_some(())?;
        let mut x = DVector::zeros(self.moment.len());
        loop {
            let before = x.clone();
            for k in 0..x.len() {
                x[k] = 0.0;
                let pull = self.moment[k] - self.gram.column(k).dot(&x);
                x[k] = (pull - pull.clamp(-l1, l1)) / self.gram[(k, k)];
            }
            if (&x - before).norm() <= 1e-12 * x.norm() {
                return (x.norm() > 0.0).then(|| x.as_slice().to_vec());
            }
        }
    }
}

/// Least squares or a lasso, in which a node may have too few samples to fit it alone.
pub fn regression(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let unknowns = 1 + draws.below(8);
    let l1 = [0.0, draws.uniform(0.0, 0.5)][draws.below(2)];
    let mut truth = DVector::from(draws.normals(unknowns, 1.0));
    truth.iter_mut().skip(1).step_by(2).for_each(|coefficient| *coefficient = 0.0);
    let names: String = (0..unknowns).map(|k| format!("a{k},")).collect();
    let mut table = format!("node,{names}y\n");
    let mut samples = vec![Vec::new(); network.ids.len()];
    for (samples, id) in samples.iter_mut().zip(&network.ids) {
        for _ in 0..=draws.below(2 * unknowns) {
            let row = DVector::from(draws.normals(unknowns, 1.0));
            let y = row.dot(&truth) + draws.normal(0.5);
            let cells: String = row.iter().map(|cell| format!("{cell},")).collect();
            table += &format!("{id},{cells}{y}\n");
            samples.push((row, y));
        }
    }
    let answers = Answers::of_members(network, move |members| {
        let mut squares = Squares::new(unknowns);
        members.iter().flat_map(|&node| &samples[node]).for_each(|(row, y)| squares.add(row, *y));
        Some(vec![squares.minimum(l1 * members.len() as f64)?; members.len()])
    })?;
    Some(Problem {
        keys: format!("kind = 'regression'\nsamples = 'samples.csv'\nl1 = {l1}"),
        files: vec![("samples.csv", table)],
        answers,
        surface: None,
    })
}

/// The sum of the members' programs.
fn joint(programs: &[Program], piece: &Piece) -> Program {
    let places = Vec::from_iter(0..programs[0].slope.len());
    let mut joint = Program::new(places.len());
    piece.members.iter().for_each(|&node| joint.add(&programs[node], &places));
    joint
}

/// Whether these normals meet in one clear point.
fn is_vertex(normals: &[DVector<f64>]) -> bool {
    normals.first().is_some_and(|first| first.len() == normals.len())
        && DMatrix::from_columns(normals).singular_values().min() > LEAST_SINGULAR_VALUE
}

/// A strictly convex program with a half-space at each node. The survivors' slopes make a drawn
/// point meet their optimality conditions. The others' half-spaces may shut that point out.
pub fn program(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let (unknowns, survivors) = (2 + draws.below(5), &network.survivors);
    let mut vector = || DVector::from(draws.normals(unknowns, 1.0));
    let (optimum, inward) = (vector(), vector().normalize());
    let tilts: Vec<_> = network.ids.iter().map(|_| vector()).collect();
    let mean_tilt =
        survivors.iter().map(|&node| &tilts[node]).sum::<DVector<f64>>() / survivors.len() as f64;
    let active: Vec<_> = (1..unknowns).map(|_| draws.below(network.ids.len())).collect();
    let mut programs = Vec::new();
    let agent = |(node, id): (usize, &u32)| {
        let hessian = DMatrix::from_diagonal(&draws.uniforms(unknowns, 0.3, 3.0).into());
        // Every half-space holds the points far enough inward, so they never conflict.
        let normal = DVector::from(draws.normals(unknowns, 1.0));
        let normal = &normal - &inward * (normal.dot(&inward) + draws.uniform(0.5, 1.5));
        let (multiplier, slack) = match (network.survives(node), active.contains(&node)) {
            (true, true) => (draws.uniform(0.5, 2.0), 0.0),
            (true, false) => (0.0, draws.uniform(0.1, 2.0)),
            (false, _) => (0.0, draws.uniform(-0.5, 1.0)),
        };
        let slope = &tilts[node] - &mean_tilt - &hessian * &optimum - &normal * multiplier;
        let limit = normal.dot(&optimum) + slack;
        let agent = json!({
            "node": id,
            "P": hessian.as_slice().chunks(unknowns).collect::<Vec<_>>(),
            "q": slope.as_slice(),
            "A": [normal.as_slice()],
            "l": [null],
            "u": [limit],
        });
        programs.push(Program { hessian, slope, half_spaces: vec![HalfSpace { normal, limit }] });
        agent
    };
    let agents: Vec<_> = network.ids.iter().enumerate().map(agent).collect();
    let of_piece =
        move |piece: &Piece| Some(vec![joint(&programs, piece).solve()?.x; piece.members.len()]);
    let answers = Answers::new(vec![optimum.as_slice().to_vec(); survivors.len()], of_piece);
    Some(Problem::program(json!({"coupling": "consensus", "agents": agents}).to_string(), answers))
}

/// A linear program in a box, whose optimum is a drawn vertex of some survivors' half-spaces. The
/// nodes' slopes nearly cancel, so they creep toward it.
pub fn linear_program(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let (unknowns, survivors) = (2 + draws.below(2), &network.survivors);
    let mut vector = || DVector::from(draws.normals(unknowns, 1.0));
    let optimum = vector();
    let normals: Vec<_> = network.ids.iter().map(|_| vector().normalize()).collect();
    let tilts: Vec<_> = network.ids.iter().map(|_| vector()).collect();
    let mean_tilt =
        survivors.iter().map(|&node| &tilts[node]).sum::<DVector<f64>>() / survivors.len() as f64;
    let active = survivors.get(..unknowns)?;
    is_vertex(&Vec::from_iter(active.iter().map(|&it| normals[it].clone()))).then_some(())?;
    let identity = DMatrix::<f64>::identity(unknowns, unknowns);
    let (lower, upper) = (optimum.add_scalar(-4.0), optimum.add_scalar(5.0));
    let mut programs = Vec::new();
    let agent = |(node, id): (usize, &u32)| {
        let (multiplier, slack) = match active.contains(&node) {
            true => (draws.uniform(LEAST_MULTIPLIER, 1.0), 0.0),
            false => (0.0, draws.uniform(0.5, 3.0)),
        };
        let normal = normals[node].clone();
        let slope = &tilts[node] - &mean_tilt - &normal * multiplier;
        let limit = normal.dot(&optimum) + slack;
        let rows = identity.as_slice().chunks(unknowns).chain([normal.as_slice()]);
        let agent = json!({
            "node": id,
            "q": slope.as_slice(),
            "A": Vec::from_iter(rows),
            "l": Vec::from_iter(lower.iter().map(Some).chain([None])),
            "u": Vec::from_iter(upper.iter().chain([&limit])),
        });
        let half_spaces = vec![HalfSpace { normal, limit }];
        programs.push(Program { slope, half_spaces, ..Program::new(unknowns) });
        agent
    };
    let agents: Vec<_> = network.ids.iter().enumerate().map(agent).collect();
    let of_piece = move |piece: &Piece| {
        let mut joint = joint(&programs, piece);
        for (k, axis) in identity.column_iter().enumerate() {
            joint.half_spaces.push(HalfSpace { normal: axis.into(), limit: upper[k] });
            joint.half_spaces.push(HalfSpace { normal: -axis, limit: -lower[k] });
        }
        let Solution { x, multipliers } = joint.solve()?;
        let holding = joint.half_spaces.into_iter().zip(multipliers);
        let holding = holding.filter(|(_, multiplier)| *multiplier > LEAST_MULTIPLIER);
        is_vertex(&Vec::from_iter(holding.map(|(half_space, _)| half_space.normal)))
            .then(|| vec![x; piece.members.len()])
    };
    let answers = Answers::new(vec![optimum.as_slice().to_vec(); survivors.len()], of_piece);
    Some(Problem::program(json!({"coupling": "consensus", "agents": agents}).to_string(), answers))
}

//! A problem whose iterations and fixed points can be written as matrix formulas.
//!
//! Node i has the cost ½ h_i ‖x − a_i‖² + l1 ‖x‖₁ on two unknowns. Both are alike, so a vector
//! with one entry per node describes the network.

use nalgebra::{DMatrix, DVector};

use super::problems::{NODES, scenario};
use crate::support::Sandbox;

pub type Nodes = DVector<f64>;

/// Those of [`scenario`].
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [0, 2]];

/// h.
pub fn curvatures() -> Nodes {
    Nodes::from(vec![1.0, 2.0, 1.5, 1.25, 1.75])
}

/// a, at the first sample.
pub fn centres() -> Nodes {
    Nodes::from(vec![10.0, 9.5, 10.4, 9.8, 10.3])
}

/// ∇f, at the first sample.
pub fn gradient(x: &Nodes) -> Nodes {
    curvatures().component_mul(&(x - centres()))
}

/// The Metropolis W.
pub fn weights() -> DMatrix<f64> {
    let degree = |node| EDGES.iter().filter(|edge| edge.contains(&node)).count() as f64;
    let mut w = DMatrix::identity(NODES, NODES);
    for [i, j] in EDGES {
        let weight = 1.0 / (1.0 + degree(i).max(degree(j)));
        (w[(i, j)], w[(j, i)]) = (weight, weight);
        w[(i, i)] -= weight;
        w[(j, j)] -= weight;
    }
    w
}

/// (I + W) / 2.
pub fn lazy_weights() -> DMatrix<f64> {
    (weights() + DMatrix::identity(NODES, NODES)) / 2.0
}

/// The problem over time: every a_i grows by `drift` per sample.
#[derive(Clone, Copy)]
pub struct Wells {
    pub l1: f64,
    pub drift: f64,
    pub samples: usize,
}

impl Wells {
    /// Runs in `f64` with these overrides, and returns all estimates after each sample, a row per node.
    pub fn run(self, keys: &str) -> Vec<DMatrix<f64>> {
        let (dir, mut rows) = (Sandbox::new(), Vec::new());
        for (time, node) in (0..self.samples).flat_map(|time| (0..NODES).map(move |i| (time, i))) {
            let root = curvatures()[node].sqrt();
            let y = root * (centres()[node] + self.drift * time as f64);
            rows.extend(
                [[root, 0.0], [0.0, root]].map(|[a, b]| [node as f64, time as f64, a, b, y]),
            );
        }
        dir.table("samples.csv", "node,time,a,b,y", rows);
        scenario(&dir, &format!("kind = 'regression'\nsamples = 'samples.csv'\nl1 = {}", self.l1));
        let keys: String = keys.split_whitespace().map(|key| format!(" --set {key}")).collect();
        dir.run(&format!("run scenario.toml --out out --set run.precision=f64{keys}")).succeeds();
        let estimates = dir.estimates("out");
        assert_eq!(estimates.len(), self.samples * NODES);
        let step = |rows: &[crate::support::Estimate]| {
            DMatrix::from_fn(NODES, 2, |node, k| rows[node].values[k])
        };
        estimates.chunks(NODES).map(step).collect()
    }
}

/// The distance of all estimates, stacked, from `x` in both unknowns.
pub fn apart(estimates: &DMatrix<f64>, x: &Nodes) -> f64 {
    (estimates - DMatrix::from_fn(NODES, 2, |node, _| x[node])).norm()
}

//! What every catalogued method has to do, with its default parameters.

mod ddpg;
mod dpgm;
mod dppd;
mod partitioned;
pub mod problems;
mod recursions;
pub mod resource;
mod successive;
pub mod tied;
mod wells;

use proxmesh_deployment::plan::method_names;
use proxmesh_math::vector::{distance, norm};

use self::problems::{Problem, lasso, own_sets, ridge};
use self::resource::{shared_limits, shared_peak};
use crate::support::Sandbox;

/// A method, a problem that meets its assumptions, and the rounds that it gets.
pub struct Line(pub &'static str, pub Problem, pub u32);

/// `firmware::same_bits` also runs every line on a Cortex-M4F.
pub const TABLE: &[Line] = &[
    Line("auto", ridge, 300),
    Line("auto", lasso, 300),
    Line("auto", own_sets, 300),
    Line("dpgm", lasso, 300),
    Line("pg-extra", lasso, 300),
    Line("pg-extra", own_sets, 1000),
    Line("nids", lasso, 300),
    Line("nids", own_sets, 1000),
    Line("p-extra", lasso, 300),
    Line("p-extra", own_sets, 1000),
    Line("diging", ridge, 500),
    Line("dgd", lasso, 10_000),
    Line("prox-tracking", lasso, 300),
    Line("prox-tracking", own_sets, 1000),
    Line("dppd", lasso, 10_000),
    Line("dppd", own_sets, 20_000),
    Line("dppd", shared_limits, 20_000),
    Line("dppd", shared_peak, 20_000),
    Line("next", lasso, 500),
    Line("sonata", lasso, 500),
    Line("block-sonata", lasso, 2000),
    Line("next", successive::saddles, 1000),
    Line("sonata", successive::one_way_lasso, 500),
    Line("block-sonata", successive::one_way_lasso, 2000),
    Line("ddpg", lasso, 3000),
    Line("ddpg", own_sets, 10_000),
    Line("ddpg-node", lasso, 3000),
    Line("ddpg-node", own_sets, 10_000),
    Line("ddpg-edge", lasso, 3000),
    Line("ddpg-edge", own_sets, 10_000),
    Line("auto", shared_limits, 300),
    Line("auto", shared_peak, 300),
    Line("rsdd", shared_limits, 20_000),
    Line("ddpm", shared_peak, 3000),
    Line("dual-subgradient", shared_limits, 10_000),
    Line("dual-subgradient", shared_peak, 10_000),
    Line("auto", tied::joint_limits, 300),
    Line("pdd", tied::joint_limits, 1000),
    Line("pdd-async", tied::joint_limits, 2000),
    Line("pcd", tied::own_bounds, 1000),
    Line("tree", ridge, 30),
    Line("tree", lasso, 30),
];

/// The largest relative distance of a node from the central optimum.
fn tolerance(method: &str) -> f64 {
    match method {
        // DPGM stops in a neighbourhood, whose size is tested against its bound.
        "dpgm" => 0.1,
        // Subgradient methods.
        "rsdd" | "ddpm" | "dual-subgradient" => 1e-2,
        _ => 1e-3,
    }
}

/// The worst node's distance from its optimum in the folder `out`, relative to the optimum's size.
fn relative_error(dir: &Sandbox, optimum: &[Vec<f64>]) -> f64 {
    let estimates = dir.estimates("out");
    assert_eq!(estimates.len(), optimum.len());
    let size = optimum.iter().map(|x| norm(x)).fold(0.0, f64::max);
    let errors = estimates.iter().zip(optimum).map(|(row, x)| {
        assert_eq!(row.values.len(), x.len());
        distance(&row.values, x) / size
    });
    errors.max_by(f64::total_cmp).unwrap()
}

#[test]
fn every_method_has_a_line() {
    for name in method_names() {
        assert!(TABLE.iter().any(|line| line.0 == name), "`{name}` has no line in the table");
    }
}

#[test]
fn every_method_reaches_the_central_optimum() {
    let mut misses = Vec::new();
    for (line, &Line(method, problem, rounds)) in TABLE.iter().enumerate() {
        let dir = Sandbox::new();
        let optimum = problem(&dir);
        let keys = format!("--set method.name={method} --set run.rounds={rounds}");
        dir.run(&format!("run scenario.toml --out out {keys}")).succeeds();
        let error = relative_error(&dir, &optimum);
        println!("{line} {method}: {error:.1e}");
        if error.is_nan() || error > tolerance(method) {
            misses.push(format!("line {line}, {method}: {error:.1e}"));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

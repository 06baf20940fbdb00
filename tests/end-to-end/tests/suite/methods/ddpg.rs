//! The three dual methods, beyond their defaults.

use super::problems::{Problem, lasso, own_sets};
use super::relative_error;
use crate::support::Sandbox;

const METHODS: [&str; 3] = ["ddpg", "ddpg-node", "ddpg-edge"];

#[track_caller]
fn assert_solves(dir: &Sandbox, optimum: &[Vec<f64>], method: &str, keys: &str) {
    let keys = format!("--set method.name={method} --set run.rounds=4000 {keys}");
    dir.run(&format!("run scenario.toml --out out {keys}")).succeeds();
    let error = relative_error(dir, optimum);
    assert!(error < 1e-3, "{keys}: {error:.1e}");
}

#[test]
fn constraints_may_go_in_f_and_the_step_may_be_given() {
    let variants: [(Problem, &str); 3] =
        [(own_sets, "constraints_in=f"), (lasso, "constraints_in=f"), (lasso, "step=0.2")];
    for (method, (problem, key)) in METHODS.into_iter().flat_map(|it| variants.map(|v| (it, v))) {
        let dir = Sandbox::new();
        assert_solves(&dir, &problem(&dir), method, &format!("--set method.{key}"));
    }
}

#[test]
fn loss_and_a_restart_only_delay_the_answer() {
    let dir = Sandbox::new();
    let optimum = lasso(&dir);
    let reboot = "[[fault]]\nround = 201\nkind = 'reboot'\nnodes = [2]\n";
    dir.write("scenario.toml", dir.read("scenario.toml") + reboot);
    for method in METHODS {
        assert_solves(&dir, &optimum, method, "--set network.loss=0.3");
    }
}

/// At this hub, 1 / L_i is more than twice the inverse curvature of its block of the dual.
#[test]
fn the_steps_are_safe_on_a_star() {
    let (dir, leaves) = (Sandbox::new(), 20);
    dir.table("links.csv", "from,to", (1..=leaves).map(|leaf| [0.0, f64::from(leaf)]));
    dir.table("samples.csv", "node,a,y", (0..=leaves).map(f64::from).map(|y| [y, 1.0, y]));
    let network = "[network]\nlinks = 'links.csv'\ntwo_way = true\n";
    let problem = "[problem]\nkind = 'regression'\nsamples = 'samples.csv'\n";
    dir.write("scenario.toml", [problem, network].concat());
    for method in METHODS {
        assert_solves(&dir, &vec![vec![10.0]; 21], method, "");
    }
}

#[test]
fn a_flat_cost_and_another_methods_key_are_refused() {
    let dir = Sandbox::new();
    lasso(&dir);
    let run = |keys: &str| dir.run(&format!("run scenario.toml --set method.name={keys}")).exits(2);
    run("ddpg --set method.wake=0.5").says("wake");
    run("ddpg-node --set method.wake=1.5").says("between 0 and 1");
    run("ddpg-edge --set method.accelerate=true").says("only for ddpg");
    dir.table("samples.csv", "node,a,b,y", (0..5).map(f64::from).map(|k| [k, 1.0, k, 2.0]));
    run("ddpg").says("strongly convex");
}

//! The forms and the keys of `pdd`, `pdd-async` and `pcd`.

use nalgebra::{DMatrix, DVector};
use serde_json::json;

use super::relative_error;
use super::tied::{self, SIZES, USES, field, joint_limits, own_bounds};
use crate::support::{Finished, Sandbox};

/// Runs in `f64`, with these keys of `[method]`.
fn run(dir: &Sandbox, rounds: u32, keys: &[&str]) -> Finished {
    let keys: String = keys.iter().map(|key| format!(" --set method.{key}")).collect();
    dir.run(&format!(
        "run scenario.toml --out out --set run.precision=f64 --set run.rounds={rounds}{keys}"
    ))
}

fn estimates(dir: &Sandbox) -> Vec<Vec<f64>> {
    dir.estimates("out").into_iter().map(|row| row.values).collect()
}

#[test]
fn pdd_takes_the_steps_of_algorithm_5() {
    let (dir, agents) = (Sandbox::new(), tied::unconstrained(1.0));
    tied::write(&dir, &agents);
    let hessian = |node: usize| {
        let rows: Vec<Vec<f64>> = field(&agents[node], "P");
        DMatrix::from_vec(rows.len(), rows.len(), rows.concat())
    };
    let softness = |node| 1.0 / hessian(node).symmetric_eigenvalues().min();
    let step = |i: usize| {
        let others = (0..5).filter(|&j| j != i && (USES[i].contains(&j) || USES[j].contains(&i)));
        1.0 / (5.0
            * (2.0 * others.map(|j| (softness(i) + softness(j)).powi(2)).sum::<f64>()).sqrt())
    };
    let start = |user: usize, owner| -> usize {
        USES[user].iter().take_while(|&&node| node != owner).map(|&node| SIZES[node]).sum()
    };
    // Only the difference of the two ends' multipliers acts, so each step goes straight into q.
    let mut slopes =
        Vec::from_iter(agents.iter().map(|of| DVector::from(field::<Vec<f64>>(of, "q"))));
    let mut x = Vec::new();
    for _ in 0..8 {
        x = Vec::from_iter((0..5).map(|node| hessian(node).lu().solve(&-&slopes[node]).unwrap()));
        for (user, owner) in (0..5).flat_map(|user| USES[user].iter().map(move |&of| (user, of))) {
            for k in 0..SIZES[owner] {
                let (copy, original) = (start(user, owner) + k, start(owner, owner) + k);
                let change = (step(user) + step(owner)) * (x[user][copy] - x[owner][original]);
                slopes[user][copy] += change;
                slopes[owner][original] -= change;
            }
        }
    }
    let own = |node: usize| x[node].as_slice()[start(node, node)..][..SIZES[node]].to_vec();
    run(&dir, 16, &["name=pdd", "step_rule=theorem"]).succeeds();
    assert!(relative_error(&dir, &Vec::from_iter((0..5).map(own))) < 1e-12);
}

#[test]
fn one_exchange_gives_the_same_iterates_in_half_the_rounds() {
    let dir = Sandbox::new();
    let optimum = joint_limits(&dir);
    run(&dir, 20, &["name=pdd", "step=0.1"]).succeeds();
    let two_exchanges = estimates(&dir);
    run(&dir, 10, &["name=pdd", "step=0.1", "one_exchange=true"]).succeeds();
    assert!(relative_error(&dir, &two_exchanges) < 1e-12 && relative_error(&dir, &optimum) > 1e-3);
    run(&dir, 300, &["name=pdd", "one_exchange=true"]).succeeds();
    assert!(relative_error(&dir, &optimum) < 1e-5);
}

#[test]
fn they_reach_the_optimum_under_loss() {
    let dir = Sandbox::new();
    let optimum = own_bounds(&dir);
    dir.write("scenario.toml", dir.read("scenario.toml") + "loss = 0.3\n");
    for method in ["name=pdd", "name=pdd-async", "name=pcd"] {
        run(&dir, 2000, &[method]).succeeds();
        assert!(relative_error(&dir, &optimum) < 1e-4, "{method}");
    }
}

#[test]
fn pcd_finds_a_stationary_point_of_a_cost_that_is_not_convex() {
    let dir = Sandbox::new();
    let whole = tied::write(&dir, &tied::boxed(-0.7));
    assert!(whole.hessian.symmetric_eigenvalues().min() < -0.1);
    for key in ["model=scalar", "model=second-order", "step=0.1"] {
        run(&dir, 3000, &["name=pcd", key]).succeeds();
        let x = DVector::from(estimates(&dir).concat());
        let stepped = (&x - &whole.hessian * &x - &whole.linear).map(|x| x.clamp(-1.0, 1.0));
        assert!((stepped - x).amax() < 1e-6, "{key}");
    }
}

/// Node 0 owns two variables. Only node 1's cost makes one direction of them stiff.
#[test]
fn the_second_order_model_takes_in_the_neighbours_curvature() {
    let dir = Sandbox::new();
    let mut agents = Vec::from_iter((0..5).map(
        |node| json!({"node": node, "size": 1, "uses": [node], "P": [[1]], "q": [-1], "A": [[1]], "u": [9]}),
    ));
    agents[0] = json!({"node": 0, "size": 2, "uses": [0], "P": [[1, 0], [0, 1]], "q": [-1, -3]});
    let stiff = [[100, -100, 0], [-100, 100, 0], [0, 0, 1]];
    agents[1] = json!({"node": 1, "size": 1, "uses": [0, 1], "P": stiff, "q": [0, 0, -1]});
    let optimum = tied::write(&dir, &agents).minimizer();
    let error = |model| {
        run(&dir, 150, &["name=pcd", model]).succeeds();
        relative_error(&dir, &optimum)
    };
    let (scalar, second_order) = (error("model=scalar"), error("model=second-order"));
    assert!(scalar > 0.5 && second_order < 1e-3, "{scalar} and {second_order}");
}

#[test]
fn what_a_method_cannot_do_is_refused() {
    let dir = Sandbox::new();
    joint_limits(&dir);
    for (keys, cause) in [
        (&["name=pcd"][..], "only their own variables"),
        (&["name=nids"], "share variables with their neighbours"),
        (&["name=pdd", "wake=0.5"], "only for pdd-async"),
        (&["name=pdd-async", "one_exchange=true"], "only for pdd"),
        (&["name=pdd", "one_exchange=true", "step_rule=theorem"], "same step at both ends"),
    ] {
        run(&dir, 1, keys).exits(2).says(cause);
    }
    tied::write(&dir, &tied::boxed(-0.7));
    for method in ["name=auto", "name=pdd", "name=pdd-async"] {
        run(&dir, 1, &[method]).exits(2).says("agent 0: `P` is not convex");
    }
}

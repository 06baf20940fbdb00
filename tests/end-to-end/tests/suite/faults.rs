//! Whole runs under `[[fault]]` sections and bad radio conditions, against known optima.

use proxmesh_math::vector::{distance, norm};
use serde_json::json;

use crate::methods::problems::{NODES, lasso, scenario};
use crate::support::Sandbox;

const CONDITIONS: [&str; 9] = [
    "loss=0.4 burst_rounds=4",
    "outage=0.3 outage_rounds=3",
    "delay_ms=1500 jitter_ms=1000",
    "duplicate=0.3 reorder=0.3",
    "bit_errors=0.001",
    "collisions=true round_ms=50",
    "drift_ppm=10000 start_rounds=100",
    "rate_spread=4",
    "sleep=0.3 sleep_rounds=3",
];

fn run_under(dir: &Sandbox, network: &str, more: &str) -> Vec<Vec<f64>> {
    let keys: String =
        network.split_whitespace().map(|key| format!(" --set network.{key}")).collect();
    dir.run(&format!("run scenario.toml --out out{keys} {more}")).succeeds();
    let estimates = dir.estimates("out");
    assert_eq!(estimates.len(), NODES);
    estimates.into_iter().map(|row| row.values).collect()
}

#[track_caller]
fn assert_close(estimates: &[Vec<f64>], expected: &[Vec<f64>], context: &str) {
    for (estimate, expected) in estimates.iter().zip(expected) {
        let error = distance(estimate, expected) / norm(expected);
        assert!(error < 1e-4, "{context}: off by {error:.1e}");
    }
}

#[test]
fn auto_is_exact_under_each_condition_and_under_all_at_once() {
    let dir = Sandbox::new();
    let optimum = lasso(&dir);
    for conditions in CONDITIONS {
        for secure in [false, true] {
            let keys = format!("{conditions} secure={secure}");
            assert_close(&run_under(&dir, &keys, "--set run.rounds=600"), &optimum, &keys);
        }
    }
    let all = CONDITIONS.join(" ").replace("1500", "75").replace("jitter_ms=1000", "jitter_ms=50");
    let estimates = run_under(&dir, &all, "--set run.rounds=4000");
    assert_close(&estimates, &optimum, &all);
    assert!(dir.summary("out")["frames_dropped"].as_u64() > Some(0));
    let trace = dir.read("out/trace.csv");
    assert_eq!(run_under(&dir, &all, "--set run.rounds=4000"), estimates);
    assert_eq!(dir.read("out/trace.csv"), trace);
    run_under(&dir, &all, "--set run.rounds=4000 --set run.seed=2");
    assert_ne!(dir.read("out/trace.csv"), trace);
}

#[test]
fn a_method_with_rounds_takes_the_same_steps_on_drifting_clocks() {
    let dir = Sandbox::new();
    lasso(&dir);
    // Far from converged, so that one value from a wrong round would show.
    let slow = "--set method.name=dpgm --set method.step=0.0001 --set run.rounds=300";
    let exact = run_under(&dir, "", slow);
    let trace = dir.read("out/trace.csv");
    // Left alone, these clocks would part by more than the guard of an eighth of a round.
    let drifting = run_under(&dir, "drift_ppm=1000 delay_ms=5", slow);
    assert_ne!(dir.read("out/trace.csv"), trace);
    assert_eq!(drifting, exact);
}

/// The estimates, by id, of nodes whose costs are ½(x − 2^id)², after these faults.
fn means_after(faults: &[(u32, &str, &str)], status: i32) -> Vec<(u32, f64)> {
    let dir = Sandbox::new();
    let agent = |node| json!({"node": node, "P": [[1.0]], "q": [-f64::from(1 << node)]});
    let agents: Vec<_> = (0..NODES).map(agent).collect();
    dir.write("program.json", json!({"coupling": "consensus", "agents": agents}).to_string());
    scenario(&dir, "kind = 'program'\nfile = 'program.json'");
    let section = |(round, kind, nodes): &(u32, &str, &str)| {
        format!("[[fault]]\nround = {round}\nkind = '{kind}'\nnodes = [{nodes}]\n")
    };
    let sections: String = faults.iter().map(section).collect();
    dir.write("scenario.toml", dir.read("scenario.toml") + &sections);
    dir.run("run scenario.toml --out out --set run.rounds=400").exits(status);
    let rounded = |value: f64| (1e3 * value).round() / 1e3;
    dir.estimates("out").into_iter().map(|row| (row.node, rounded(row.values[0]))).collect()
}

#[test]
fn each_kind_of_fault_leaves_the_mean_of_those_who_are_joined() {
    let whole = [0, 1, 2, 3, 4].map(|node| (node, 6.2));
    assert_eq!(means_after(&[(50, "reboot", "0, 3")], 0), whole);
    assert_eq!(means_after(&[(50, "off", "4")], 0), [0, 1, 2, 3].map(|node| (node, 3.75)));
    assert_eq!(means_after(&[(150, "on", "4"), (50, "off", "4")], 0), whole);
    assert_eq!(
        means_after(&[(50, "cut", "0, 1")], 3),
        [(0, 1.5), (1, 1.5), (2, 9.333), (3, 9.333), (4, 9.333)]
    );
    assert_eq!(means_after(&[(50, "cut", "0, 1"), (150, "heal", "0, 1")], 0), whole);
    // One round after a restart, the node has forgotten the answer and the others have not.
    assert_ne!(means_after(&[(399, "reboot", "4")], 0)[4], whole[4]);
}

#[test]
fn conditions_and_faults_that_make_no_sense_are_refused() {
    let dir = Sandbox::new();
    lasso(&dir);
    for (keys, cause) in [
        ("network.duplicate=1.5", "`network.duplicate`: must be from 0 to 1"),
        ("network.delay_ms=-1", "`network.delay_ms`: must be from 0 to"),
        ("network.sleep_rounds=3", "does nothing without `sleep`"),
        ("network.colisions=true", "did you mean `collisions`"),
        ("network.noise=0.1 --set network.secure=true", "cannot go with `secure = true`"),
    ] {
        dir.run(&format!("run scenario.toml --out out --set {keys}")).exits(2).says(cause);
    }
    let fault = "[[fault]]\nround = 1\nkind = 'off'\nnodes = [9]\n";
    dir.write("scenario.toml", dir.read("scenario.toml") + fault);
    dir.run("run scenario.toml --out out").exits(2).says("there is no node 9");
}

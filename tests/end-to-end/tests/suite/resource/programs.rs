//! Programs with the `resource` coupling.

use proxmesh_math::vector::{distance, dot};

use crate::methods::problems::Problem;
use crate::methods::resource::{Agent, Ask, agents, shared_limits, shared_peak, write};
use crate::support::{Finished, Sandbox};

const DISTURBED: &str = "loss = 0.3\n[[fault]]\nround = 200\nkind = 'reboot'\nnodes = [0, 3]\n";

fn run(dir: &Sandbox, keys: &str) -> Finished {
    dir.run(&format!("run scenario.toml --out out {keys}"))
}

/// The worst node's distance from its part of the optimum.
fn error(dir: &Sandbox, optimum: &[Vec<f64>]) -> f64 {
    let rows = dir.estimates("out");
    assert_eq!(rows.len(), optimum.len());
    rows.iter().zip(optimum).map(|(row, x)| distance(&row.values, x)).fold(0.0, f64::max)
}

fn figure(dir: &Sandbox, key: &str) -> f64 {
    dir.summary("out")[key].as_f64().unwrap()
}

/// Each sum's excess over its shares.
fn sums(dir: &Sandbox, agents: &[Agent]) -> Vec<f64> {
    let rows = dir.estimates("out");
    let terms = |sum: usize| {
        let pairs = agents.iter().zip(&rows);
        pairs.map(move |(of, row)| dot(&of.terms[sum].0, &row.values) - of.terms[sum].1).sum()
    };
    (0..agents[0].terms.len()).map(terms).collect()
}

#[test]
fn auto_is_exact_under_loss_and_reboots() {
    for problem in [shared_limits, shared_peak] {
        let dir = Sandbox::new();
        let optimum = problem(&dir);
        dir.write("scenario.toml", dir.read("scenario.toml") + DISTURBED);
        run(&dir, "--set run.precision=f64 --set run.rounds=1000").succeeds();
        assert!(error(&dir, &optimum) < 1e-6, "{}", error(&dir, &optimum));
    }
}

#[test]
fn what_is_sent_does_not_grow_with_a_nodes_own_variables() {
    let sent = |agents: &[Agent], method: &str| {
        let dir = Sandbox::new();
        write(&dir, agents, Ask::Bounds);
        run(&dir, &format!("--set run.rounds=20 --set method.name={method}")).succeeds();
        figure(&dir, "bytes_sent")
    };
    let mut larger = agents();
    larger[0].curvatures.resize(30, 1.0);
    larger[0].slopes.resize(30, -1.0);
    larger[0].terms.iter_mut().for_each(|(row, _)| row.resize(30, 0.1));
    for method in ["auto", "rsdd", "dual-subgradient"] {
        assert_eq!(sent(&agents(), method), sent(&larger, method), "{method}");
    }
}

#[test]
fn rsdd_finds_a_feasible_point_where_nothing_costs_anything() {
    // Node 0 holds all the shares, so the others cannot meet the sums alone.
    let (dir, mut agents) = (Sandbox::new(), agents());
    let mut shares = [0.0; 3];
    for agent in &mut agents {
        agent.curvatures.fill(0.0);
        agent.slopes.fill(0.0);
        let own = agent.terms.iter_mut().map(|(_, share)| std::mem::take(share));
        shares.iter_mut().zip(own).for_each(|(total, share)| *total += share);
    }
    agents[0].terms.iter_mut().zip(shares).for_each(|(term, share)| term.1 = share);
    write(&dir, &agents, Ask::Bounds);
    let excess = |rounds: u32| {
        run(&dir, &format!("--set method.name=rsdd --set run.rounds={rounds}")).succeeds();
        let sums = sums(&dir, &agents);
        sums[0].max(sums[1]).max(sums[2].abs())
    };
    assert!(excess(1) > 0.5);
    assert!(excess(1000) < 1e-3);
}

#[test]
fn rsdd_breaks_a_limit_when_its_penalty_is_below_the_prices() {
    let dir = Sandbox::new();
    shared_limits(&dir);
    run(&dir, "--set method.name=rsdd --set method.penalty=0.05").succeeds().says("still violated");
    let sums = sums(&dir, &agents());
    let worst = sums[0].max(sums[1]).max(sums[2].abs());
    assert!(worst > 0.5 && (figure(&dir, "violation") - worst).abs() < 1e-6, "{sums:?}");
}

#[test]
fn nodes_that_meet_the_stopping_test_rest_at_the_answer() {
    for (method, problem) in
        [("rsdd --set method.penalty=4", shared_limits as Problem), ("ddpm", shared_peak)]
    {
        let dir = Sandbox::new();
        let optimum = problem(&dir);
        let keys = format!("--set method.name={method} --set run.rounds=5000");
        run(&dir, &format!("{keys} --set method.stop_within=0.05")).succeeds();
        assert!(error(&dir, &optimum) < 0.05, "{method}: {}", error(&dir, &optimum));
        let frames = figure(&dir, "frames_sent") / (5.0 * 5000.0);
        assert!(frames < 0.5, "{method} sent in {frames} of its turns");
    }
}

#[test]
fn resending_mends_the_offsets_after_loss_and_reboots() {
    let dir = Sandbox::new();
    let optimum = shared_limits(&dir);
    dir.write("scenario.toml", dir.read("scenario.toml") + DISTURBED);
    let keys = "--set method.name=rsdd --set method.penalty=4 --set run.rounds=5000";
    run(&dir, keys).succeeds();
    assert!(error(&dir, &optimum) < 0.03, "{}", error(&dir, &optimum));
    run(&dir, &format!("{keys} --set method.resend=0")).succeeds();
    assert!(error(&dir, &optimum) > 0.03, "{}", error(&dir, &optimum));
}

#[test]
fn a_sum_that_cannot_hold_is_named() {
    let (dir, mut agents) = (Sandbox::new(), agents());
    agents[2].terms[1].1 = -100.0;
    write(&dir, &agents, Ask::Bounds);
    run(&dir, "").exits(3).says("row 2 of `G`");
    (agents[2].terms[1].1, agents[2].terms[2].1) = (100.0, 100.0);
    write(&dir, &agents, Ask::Bounds);
    run(&dir, "").exits(3).says("row 1 of `E`");
}

#[test]
fn what_prices_cannot_solve_is_refused() {
    let (dir, mut agents) = (Sandbox::new(), agents());
    write(&dir, &agents, Ask::Bounds);
    dir.write("program.json", dir.read("program.json").replace("false", "true"));
    run(&dir, "").exits(2).says("program.json").says("`peak` needs");
    agents[4].curvatures[0] = -1.0;
    write(&dir, &agents, Ask::Bounds);
    run(&dir, "").exits(2).says("agent 4: `P` is not convex");
}

//! Each kind of problem, solved by `auto` under loss and held to an answer that is found without it.

mod field;
mod locate;
mod neighbours;
mod program;
mod regression;

use proxmesh_math::vector::distance;

use crate::support::Sandbox;

const RUN: &str = "run scenario.toml --out out";

/// Writes the scenario. Nodes 0 to `nodes` − 1 form a ring with chords, and 30% of frames are lost.
fn scenario(nodes: usize, problem: &str, rounds: u32) -> Sandbox {
    let dir = Sandbox::new();
    let hops = if nodes > 6 { &[1, 3][..] } else { &[1] };
    let link = |a: usize| hops.iter().map(move |hop| [a as f64, ((a + hop) % nodes) as f64]);
    dir.table("links.csv", "from,to", (0..nodes).flat_map(link));
    let network = "[network]\nlinks = 'links.csv'\ntwo_way = true\nloss = 0.3";
    dir.write(
        "scenario.toml",
        format!("[problem]\n{problem}\n{network}\n[run]\nrounds = {rounds}\n"),
    );
    dir
}

/// The farthest that any node's estimate at this time is from `answer`.
fn miss(dir: &Sandbox, time: usize, answer: &[f64]) -> f64 {
    let rows = dir.estimates("out").into_iter().filter(|row| row.time == time.to_string());
    let miss = |row: crate::support::Estimate| {
        assert_eq!(row.values.len(), answer.len());
        distance(&row.values, answer)
    };
    rows.map(miss).max_by(f64::total_cmp).expect("there are estimates at that time")
}

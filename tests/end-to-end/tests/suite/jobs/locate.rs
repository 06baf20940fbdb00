//! Exact ranges, so that the true places are the answer.

use proxmesh_math::vector::distance;

use super::{RUN, scenario};

const ANCHORS: [[f64; 3]; 6] = [
    [0.0, 0.0, 0.0],
    [20.0, 0.0, 6.0],
    [20.0, 15.0, 0.0],
    [0.0, 15.0, 6.0],
    [10.0, -3.0, 1.0],
    [9.0, 18.0, 8.0],
];
const TARGETS: [&str; 2] = ["cart", "drone"];
const STEPS: usize = 8;

fn place(target: usize, step: usize) -> [f64; 3] {
    let way = 0.3 * step as f64;
    [[4.0 + way, 5.0, 1.0], [15.0, 11.0 - way, 4.0 + 0.2 * way]][target]
}

#[test]
fn two_targets_are_tracked_in_the_plane_and_in_space_in_any_coordinates() {
    for (axes, origin) in [(2, 0.0), (3, 0.0), (3, 6_500_000.0)] {
        let dir = scenario(6, "kind = 'locate'\nnodes = 'nodes.csv'\nranges = 'ranges.csv'", 100);
        let row = |node: usize| {
            let at = ANCHORS[node][..axes].iter().map(|at| origin + at);
            [node as f64].into_iter().chain(at).collect::<Vec<_>>()
        };
        dir.table("nodes.csv", &"node,x,y,z"[..4 + 2 * axes], (0..6).map(row));
        let mut ranges = "time,node,target,range\n".to_owned();
        for (step, target) in (0..STEPS).flat_map(|step| [(step, 0), (step, 1)]) {
            for (node, anchor) in ANCHORS.iter().enumerate() {
                let range = distance(&anchor[..axes], &place(target, step));
                ranges += &format!("{step},{node},{},{range}\n", TARGETS[target]);
            }
        }
        dir.write("ranges.csv", ranges).run(RUN).succeeds();
        let rows = dir.estimates("out");
        assert_eq!(rows.len(), STEPS * 12);
        for row in &rows[3 * 12..] {
            let target = TARGETS.iter().position(|&name| row.label.as_deref() == Some(name));
            let truth = place(target.unwrap(), row.time.parse().unwrap()).map(|at| origin + at);
            assert!(row.values.len() == axes && distance(&row.values, &truth) < 0.02, "{row:?}");
        }
        let page = dir.read("out/report.html");
        assert!(page.contains("track") && TARGETS.iter().all(|name| page.contains(name)));
    }
}

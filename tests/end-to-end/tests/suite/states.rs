//! The states of planned nodes, and networks in which versions of the product meet.

use proxmesh_common::Warnings;
use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::Device;
use proxmesh_node::{Boot, Config, Health, Micros, Precision, State};
use proxmesh_tables::scenario::Scenario;
use proxmesh_wire::FrameVersion;

const FILES: [(&str, &str); 4] = [
    ("nodes.csv", "node,x,y\n1,0,0\n2,10,0\n3,10,10\n4,0,10\n"),
    ("readings.csv", "time,node,value\n0,1,20\n0,2,21\n0,3,23\n0,4,20\n"),
    ("links.csv", "from,to\n1,2\n2,3\n3,4\n"),
    (
        "program.json",
        r#"{"coupling": "consensus", "agents": [
            {"node": 1, "P": [[1]], "q": [0], "A": [[1]], "l": [5], "u": [null]},
            {"node": 2, "P": [[1]], "q": [0]}, {"node": 3, "P": [[1]], "q": [0]},
            {"node": 4, "P": [[1]], "q": [0], "A": [[1]], "l": [null], "u": [1]}]}"#,
    ),
];
const MEAN: &str =
    "kind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\ndegree = 0\nmax_age = 100";
const INFEASIBLE: &str = "kind = 'program'\nfile = 'program.json'";

/// Four nodes in a row. `keys` go on under `[network]`.
fn try_plan(problem: &str, keys: &str) -> proxmesh_common::Result<Deployment> {
    let text =
        format!("[problem]\n{problem}\n[network]\nlinks = 'links.csv'\ntwo_way = true\n{keys}");
    Deployment::plan(&Scenario::from_text(&text, &FILES)?, &mut Warnings::default())
}

fn configs(problem: &str, keys: &str) -> Vec<Vec<u8>> {
    let deployment = try_plan(problem, keys).unwrap();
    (0..4).map(|node| deployment.config(node)).collect()
}

/// Nodes that all hear each other, with no judge beside them.
struct Site {
    nodes: Vec<Box<dyn Device + Send>>,
    deadlines: Vec<Micros>,
    now: Micros,
}

impl Site {
    fn new(configs: Vec<Vec<u8>>) -> Self {
        let start = |config| proxmesh_builtin::configured(config, Precision::F32);
        let mut nodes: Vec<_> = configs.into_iter().map(start).collect();
        let boot = Boot { epoch: Some(0), ..Boot::default() };
        let deadlines = nodes.iter_mut().map(|node| node.boot(boot).unwrap()).collect();
        Self { nodes, deadlines, now: 0 }
    }

    /// Starts a time step, in which the first nodes get these readings.
    fn sample(&mut self, time: f64, readings: &[f64]) -> &mut Self {
        self.nodes.iter_mut().for_each(|node| node.begin_sample(time));
        self.nodes.iter_mut().zip(readings).for_each(|(node, &value)| node.observe(&[value]));
        self
    }

    fn run(&mut self, rounds: u64) -> &mut Self {
        self.now += rounds * 1_000_000;
        while let Some((time, from)) =
            self.deadlines.iter().copied().zip(0..).min().filter(|due| due.0 <= self.now)
        {
            let mut frames = Vec::new();
            self.deadlines[from] = self.nodes[from].poll(time, &mut frames).unwrap().deadline;
            for (_, node) in self.nodes.iter_mut().enumerate().filter(|(to, _)| *to != from) {
                frames.iter().for_each(|frame| node.receive(time, frame));
            }
        }
        self
    }

    fn health(&mut self, node: usize) -> Option<Health> {
        self.nodes[node].report().unwrap().health
    }

    fn states(&mut self) -> [State; 4] {
        [0, 1, 2, 3].map(|node| self.health(node).unwrap().state)
    }

    /// Whether the node is this close to the answer, or else does not say `settled`.
    fn is_honest(&mut self, node: usize, answer: f64, within: f64) -> bool {
        let report = self.nodes[node].report().unwrap();
        (report.estimate[0] - answer).abs() <= within
            || report.health.unwrap().state != State::Settled
    }

    fn mismatches(&mut self, node: usize) -> Vec<u32> {
        let neighbours = self.nodes[node].report().unwrap().neighbours;
        neighbours.iter().filter(|it| it.mismatch).map(|it| it.id).collect()
    }

    #[track_caller]
    fn assert_at(&mut self, nodes: std::ops::Range<usize>, answer: f64) {
        for node in &mut self.nodes[nodes] {
            let estimate = node.report().unwrap().estimate[0];
            assert!((estimate - answer).abs() < 1e-3, "{estimate}");
        }
    }
}

#[test]
fn one_far_reading_ends_no_data_until_it_expires() {
    let mut site = Site::new(configs(MEAN, ""));
    assert_eq!(site.sample(0.0, &[]).run(50).states(), [State::NoData; 4]);
    assert_eq!(site.sample(50.0, &[25.0]).run(8).states(), [State::Settling; 4]);
    assert_eq!(site.run(400).states(), [State::Settled; 4]);
    site.assert_at(0..4, 25.0);
    let ages = [0, 3].map(|node| site.health(node).unwrap().reading_age.map(f32::round));
    assert_eq!(ages, [Some(408.0), None]);
    assert_eq!(site.sample(458.0, &[]).run(40).states(), [State::NoData; 4]);
}

#[test]
fn readings_that_change_by_less_than_the_tolerance_leave_nodes_settled() {
    let mut site = Site::new(configs(MEAN, "tolerance = 0.2"));
    for step in 0..40 {
        let ripple = 0.01 * f64::from(step % 3);
        site.sample(step.into(), &[20.0 + ripple, 21.0, 23.0, 20.0]);
        for _ in 0..10 {
            let states = site.states();
            assert!(step < 13 || states == [State::Settled; 4], "step {step}: {states:?}");
            site.run(1);
        }
    }
    assert_eq!(site.sample(40.0, &[30.0]).run(12).states(), [State::Settling; 4]);
    assert!(site.health(0).unwrap().residual > 0.2);
}

#[test]
fn a_node_is_never_settled_with_its_estimate_from_before_a_jump() {
    // The jump comes at each place in the period at which a node measures its movement.
    for rest in 400..404 {
        let mut site = Site::new(configs(MEAN, "tolerance = 0.2"));
        let states = site.sample(0.0, &[20.0, 21.0, 23.0, 20.0]).run(rest).states();
        assert_eq!(states, [State::Settled; 4]);
        site.sample(1.0, &[28.0]);
        for round in 0..400 {
            assert!(site.is_honest(0, 23.0, 0.4), "round {round} after a rest of {rest}");
            site.run(1);
        }
        assert_eq!(site.states(), [State::Settled; 4]);
    }
}

#[test]
fn no_node_is_settled_with_its_estimate_from_before_the_first_reading() {
    for rest in 100..104 {
        let mut site = Site::new(configs(MEAN, "tolerance = 0.2"));
        site.run(rest).sample(0.0, &[25.0]);
        for round in 0..400 {
            assert!((0..4).all(|node| site.is_honest(node, 25.0, 0.4)), "{rest}, round {round}");
            site.run(1);
        }
        assert_eq!(site.states(), [State::Settled; 4]);
    }
}

#[test]
fn constraints_that_cannot_all_hold_are_a_conflict() {
    // `auto` measures its own disagreement, and the other is compared by probes.
    for method in ["auto", "dpgm"] {
        let mut site = Site::new(configs(INFEASIBLE, &format!("[method]\nname = '{method}'")));
        for _ in 0..100 {
            assert!(!site.run(10).states().contains(&State::Settled), "{method}");
        }
        assert_eq!(site.states(), [State::Conflict; 4], "{method}");
    }
}

#[test]
fn a_method_that_is_compared_by_probes_settles() {
    let mut site = Site::new(configs(MEAN, "[method]\nname = 'nids'"));
    assert_eq!(site.sample(0.0, &[20.0, 21.0, 23.0, 20.0]).run(400).states(), [State::Settled; 4]);
    site.assert_at(0..4, 21.0);
}

#[test]
fn a_node_of_another_plan_is_named_and_left_out() {
    let huber = format!("{MEAN}\nfit = 'huber'\nthreshold = 9");
    for common in ["", "secure = true\n", "discover = true\n", "secure = true\ndiscover = true\n"] {
        for (problem, keys) in
            [(&*huber, ""), (MEAN, "[method]\npenalty = 3"), (MEAN, "frame_version = 1")]
        {
            let mut all = configs(MEAN, common);
            all[3] = configs(problem, &format!("{common}{keys}")).remove(3);
            let mut site = Site::new(all);
            site.sample(0.0, &[20.0, 21.0, 22.0, 40.0]).run(200);
            let is_named = site.mismatches(2) == [4] && site.mismatches(3).contains(&3);
            assert!(is_named, "{common}{problem}{keys}");
            site.assert_at(0..3, 21.0);
            site.assert_at(3..4, 40.0);
        }
    }
}

#[test]
fn a_tolerance_of_its_own_is_no_mismatch() {
    let mut all = configs(MEAN, "");
    all[3] = configs(MEAN, "tolerance = 0.5").remove(3);
    Site::new(all).sample(0.0, &[20.0, 21.0, 23.0, 20.0]).run(100).assert_at(0..4, 21.0);
}

#[test]
fn keys_out_of_range_are_refused() {
    for keys in ["tolerance = 0", "frame_version = 3", "tolerance = 1\nframe_version = 1"] {
        let error = try_plan(MEAN, keys).err().unwrap().to_string();
        assert!(error.contains(keys.split(' ').next().unwrap()), "{error}");
    }
}

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// The lines of `formats/mixed.txt` that start with `kind`.
fn released(kind: &str) -> Vec<Vec<u8>> {
    let lines = include_str!("../../formats/mixed.txt").lines();
    lines.filter_map(|line| line.strip_prefix(kind)).map(bytes).collect()
}

#[test]
fn new_boards_join_those_with_records_of_version_1() {
    let mut all = configs(MEAN, "frame_version = 1");
    all.splice(..2, released("config "));
    for config in &all {
        assert_eq!(Config::decode(config).unwrap().settings.frame_version, FrameVersion::V1);
    }
    let mut site = Site::new(all);
    site.sample(0.0, &[20.0, 21.0, 23.0, 20.0]).run(100).assert_at(0..4, 21.0);
    assert_eq!(site.health(0), None);
}

/// The frames are those of a released node 1, with a reading of 30 and no other neighbour.
#[test]
fn frames_of_version_1_reach_only_a_node_that_speaks_it() {
    for (keys, is_used) in [("frame_version = 1", true), ("", false)] {
        let mut site = Site::new(vec![configs(MEAN, keys).remove(1)]);
        for frame in released("frame ") {
            site.nodes[0].receive(site.now, &frame);
            site.run(1);
        }
        let report = site.nodes[0].report().unwrap();
        assert_eq!((report.neighbours[0].live, report.neighbours[0].mismatch), (is_used, !is_used));
        assert_eq!(report.estimate[0] > 25.0, is_used, "{:?}", report.estimate);
    }
}

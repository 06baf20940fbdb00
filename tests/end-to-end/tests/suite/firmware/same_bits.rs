//! Firmware in lock-step computes what the simulator computes, bit for bit.

use super::Image;
use crate::methods::{Line, TABLE};
use crate::support::Sandbox;

/// Twelve nodes on a grid follow a moving cubic surface over lossy links. Generated data.
fn field() -> Sandbox {
    let dir = Sandbox::new();
    let place = |node: u32| {
        (
            f64::from(node % 4) * 7.0 + f64::from(node) / 3.0,
            f64::from(node / 4) * 9.0 + f64::from(node * node % 5),
        )
    };
    let reading = |time: u32, node| {
        let ((x, y), time) = (place(node), f64::from(time));
        [30.0 * time, node.into(), 21.0 + libm::sin(0.1 * x + 0.3 * time) + libm::cos(0.2 * y)]
    };
    let near = |&(a, b): &(u32, u32)| {
        a != b && libm::hypot(place(a).0 - place(b).0, place(a).1 - place(b).1) < 13.0
    };
    let pairs = (0..12).flat_map(|a| (0..12).map(move |b| (a, b))).filter(near);
    let link = |(a, b): (u32, u32)| [a.into(), b.into(), 0.5 + f64::from((a + 2 * b) % 6) / 10.0];
    let times = (0..4).flat_map(|time| (0..12).map(move |node| (time, node)));
    dir.table("nodes.csv", "node,x,y", (0..12).map(|n| [n.into(), place(n).0, place(n).1]));
    dir.table("readings.csv", "time,node,value", times.map(|(time, node)| reading(time, node)));
    dir.table("links.csv", "from,to,delivery", pairs.map(link));
    let problem = "kind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\ndegree = 2";
    let rest = "[network]\nlinks = 'links.csv'\n[run]\nrounds = 5";
    dir.write("scenario.toml", format!("[problem]\n{problem}\n{rest}\n"));
    dir
}

fn example(kind: &str) -> Sandbox {
    let dir = Sandbox::new();
    dir.run(&format!("init {kind} example")).succeeds();
    dir
}

#[test]
fn a_field_with_every_node_on_a_cortex_m4f() {
    field().assert_same_bits(Image::FullF32, &[], "scenario.toml");
}

#[test]
fn a_field_with_three_nodes_on_a_cortex_m0() {
    field().assert_same_bits(Image::Microbit, &[0, 5, 6], "scenario.toml");
}

#[test]
fn a_secure_robust_cubic_field_with_a_reboot_on_a_cortex_m0() {
    let dir = field();
    let reboot = "[[fault]]\nround = 9\nkind = 'reboot'\nnodes = [5]\n";
    dir.write("scenario.toml", dir.read("scenario.toml") + reboot);
    let keys = "--set problem.degree=3 --set problem.fit=huber --set problem.threshold=0.1";
    let arguments = format!("scenario.toml {keys} --set network.secure=true");
    dir.assert_same_bits(Image::Microbit, &[5], &arguments);
}

/// Node 2 has the most neighbours. A differing bit in its frames would reach all the others.
#[test]
fn the_whole_catalogue_on_a_cortex_m4f() {
    for (line, &Line(method, problem, ..)) in TABLE.iter().enumerate() {
        println!("{line} {method}");
        let dir = Sandbox::new();
        problem(&dir);
        let keys = format!("--set method.name={method} --set run.rounds=12");
        dir.assert_same_bits(Image::FullF32, &[2], &format!("scenario.toml {keys}"));
    }
}

#[test]
fn a_sleeping_radio_on_a_cortex_m0() {
    let keys = "--set network.low_power=true --set network.board=microbit-v2 --set run.rounds=10";
    let keys = format!("{keys} --set network.discover=true --set network.secure=true");
    field().assert_same_bits(Image::Microbit, &[5], &format!("scenario.toml {keys}"));
}

#[test]
fn discovery_on_a_cortex_m0() {
    let keys = "--set network.discover=true --set network.secure=true --set run.rounds=30";
    field().assert_same_bits(Image::Microbit, &[5], &format!("scenario.toml {keys}"));
}

#[test]
fn sums_along_a_tree_and_a_motion_model_on_a_cortex_m4f() {
    let keys = "--set method.name=tree --set network.discover=true --set network.secure=true";
    let field = format!("scenario.toml {keys} --set network.low_power=true --set run.rounds=25");
    self::field().assert_same_bits(Image::FullF32, &[5, 6], &field);
    let motion = "--set problem.acceleration=1 --set problem.range_noise=0.1";
    let arguments = format!("example --samples 8 --set run.rounds=4 {motion}");
    example("locate").assert_same_bits(Image::FullF32, &[], &arguments);
}

#[test]
fn dpgm_in_f64() {
    let keys = "--set method.name=dpgm --set run.precision=f64";
    field().assert_same_bits(Image::FullF64, &[5], &format!("scenario.toml {keys}"));
}

#[test]
fn every_kind_of_job() {
    for kind in ["regression", "locate"] {
        let arguments = "example --samples 2 --set run.rounds=10";
        example(kind).assert_same_bits(Image::FullF32, &[1], arguments);
    }
}

/// The image faults if its stack overflows, and its build checks the rest of its RAM.
#[test]
fn a_car_with_24_slots_in_64_kib() {
    let dir = example("charging");
    let cost = "--set problem.objective=cost --set problem.prices=prices.csv";
    for keys in ["--set network.secure=true", cost] {
        dir.assert_same_bits(Image::Charging, &[1], &format!("example --set run.rounds=20 {keys}"));
        assert_eq!(dir.estimates("emulated").iter().filter(|row| row.node == 1).count(), 24);
    }
}

#[test]
fn what_an_image_cannot_run_is_refused_with_the_cause() {
    let dir = field();
    let refused =
        |nodes, keys| dir.run_on(Image::Microbit, nodes, &format!("scenario.toml {keys}"));
    refused(&[5], "--set method.name=dpgm").exits(2).says("node 5").says("does not hold");
    refused(&[5], "--set run.precision=f64").exits(2).says("the configuration is for f64");
    refused(&[99], "").exits(2).says("no node 99");

    // Node 0 is the hub of a star with more arms than the image has room for.
    dir.table("nodes.csv", "node,x,y", (0..16).map(|n| [n, n % 4, n / 4].map(f64::from)));
    dir.table("links.csv", "from,to", (1..16).map(|node| [0.0, node.into()]));
    refused(&[0], "--set network.two_way=true").exits(2).says("room for");
}

//! Live chargers on one fuse, judged from `drawn.csv` alone.

use std::collections::BTreeMap;

use crate::support::{Finished, Sandbox};

const LIMIT: f64 = 10.0;

/// Node, arrival and departure in hours, and kWh. Charger 1 is used twice, and charger 3 only relays.
/// Sharing equally would starve the car at charger 4.
const VISITS: [(u32, f64, f64, f64); 4] =
    [(1, 0.0, 3.5, 10.0), (2, 0.25, 8.0, 20.0), (4, 1.0, 3.0, 12.0), (1, 4.0, 8.0, 6.0)];

const SCENARIO: &str = "[problem]
kind = 'charging'
live = true
visits = 'visits.csv'
start = 0
max_power = 7
limit = 10
[network]
links = 'links.csv'
two_way = true
loss = 0.3
";

fn garage(faults: &str) -> Sandbox {
    let row = |(node, arrive, depart, energy): (u32, f64, f64, f64)| {
        format!("{node},{},{},{energy}\n", 3600.0 * arrive, 3600.0 * depart)
    };
    let dir = Sandbox::new();
    dir.write(
        "visits.csv",
        format!("node,arrive,depart,energy\n{}3,,,\n", VISITS.map(row).concat()),
    );
    dir.write("links.csv", "from,to\n1,2\n2,3\n3,4\n");
    dir.write("scenario.toml", format!("{SCENARIO}{faults}"));
    dir
}

fn run(dir: &Sandbox, keys: &str) -> Finished {
    dir.run(&format!("run scenario.toml --out out {keys}"))
}

#[derive(Debug, Default)]
struct Drawn {
    peak: f64,
    by_visit: [f64; 4],
    by_hour: [f64; 8],
}

/// Adds up `drawn.csv`, once it is seen to keep to the limit, the stays and the chargers' power.
#[track_caller]
fn drawn(dir: &Sandbox, limit: f64) -> Drawn {
    assert!(dir.read("out/drawn.csv").starts_with("time,node,power\n"));
    let mut reader = csv::Reader::from_path(dir.path("out/drawn.csv")).unwrap();
    let rows: Vec<(f64, u32, f64)> = reader.deserialize().map(Result::unwrap).collect();
    let (mut powers, mut drawn) = (BTreeMap::new(), Drawn::default());
    for (index, &(time, node, power)) in rows.iter().enumerate() {
        powers.insert(node, power);
        let [from, to] =
            [time, rows.get(index + 1).map_or(time, |next| next.0)].map(|s| s / 3600.0);
        assert!(from <= to);
        for (&node, &power) in powers.iter().filter(|&(_, &power)| power > 0.0 && from < to) {
            let visit = VISITS.iter().position(|it| it.0 == node && it.1 <= from && to <= it.2);
            assert!(power <= 7.0 && visit.is_some(), "node {node}: {power} kW at {time} s");
            drawn.by_visit[visit.unwrap()] += power * (to - from);
            drawn.peak = drawn.peak.max(powers.values().sum());
            for (energy, hour) in drawn.by_hour.iter_mut().zip((0..).map(f64::from)) {
                *energy += power * (to.min(hour + 1.0) - from.max(hour)).max(0.0);
            }
        }
    }
    assert!(powers.values().all(|&power| power == 0.0) && drawn.peak <= limit + 1e-9, "{drawn:?}");
    drawn
}

#[track_caller]
fn all_served(dir: &Sandbox, limit: f64) -> Drawn {
    let drawn = drawn(dir, limit);
    let is_served = |(got, visit): (&f64, (_, _, _, f64))| (got - visit.3).abs() < 0.01 * visit.3;
    assert!(drawn.by_visit.iter().zip(VISITS).all(is_served), "{drawn:?}");
    drawn
}

#[test]
fn every_car_is_served_where_equal_shares_would_fail() {
    let dir = garage("");
    run(&dir, "").succeeds().says("The limit of 10 kW held at every moment");
    let (drawn, summary) = (all_served(&dir, LIMIT), dir.summary("out"));
    let figure = |name: &str| summary["delivery"][name].as_f64().unwrap();
    assert!((figure("peak") - drawn.peak).abs() < 1e-9 && drawn.peak > 9.9);
    assert_eq!((figure("energy_asked"), &summary["limits_hold"]), (48.0, &true.into()));
    // At 2.5 kW the cars get 8.75, 19.375, 5 and 6 kWh.
    assert!((figure("undelivered_fixed_shares") - 8.875 / 48.0).abs() < 1e-9);
    assert!(
        figure("undelivered_central_equal") > 0.05 && figure("undelivered_central_soonest") < 1e-9
    );
    let report = dir.read("out/report.html");
    for text in ["Total power", "Energy of each car", "fixed shares", "central, equal"] {
        assert!(report.contains(text), "{text}");
    }
}

#[test]
fn the_objective_peak_serves_them_below_the_limit() {
    // From the second hour on, one car needs all of its 7 kW to be sure, and another about 3.
    let dir = garage("");
    run(&dir, "--set problem.objective=peak --set problem.limit=20").succeeds();
    all_served(&dir, 10.5);
    run(&dir, "--set problem.limit=20").succeeds();
    assert!(all_served(&dir, 20.0).peak > 13.9);
}

#[test]
fn the_objective_cost_fills_the_cheap_hours_and_leaves_the_dear_ones() {
    let dir = garage("");
    run(&dir, "--set problem.objective=cost --set problem.prices=[2,2,2,9,9,1,1,9]").succeeds();
    // The two cheapest hours hold 20 kWh of the 26 that could wait for them.
    let drawn = all_served(&dir, LIMIT);
    let [.., dear, dearer, cheap, cheaper, last] = drawn.by_hour;
    assert!(cheap + cheaper > 17.0 && dear + dearer + last < 2.0, "{drawn:?}");
    let bill =
        proxmesh_math::vector::dot(&drawn.by_hour, &[2.0, 2.0, 2.0, 9.0, 9.0, 1.0, 1.0, 9.0]);
    assert!((dir.summary("out")["delivery"]["bill"].as_f64().unwrap() - bill).abs() < 1e-6);
}

#[test]
fn too_little_for_all_is_all_used_and_is_no_failure() {
    let dir = garage("");
    run(&dir, "--set problem.limit=4").succeeds();
    let drawn = drawn(&dir, 4.0);
    assert!(drawn.by_visit.iter().sum::<f64>() > 28.0, "{drawn:?}");
    let (summary, undelivered) =
        (dir.summary("out"), 1.0 - drawn.by_visit.iter().sum::<f64>() / 48.0);
    assert_eq!(summary["status"], "ok");
    assert!((summary["error"].as_f64().unwrap() - undelivered).abs() < 1e-9, "{summary}");
}

#[test]
fn the_limit_holds_through_cuts_and_restarts_of_secure_nodes_that_find_each_other() {
    let fault = |(round, kind, nodes)| {
        format!("[[fault]]\nround = {round}\nkind = '{kind}'\nnodes = {nodes}\n")
    };
    let faults = [
        (1337, "cut", "[3, 4]"),
        (1750, "reboot", "[2]"),
        (2137, "heal", "[3, 4]"),
        (2950, "off", "[1]"),
        (3300, "on", "[1]"),
        (5020, "reboot", "[1, 2, 3, 4]"),
    ];
    let keys =
        "secure = true\ndiscover = true\nreorder = 0.05\nduplicate = 0.05\ndrift_ppm = 500\n";
    let dir = garage(&format!("{keys}{}", faults.map(fault).concat()));
    run(&dir, "").succeeds();
    let drawn = drawn(&dir, LIMIT);
    assert!(drawn.by_visit.iter().sum::<f64>() > 36.0 && drawn.by_visit[3] > 5.9, "{drawn:?}");
}

#[test]
fn sleeping_nodes_serve_every_car_too() {
    let dir = garage("secure = true\ndiscover = true\nlow_power = true\ncollisions = true\n");
    run(&dir, "").succeeds();
    all_served(&dir, LIMIT);
    assert!(dir.summary("out")["radio_on"].as_f64().unwrap() < 0.05);
}

#[test]
fn nodes_that_hear_nothing_keep_their_own_shares() {
    let dir = garage("");
    run(&dir, "--set network.loss=1");
    // Three cars are there at once. A wish is rounded down to whole units of 2.5 / 4096 kW.
    let drawn = drawn(&dir, 7.5);
    assert!(drawn.peak > 7.498 && drawn.by_visit[3] > 5.9, "{drawn:?}");
}

#[test]
fn what_the_limit_cannot_bear_is_refused() {
    let dir = garage("");
    for (key, cause) in [
        ("network.drift_ppm=600", "clock_ppm"),
        ("network.noise=0.1", "must arrive unchanged"),
        ("method.name=rsdd", "must be `auto`"),
        ("method.penalty_factor=2", "penalty_factor"),
        ("problem.silent_nodes=off", "always keeps its share"),
        ("problem.period=0.001", "period"),
        ("problem.objective=cost", "prices"),
        ("run.rounds=7 --set network.round_ms=1000", "300 rounds fill"),
    ] {
        run(&dir, &format!("--set {key}")).exits(2).says(cause);
    }
}

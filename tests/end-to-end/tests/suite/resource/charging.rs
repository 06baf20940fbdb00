//! Cars on one supply, against plans that are worked out by hand.

use crate::support::{Finished, Sandbox};

/// Four hours at up to 4 kW each. Car 1 has to take 6 kWh in the first two, so the least peak is
/// 3 kW. That leaves 5 kWh for the last two hours, and car 3 is there for one and a half of them.
const VISITS: &str = "node,arrive,depart,energy
1,2025-01-01 00:00,2025-01-01 02:00,6
2,2025-01-01 00:00,2025-01-01 04:00,2
3,2025-01-01 02:30,2025-01-01 04:00,3
";
const ENERGIES: [f64; 3] = [6.0, 2.0, 3.0];
const CEILINGS: [[f64; 4]; 3] = [[4.0, 4.0, 0.0, 0.0], [4.0; 4], [0.0, 0.0, 2.0, 4.0]];

const SCENARIO: &str = "[problem]
kind = 'charging'
visits = 'visits.csv'
start = 2025-01-01T00:00:00
slots = 4
max_power = 4
[network]
links = 'links.csv'
two_way = true
loss = 0.3
[run]
rounds = 400
";
const COST: &str = "--set problem.objective=cost --set problem.prices=[0.1,0.4,0.3,0.2]";

fn garage(visits: &str) -> Sandbox {
    let dir = Sandbox::new();
    dir.write("visits.csv", visits).write("links.csv", "from,to\n1,2\n2,3\n");
    dir.write("scenario.toml", SCENARIO);
    dir
}

fn run(dir: &Sandbox, keys: &str) -> Finished {
    dir.run(&format!("run scenario.toml --out out {keys}"))
}

/// The total power in each slot, once every car's own limits are checked.
#[track_caller]
fn load(dir: &Sandbox) -> [f64; 4] {
    let (rows, mut total) = (dir.estimates("out"), [0.0; 4]);
    for (node, (energy, ceilings)) in (1..).zip(ENERGIES.into_iter().zip(CEILINGS)) {
        let plan: Vec<_> =
            rows.iter().filter(|row| row.node == node).map(|row| row.values[0]).collect();
        assert_eq!(plan.len(), 4);
        assert!((plan.iter().sum::<f64>() - energy).abs() < 1e-3, "car {node}: {plan:?}");
        for ((total, power), ceiling) in total.iter_mut().zip(&plan).zip(ceilings) {
            assert!((0.0..=ceiling + 1e-6).contains(power), "car {node}: {plan:?}");
            *total += power;
        }
    }
    total
}

fn peak(dir: &Sandbox) -> f64 {
    load(dir).into_iter().fold(0.0, f64::max)
}

#[test]
fn the_least_peak_under_loss_and_reboots() {
    let dir = garage(VISITS);
    let reboots = "[[fault]]\nround = 100\nkind = 'reboot'\nnodes = [1, 2]\n";
    run(dir.write("scenario.toml", format!("{SCENARIO}{reboots}")), "").succeeds();
    assert!((peak(&dir) - 3.0).abs() < 1e-3, "{:?}", load(&dir));
    assert_eq!(dir.estimates("out")[1].time, "2025-01-01T01:00:00");
    // Uncoordinated, cars 1 and 2 both start in the first hour.
    let report = dir.read("out/report.html");
    assert!(report.contains("the peak is 6 kW") && report.matches("class=\"layer").count() >= 3);
}

#[test]
fn the_least_bill_under_a_limit() {
    // The cheapest hours fill to 3.5 kW. Car 1 takes its other 2.5 kWh in the dearest.
    let dir = garage(VISITS);
    run(&dir, &format!("{COST} --set problem.limit=3.5")).succeeds();
    let misses = load(&dir).into_iter().zip([3.5, 2.5, 1.5, 3.5]).map(|(a, b)| (a - b).abs());
    assert!(misses.fold(0.0, f64::max) < 1e-3, "{:?}", load(&dir));
    assert_eq!(dir.summary("out")["limits_hold"], true);
    assert!(dir.read("out/report.html").contains("bill is 2.5,"));
}

#[test]
fn the_published_methods_plan_it_too() {
    let dir = garage(VISITS);
    let keys =
        |name| format!("--set method.name={name} --set network.loss=0 --set run.rounds=5000");
    for name in ["ddpm", "dual-subgradient"] {
        run(&dir, &keys(name)).succeeds();
        assert!(peak(&dir) < 3.0 * 1.01, "{name}: {:?}", load(&dir));
    }
    run(&dir, &format!("{} {COST} --set problem.limit=3.5", keys("rsdd"))).succeeds();
    let bill = proxmesh_math::vector::dot(&load(&dir), &[0.1, 0.4, 0.3, 0.2]);
    assert!(peak(&dir) < 3.5 * 1.01 && bill < 2.5 * 1.01, "{:?}", load(&dir));

    run(&dir, &keys("rsdd"))
        .exits(2)
        .says("`rsdd` cannot solve a problem in which nodes share a peak");
    run(&dir, &format!("{} {COST}", keys("ddpm"))).exits(2).says("share limits");
}

#[test]
fn a_limit_that_is_still_exceeded_is_given_with_its_excess() {
    let dir = garage(VISITS);
    let keys = format!("{COST} --set problem.limit=3.1 --set run.rounds=2 --set network.loss=0.99");
    run(&dir, &keys).succeeds().says("A limit is still violated, by");
    let violation = dir.summary("out")["violation"].as_f64().unwrap();
    assert!(violation > 0.1 && (violation - (peak(&dir) - 3.1)).abs() < 1e-9, "{violation}");
}

#[test]
fn a_limit_too_low_names_the_hours_and_the_car() {
    for objective in ["", COST] {
        run(&garage(VISITS), &format!("{objective} --set problem.limit=2.9"))
            .exits(3)
            .says("the limit, 2.9 kW, is too low")
            .says("between 2025-01-01T00:00:00 and 2025-01-01T02:00:00 it takes 3 kW to charge node 1");
    }
}

#[test]
fn a_bad_visit_is_named_by_its_line_and_node() {
    let with = |row: &str| {
        let dir = garage(&format!("{VISITS}{row}\n"));
        run(dir.write("links.csv", "from,to\n1,2\n2,3\n3,4\n"), "").says("visits.csv, line 5")
    };
    with("4,2025-01-01 01:00,2025-01-01 02:00,5").exits(2).says("node 4 cannot get its 5 kWh");
    with("4,2025-01-01 02:00,2025-01-01 01:00,1").exits(2).says("node 4 departs at");
    with("4,2025-01-01 01:00,2025-01-01 02:00,-1").exits(2).says("node 4's energy is negative");
    with("3,2025-01-01 00:00,2025-01-01 03:00,1").exits(2).says("node 3 already has a visit");
    with("4,2025-01-02 01:00,2025-01-02 02:00,1").succeeds().says("left out node 4's visit");
    with("4,2025-01-01 03:00,2025-01-01 06:00,6").succeeds().says("4 of its 6 kWh are planned");
    with("4,2025-01-01 01:00,,1").succeeds().says("node 4 has no departure");
}

#[test]
fn prices_are_read_from_the_times_at_which_they_change() {
    let dir = garage(VISITS);
    // The hours then cost 0.1, 0.4, 0.3 and 0.2 on average.
    let changes = ["2024-12-31 20:00,0.1", "2025-01-01 01:00,0.4", "2025-01-01 02:30,0.2"];
    dir.write("prices.csv", format!("time,price\n{}\n", changes.join("\n")));
    let keys = "--set problem.objective=cost --set problem.limit=3.5";
    run(&dir, &format!("{keys} --set problem.prices=prices.csv")).succeeds();
    assert!(dir.read("out/report.html").contains("bill is 2.5,"));
    run(&dir, keys).exits(2).says("prices");
    run(&dir, &format!("{keys} --set problem.prices=[1,2]")).exits(2).says("there are 4 slots");
}

#[test]
fn a_visit_that_is_too_short_is_served_as_far_as_it_goes_by_the_key_that_the_refusal_names() {
    let dir = garage(&VISITS.replace("02:00,6", "02:00,9"));
    run(&dir, "").exits(2).says("problem.short_visits = \"serve\"");
    run(&dir, "--set problem.short_visits=serve").succeeds().says("node 1 cannot get its 9 kWh");
    assert_plan(&dir, 1, [4.0, 4.0, 0.0, 0.0]);
}

#[track_caller]
fn assert_plan(dir: &Sandbox, node: u32, expected: [f64; 4]) {
    let rows = dir.estimates("out").into_iter().filter(|row| row.node == node);
    let plan: Vec<_> = rows.map(|row| row.values[0]).collect();
    assert!(
        plan.len() == 4 && plan.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01),
        "{plan:?}"
    );
}

#[test]
fn two_cars_at_one_charger_share_a_slot_and_each_gets_its_own_energy() {
    let dir = garage(
        "node,arrive,depart,energy
1,2025-01-01 01:30,2025-01-01 04:00,3
1,2025-01-01 00:00,2025-01-01 01:30,5
2,2025-01-01 03:00,2025-01-01 04:00,1
3,2025-01-01 00:00,2025-01-01 04:00,0
",
    );
    // The first car can take only 2 kWh in its half of the second hour, which leaves 3 for the first.
    run(&dir, "").succeeds().says("reached the central solution");
    assert!((dir.estimates("out")[0].values[0] - 3.0).abs() < 0.01);
    // It fills the cheapest hour, and the second car takes what the limit leaves of the last.
    run(&dir, &format!("{COST} --set problem.limit=3.5")).succeeds().says("reached the central");
    assert_plan(&dir, 1, [3.5, 1.5, 0.5, 2.5]);
    run(&dir, "--set method.name=ddpm").exits(2).says("node 1 has several visits");
}

#[test]
fn the_limit_stays_whole_when_nodes_are_off() {
    const OFF: &str = "--set problem.silent_nodes=off";
    let dir = garage(VISITS);
    let off = "[[fault]]\nround = 50\nkind = 'off'\nnodes = [2, 3]\n";
    let keys = format!("{COST} {OFF} --set problem.limit=3.5");
    run(dir.write("scenario.toml", format!("{SCENARIO}{off}")), &keys).succeeds();
    assert_plan(&dir, 1, [3.5, 2.5, 0.0, 0.0]);

    // With the root of the count gone, and then back.
    let off = off.replace("[2, 3]", "[1]");
    let keys = format!("{COST} {OFF} --set problem.limit=2.5");
    run(dir.write("scenario.toml", format!("{SCENARIO}{off}")), &keys).succeeds();
    assert_plan(&dir, 3, [0.0, 0.0, 0.5, 2.5]);
    let on = "[[fault]]\nround = 200\nkind = 'on'\nnodes = [1]\n";
    let keys = format!("{COST} {OFF} --set problem.limit=3.5 --set run.rounds=600");
    run(dir.write("scenario.toml", format!("{SCENARIO}{off}{on}")), &keys).succeeds();
    assert!((peak(&dir) - 3.5).abs() < 0.01, "{:?}", load(&dir));
}

#[test]
fn by_default_a_car_takes_of_the_silent_nodes_parts_only_what_it_needs() {
    let dir = garage(VISITS);
    let keys = format!("{COST} --set problem.limit=3.5");
    for (kind, verdict) in [("off", "problem.silent_nodes"), ("cut", "split")] {
        let fault = format!("[[fault]]\nround = 50\nkind = '{kind}'\nnodes = [2, 3]\n");
        let done = run(dir.write("scenario.toml", format!("{SCENARIO}{fault}")), &keys);
        if kind == "off" { done.succeeds() } else { done.exits(3) }.says(verdict);
        // Its own part is 7/6 kW, and 6 kWh in two hours need 3.
        assert_plan(&dir, 1, [3.0, 3.0, 0.0, 0.0]);
    }
}

//! Boards that are chargers under one limit.

use std::collections::HashMap;

use super::serial::Cable;
use super::site::Site;
use crate::support::Sandbox;

const LIMIT: f64 = 10.0;
const SCENARIO: &str = "[problem]
kind = 'charging'
live = true
visits = 'visits.csv'
start = 0
period = 8
max_power = 11
limit = 10
[network]
links = 'links.csv'
two_way = true
loss = 0.1
[run]
rounds = 40
[[fault]]
round = 180
kind = 'reboot'
nodes = [3]
";

#[test]
fn five_chargers_keep_a_limit_while_one_is_reset() {
    let dir = Sandbox::new();
    // Two cars that cannot finish, and three chargers whose shares they need.
    dir.write("visits.csv", "node,arrive,depart,energy\n1,0,88,1\n2,,,\n3,0,88,1\n4,,,\n5,,,\n");
    dir.write("links.csv", "from,to\n1,2\n2,3\n3,4\n4,5\n5,1\n").write("scenario.toml", SCENARIO);
    dir.emulate("--board microbit-v2").succeeds();

    let mut reader = csv::Reader::from_path(dir.path("emulated/drawn.csv")).unwrap();
    let rows: Vec<(f64, usize, f64)> = reader.deserialize().map(Result::unwrap).collect();
    let at = |time: f64| {
        let mut powers = [0.0; 5];
        rows.iter().filter(|row| row.0 <= time).for_each(|row| powers[row.1 - 1] = row.2);
        powers
    };
    let total = |time: f64| at(time).iter().sum::<f64>();
    assert!(rows.iter().all(|row| total(row.0) <= LIMIT + 1e-9), "{rows:?}");
    // The reset comes at 36 s. The board then allows nothing for two leases.
    for time in [30.0, 78.0] {
        assert!(total(time) > 0.95 * LIMIT && at(time)[2] > 2.0, "{time} s: {rows:?}");
    }
    assert!(rows.iter().all(|row| row.1 != 3 || !(37.0..52.0).contains(&row.0)), "{rows:?}");
    assert_eq!(at(37.0)[2], 0.0, "{rows:?}");
}

#[test]
fn a_board_hears_of_its_car_from_monitor_and_gives_a_figure_that_expires() {
    let mut site = Site::new();
    site.dir.write("visits.csv", "node,arrive,depart,energy\n1,,,\n2,,,\n");
    site.dir.write("links.csv", "from,to\n1,2\n");
    site.dir.write("scenario.toml", SCENARIO.split("[[fault]]").next().unwrap());
    site.add("microbit-v2", "");
    site.wait(1.0);
    let mut cable = Cable::plug(&site, 0);
    let mut figure_after = |rows: &str, log: &str| {
        let feed = "--scenario scenario.toml --feed --readings - --count 4 --interval 0.3";
        let line = format!("monitor PORT {feed} --csv {log}");
        cable.run(&site, &line, &format!("energy,hours\n{rows}")).succeeds();
        let mut reader = csv::Reader::from_path(site.dir.path(log)).unwrap();
        let last: HashMap<String, String> = reader.deserialize().last().unwrap().unwrap();
        ["c1", "c2", "c3"].map(|column| last[column].parse::<f64>().unwrap())
    };
    figure_after("40,10\n", "arrived.csv");
    site.wait(26.0);
    // The other charger is off, and keeps its half.
    let [power, valid_for, energy] = figure_after("", "charging.csv");
    assert!((power - 0.5 * LIMIT).abs() < 0.01, "{power}");
    assert!(valid_for > 0.0 && valid_for < 9.0 && energy < 40.0, "{valid_for} s, {energy} kWh");
    assert_eq!(figure_after("0,0\n", "left.csv"), [0.0; 3]);
}

//! Radios that sleep. The times to join are those that `docs/sleep.md` states.

use proxmesh_engine::RadioTime;
use proxmesh_problems::outcome::{Outcome, Status};

use crate::site::{SEEDS, Site, assert_mean};
use crate::support::Sandbox;

const ASLEEP: &str =
    "low_power = true\nround_ms = 3000\ncollisions = true\ndrift_ppm = 40\nstart_rounds = 1\n";

/// Five nodes that all hear each other.
fn five(is_planned: bool, more: &str) -> Site {
    let mut site = Site { is_planned, more: format!("{ASLEEP}{more}"), ..Site::default() };
    site.cluster(0..5);
    site
}

/// Two groups of three, with one link between them.
fn halves() -> Site {
    let mut site = Site { more: ASLEEP.into(), ..Site::default() };
    site.cluster(0..3);
    site.cluster(3..6);
    site.link(2, 3, 1.0);
    site
}

/// The share of the run's second half in which the busiest radio was on.
fn most_on(outcome: &Outcome) -> f64 {
    outcome.late_radio_time.iter().filter_map(RadioTime::share_on).fold(0.0, f64::max)
}

#[test]
fn five_nodes_agree_with_each_radio_on_for_under_a_hundredth_of_the_time() {
    for (seed, is_planned) in SEEDS.flat_map(|seed| [(seed, false), (seed, true)]) {
        let outcome = five(is_planned, "").run(100, seed);
        assert_mean(&outcome, 0..5, seed);
        // No radio can be on for less than the frames that it sends and hears take.
        let least = 0.9 * outcome.traffic.airtime() / 300.0;
        assert!((least..0.01).contains(&most_on(&outcome)), "seed {seed}: {}", most_on(&outcome));
    }
}

#[test]
fn a_new_or_restarted_node_joins_a_sleeping_network() {
    for (loss, rounds) in [(0.0, 50), (0.5, 100)] {
        let more = format!("loss = {loss}\n");
        let mut sites = [five(false, &more), five(false, &more), five(true, &more)];
        sites[0].fault(2, "off", 4..5);
        for site in &mut sites {
            site.fault(300, "reboot", 4..5);
            for seed in SEEDS {
                assert_eq!(site.run(300 + rounds, seed).status, Status::Ok, "seed {seed}");
            }
            // The answer needs its own time after that. Planned links show only by it that they work.
            site.assert_whole(300 + rounds + 100);
        }
    }
}

#[test]
fn halves_that_were_cut_for_400_rounds_are_whole_130_rounds_after() {
    let mut site = halves();
    site.fault(300, "cut", 0..3);
    site.fault(700, "heal", 0..3);
    assert!(matches!(site.run(699, 0).status, Status::Split(_)));
    site.assert_whole(830);
}

#[test]
fn halves_that_have_never_met_find_each_other() {
    let mut site = halves();
    site.fault(0, "cut", 0..3);
    site.fault(300, "heal", 0..3);
    site.assert_whole(300 + 2500);
}

#[test]
fn a_dead_neighbour_costs_little() {
    for is_planned in [false, true] {
        let mut site = five(is_planned, "");
        site.fault(300, "off", 4..5);
        let outcome = site.run(1200, 1);
        assert_mean(&outcome, 0..4, 1);
        assert!(most_on(&outcome) < 0.008, "{}", most_on(&outcome));
    }
}

#[test]
fn quiet_nodes_save_more_and_still_take_in_a_newcomer() {
    let mut site = five(false, "[method]\nquiet = true\n");
    assert!(most_on(&site.run(1000, 1)) < 0.9 * most_on(&five(false, "").run(1000, 1)));
    site.fault(2, "off", 4..5);
    site.fault(500, "on", 4..5);
    site.assert_whole(900);
}

fn field(arguments: &str) -> (Sandbox, String) {
    let dir = Sandbox::new();
    dir.run("init field lab").succeeds();
    (dir, format!("lab --samples 2 --out out {arguments}"))
}

#[test]
fn the_field_example_sleeps_and_its_battery_follows_from_the_current() {
    let (dir, arguments) = field("--set network.battery_mah=220 --set method.name=admm");
    dir.run(&format!("run {arguments}")).succeeds().says("on 220 mAh").says("estimates");
    let summary = dir.summary("out");
    let figure = |key: &str| summary[key].as_f64().unwrap();
    assert!(figure("radio_on") <= figure("radio_on_most") && figure("radio_on_most") < 0.5);
    assert!((24.0 * figure("battery_days") * figure("current_ma") - 220.0).abs() < 1e-9);

    let estimates = dir.read("out/estimates.csv");
    let keys = "--set method.name=auto --set method.penalty_factor=1";
    dir.run(&format!("run {arguments} {keys}")).succeeds();
    assert_eq!(dir.read("out/estimates.csv"), estimates, "with its keys, `auto` runs `admm`");
}

#[test]
fn a_sweep_plots_error_against_the_radios_time_and_the_current() {
    let (dir, arguments) = field("--seeds 1 --vary network.low_power=false,true");
    dir.run(&format!("sweep {arguments}")).succeeds().says("100%");
    assert!(dir.read("out/sweep.html").contains("Error against current"));
    // A radio that listens all the time draws the data sheet's 6.53 mA.
    let table = dir.read("out/sweep.csv");
    let current: f64 = table.lines().nth(1).unwrap().rsplit(',').next().unwrap().parse().unwrap();
    assert!((current - 6.53).abs() < 0.01, "{table}");
}

#[test]
fn what_cannot_sleep_is_refused_by_name() {
    let (dir, arguments) = field("");
    for (setting, message) in [
        ("method.name=dpgm", "`dpgm` cannot sleep"),
        ("network.round_ms=99", "at least 100"),
        ("network.rate_spread=2", "rounds of one length"),
        ("network.drift_ppm=3000", "at most 2040"),
        ("network.jitter_ms=1000", "delay and jitter"),
        ("network.frame_version=1", "version 2"),
        ("network.board=nrf52480", "nrf52840"),
        ("network.battery_mah=0", "above 0"),
    ] {
        dir.run(&format!("run {arguments} --set {setting}")).exits(2).says(message);
    }
}

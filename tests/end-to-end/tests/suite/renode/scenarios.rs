//! `cargo xtask emulate`, beside the simulator.

use crate::firmware::tools;
use crate::support::{Finished, Sandbox};

impl Sandbox {
    /// `cargo xtask emulate` on this folder's scenario, into `emulated`.
    pub fn emulate(&self, options: &str) -> Finished {
        let mut command = tools::xtask();
        command.arg("emulate").arg(self.path("")).arg("--out").arg(self.path("emulated"));
        Finished::of(command.args(options.split_whitespace()))
    }

    /// The simulator on the same, with the boards' security and a shared channel, into `simulated`.
    pub fn simulate_as_boards(&self, options: &str) {
        let keys = "--set network.secure=true --set network.collisions=true";
        self.run(&format!("run . --out simulated {keys} {options}")).succeeds();
    }

    /// The RMS error at the ends of these time steps.
    fn error_in(&self, out: &str, steps: std::ops::Range<u64>) -> f64 {
        let mut trace = csv::Reader::from_path(self.path(out).join("trace.csv")).unwrap();
        let mut ends = std::collections::BTreeMap::new();
        for row in trace.records().map(Result::unwrap) {
            ends.insert(row[1].parse::<u64>().unwrap(), row[2].parse().unwrap_or(f64::NAN));
        }
        let errors: Vec<f64> = ends.range(steps).map(|(_, error)| error * error).collect();
        (errors.iter().sum::<f64>() / errors.len() as f64).sqrt()
    }
}

/// Twelve nodes on a grid, each in range of up to eight, under a plane that warms and turns.
fn grid(steps: u32, faults: &str) -> Sandbox {
    let dir = Sandbox::new();
    let nodes = || (0..12).map(|k| [k + 1, 10 * (k % 4), 10 * (k / 4)].map(f64::from));
    dir.table("nodes.csv", "node,x,y", nodes());
    let is_near =
        |a: &[f64; 3], b: &[f64; 3]| a[0] < b[0] && (a[1] - b[1]).hypot(a[2] - b[2]) < 15.0;
    let links =
        nodes().flat_map(|a| nodes().filter(move |b| is_near(&a, b)).map(move |b| [a[0], b[0]]));
    dir.table("links.csv", "from,to", links);
    let readings = (0..steps).map(f64::from).flat_map(|t| {
        let value = move |id: f64, x: f64, y: f64| {
            20.0 + (t / 9.0).sin() + 0.1 * x * (t / 15.0).cos() - 0.05 * y + 0.3 * (2.4 * id).sin()
        };
        nodes().map(move |[id, x, y]| [10.0 * t, id, value(id, x, y)])
    });
    dir.table("readings.csv", "time,node,value", readings);
    let problem = "kind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\ndegree = 1";
    let network =
        "links = 'links.csv'\ntwo_way = true\ndiscover = true\nloss = 0.3\ndrift_ppm = 20";
    dir.write("scenario.toml", format!("[problem]\n{problem}\n[network]\n{network}\n{faults}"));
    dir
}

#[test]
fn twelve_boards_follow_a_field_as_the_simulator_does_and_recover_from_a_reset_and_a_death() {
    let fault = |round, kind, node| {
        format!("[[fault]]\nround = {round}\nkind = '{kind}'\nnodes = [{node}]\n")
    };
    let dir = grid(45, &(fault(200, "reboot", 6) + &fault(250, "off", 7)));
    dir.emulate("--board nrf52840").succeeds();
    dir.simulate_as_boards("");
    for (when, steps) in [("before the faults", 10..20), ("after them", 35..46)] {
        let [emulated, simulated] =
            ["emulated", "simulated"].map(|out| dir.error_in(out, steps.clone()));
        println!("{when}: {emulated:.4} °C on the boards, and {simulated:.4} °C in the simulator");
        assert!(emulated < 2.0 * simulated && emulated < 0.05, "{when}");
    }

    let last: Vec<_> =
        dir.estimates("emulated").into_iter().filter(|row| row.time == "440").collect();
    assert_eq!(
        last.iter().map(|row| row.node).collect::<Vec<_>>(),
        [1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12]
    );
    for key in ["frames_sent", "frames_delivered", "bytes_sent"] {
        let [emulated, simulated] =
            ["emulated", "simulated"].map(|out| dir.summary(out)[key].as_f64().unwrap());
        assert!((emulated / simulated - 1.0).abs() < 0.1, "{key}: {emulated} and {simulated}");
    }
    assert!(dir.read("emulated/report.html").contains("under Renode"));
    assert!(!dir.path("network.key").exists() && !dir.path("scenario.lock").exists());
}

#[test]
fn boards_follow_a_field_with_sums_along_a_tree() {
    let dir = grid(16, "[method]\nname = 'tree'\n");
    // The root is one of the two in the middle.
    dir.emulate("--board nrf52840 --nodes 1,6,7 --set network.loss=0.1").succeeds();
    assert_eq!(dir.summary("emulated")["algorithm"], "tree");
    let error = dir.error_in("emulated", 10..17);
    println!("{error:.4} °C");
    assert!(error < 0.02, "{error}");
}

#[test]
fn boards_and_simulated_nodes_share_a_channel_and_mistakes_are_named() {
    let dir = grid(16, "");
    // The boards seal with their chips' AES, and the others in software.
    dir.emulate("--board xiao-nrf52840 --nodes 2,6 --sensor serial --set network.loss=0")
        .succeeds();
    assert!(dir.error_in("emulated", 10..17) < 0.02, "{}", dir.error_in("emulated", 10..17));

    dir.emulate("--board microbit").exits(2).says("microbit-v2");
    dir.emulate("--board nrf52840 --nodes 13").exits(2).says("no node 13");
    dir.emulate("--board nrf52840 --set network.delay_ms=5").exits(2).says("is not emulated");
    dir.emulate("--board nrf52840 --set method.name=dpgm").exits(2).says("image holds `auto`");
}

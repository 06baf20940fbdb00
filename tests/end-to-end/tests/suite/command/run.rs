//! `demo`, `init` and `run`.

use super::{numbers, plane};
use crate::support::{Finished, Sandbox};

#[test]
fn a_run_finds_the_plane_and_accounts_for_its_frames() {
    let dir = plane(3);
    let done = dir.run("run scenario.toml").succeeds().says("follow the central solution");
    // A heading, the verdict, eight facts, and the files.
    assert!(done.stderr.is_empty() && done.stdout.lines().count() == 11, "{done:?}");
    let rows = dir.estimates("out");
    assert_eq!(rows.len(), 12);
    for row in rows {
        let truth = [23.0 + row.time.parse::<f64>().unwrap(), 1.0, 2.0];
        assert!(row.values.iter().zip(truth).all(|(a, b)| (a - b).abs() < 1e-2), "{row:?}");
    }
    let summary = dir.summary("out");
    assert!(summary["status"] == "ok" && summary["nodes"] == 4 && summary["rounds"] == 240);
    assert_eq!(summary["frames_sent"], 4 * 240);
    let sent = numbers(&dir, "out/trace.csv", "bytes_sent");
    assert_eq!(summary["bytes_sent"].as_f64(), sent.last().copied());
}

#[test]
fn the_summary_s_error_is_that_of_the_estimates_and_a_miss_is_called_one() {
    let dir = plane(8);
    dir.run("run . --set run.rounds=1 --set network.loss=0.7").succeeds().says("did not get close");
    let summary = dir.summary("out");
    let skipped = 4 * summary["startup_steps"].as_u64().unwrap() as usize;
    // At the corners of the square, 1, dx and dy are orthonormal.
    let squares: Vec<f64> = (dir.estimates("out")[skipped..].iter())
        .map(|row| {
            let truth = [23.0 + row.time.parse::<f64>().unwrap(), 1.0, 2.0];
            row.values.iter().zip(truth).map(|(a, b)| (a - b).powi(2)).sum()
        })
        .collect();
    let error = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    assert!((summary["error"].as_f64().unwrap() / error - 1.0).abs() < 1e-9, "{summary}");
}

#[test]
fn the_scenario_s_units_label_the_figures() {
    let dir = plane(2);
    dir.run("run . --set problem.unit=hPa --set problem.position_unit=km").succeeds().says(" hPa ");
    let page = dir.read("out/report.html");
    assert!(page.contains("distance (hPa)") && page.contains("x (km)"));
}

#[test]
fn each_example_runs_the_same_from_init_as_from_demo_while_its_nodes_stay_awake() {
    for name in proxmesh_problems::examples().map(|example| example.name) {
        let dir = Sandbox::new();
        dir.run(&format!("demo {name} --samples 25 --out demo")).succeeds();
        dir.run(&format!("init {name} mine")).succeeds().says("proxmesh run mine");
        let sleeps = dir.read("mine/scenario.toml").contains("\nlow_power = true");
        let awake = if sleeps { "--set network.low_power= --set network.round_ms=" } else { "" };
        dir.run(&format!("run mine --samples 25 {awake}")).succeeds();
        assert!(dir.read("out/estimates.csv") == dir.read("demo/estimates.csv"), "{name}");
        let summary = dir.summary("out");
        match summary["delivery"]["peak"].as_f64() {
            Some(peak) => assert!(peak > 0.0 && summary["limits_hold"] == true, "{summary}"),
            None => assert!(summary["close_from_round"].is_u64(), "{summary}"),
        }
        assert!(dir.read("out/report.html").matches("<figure>").count() >= 3, "{name}");
        dir.run(&format!("init {name} mine")).exits(2).says("already holds");
    }
}

#[test]
fn the_demo_takes_a_method_that_cannot_sleep() {
    let dir = Sandbox::new();
    dir.run("demo --samples 2 --set method.name=dpgm").succeeds();
    assert_eq!(dir.summary("out")["method"], "dpgm");
}

#[test]
fn failures_have_their_status_and_their_cause() {
    let dir = plane(2);
    dir.run("run absent.toml").exits(2).says("absent.toml");
    dir.run("run . --set run.ronds=3").exits(2).says("did you mean `rounds`");
    dir.run("run . --samples 0").exits(2);
    dir.run("run . --out links.csv").exits(2).says("it is a file");
    assert!(!dir.path("out").exists());

    dir.run("run . --set method.name=dpgm --set method.step=50").exits(3).says("diverged");
    let summary = dir.summary("out");
    assert!(summary["status"] == "diverged" && summary["cause"].is_string(), "{summary}");
    dir.write("links.csv", "from,to\n1,2\n3,4\n").run("run .").exits(3).says("split");
    assert_eq!(dir.summary("out")["status"], "split");
    assert!(dir.read("out/report.html").contains("The network is split"));
}

#[test]
fn the_user_s_files_in_the_output_folder_survive() {
    let dir = plane(2);
    dir.write("trace.csv", "my own").run("run . --out .").succeeds().says("trace.kept-1.csv");
    assert!(dir.run("run . --out . --samples 1").succeeds().stderr.is_empty());
    assert_eq!(dir.read("trace.kept-1.csv"), "my own");
    assert_eq!(dir.estimates(".").len(), 4);
    dir.run("run . --out . --set problem.degree=9").exits(2);
    assert_eq!(dir.estimates(".").len(), 4);
}

#[test]
fn a_target_s_name_stays_text() {
    let dir = Sandbox::new();
    let name = "=1+1<img src=x>";
    let ranges: String = (1..=3).map(|node| format!("0,{node},{name},5\n")).collect();
    dir.write("nodes.csv", "node,x,y\n1,5,0\n2,-3,4\n3,-3,-4\n")
        .write("ranges.csv", format!("time,node,target,range\n{ranges}"))
        .write("links.csv", "from,to\n1,2\n2,3\n3,1\n")
        .write(
            "scenario.toml",
            "problem = { kind = 'locate', nodes = 'nodes.csv', ranges = 'ranges.csv' }\n\
             network = { links = 'links.csv', two_way = true }",
        );
    dir.run("run .").succeeds();
    assert_eq!(dir.estimates("out")[0].label, Some(format!("'{name}")));
    let page = dir.read("out/report.html");
    assert!(page.contains("=1+1&lt;img src=x&gt;") && !page.contains("<img"));
}

#[test]
fn a_closed_pipe_does_not_stop_the_work() {
    let dir = plane(2);
    for arguments in [&["run", "."][..], &["completions", "bash"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = dir.command(arguments);
        Finished::of(command.stdout(writer.try_clone().unwrap()).stderr(writer)).succeeds();
    }
    assert_eq!(dir.estimates("out").len(), 8);
}

#[test]
fn every_subcommand_has_an_example_and_a_completion() {
    let dir = Sandbox::new();
    let script = dir.run("completions fish").succeeds().stdout;
    for name in ["demo", "init", "run", "compare", "sweep", "merge", "completions"] {
        dir.run(&format!("{name} --help")).succeeds().says(&format!("  proxmesh {name}"));
        assert!(script.contains(&format!("-a \"{name}\"")), "{name}");
    }
}

#[test]
fn the_report_of_a_long_run_stays_small() {
    let dir = plane(30_000);
    dir.run("run . --set run.rounds=1").succeeds();
    let page = dir.read("out/report.html");
    assert!(page.len() < 1_500_000, "{} bytes", page.len());
    assert!(page.contains(r#""time":"29999""#) && page.contains("steps at a time"));
}

#[test]
fn the_report_gives_the_true_error_of_nodes_that_called_themselves_settled() {
    let dir = plane(1);
    dir.run("run . --set network.tolerance=0.01 --set run.rounds=300").succeeds();
    let report = dir.read("out/report.html");
    let worst = report.split("the error was at most ").nth(1).and_then(|it| it.split(' ').next());
    assert!(worst.unwrap().parse::<f64>().unwrap() < 0.02 && report.contains("all settled"));
    dir.run("run . --set run.rounds=2").succeeds();
    assert!(dir.read("out/report.html").contains("They never all said so"));
    dir.run("run . --set network.frame_version=1").succeeds();
    assert!(!dir.read("out/report.html").contains("settled"));
}

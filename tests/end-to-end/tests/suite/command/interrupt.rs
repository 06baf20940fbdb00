//! Ctrl-C.

use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use super::plane;
use crate::support::Sandbox;

/// Interrupts the command ever later, until it ends as wanted. Nothing shows from outside how far
/// it has come, so no single delay would do on every machine.
fn interrupt_until(dir: &Sandbox, line: &str, wanted: impl Fn() -> bool) {
    for delay in (0..9).map(|doublings| Duration::from_millis(100 << doublings)) {
        let mut command = dir.command(&line.split(' ').collect::<Vec<_>>());
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        sleep(delay);
        if interrupt(&mut child) == Some(130) && wanted() {
            return;
        }
    }
    panic!("`{line}` never stopped as it should");
}

/// Returns the exit status. A background job ignores the signal until it has its handler, so the
/// signal is repeated.
fn interrupt(child: &mut Child) -> Option<i32> {
    loop {
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap();
        for _ in 0..250 {
            if let Some(status) = child.try_wait().unwrap() {
                return status.code();
            }
            sleep(Duration::from_millis(20));
        }
    }
}

#[test]
fn the_finished_steps_are_kept() {
    let dir = plane(20_000);
    let line = "run . --set run.rounds=2000";
    interrupt_until(&dir, line, || dir.path("out/summary.json").exists());
    let summary = dir.summary("out");
    assert_eq!(summary["interrupted"], true);
    dir.run(&format!("{line} --samples {} --out whole", summary["steps"])).succeeds();
    assert_eq!(dir.estimates("out"), dir.estimates("whole"));
}

#[test]
fn with_nothing_finished_the_earlier_run_stays() {
    let dir = plane(1);
    dir.run("run .").succeeds();
    let files = || ["out/summary.json", "out/estimates.csv"].map(|file| dir.read(file));
    let earlier = files();
    interrupt_until(&dir, "run . --set run.rounds=100000000", || true);
    assert_eq!(files(), earlier);
}

#[test]
fn a_sweep_keeps_its_finished_runs() {
    let dir = plane(1);
    let line = "sweep . --vary run.rounds=5,100000000 --seeds 2 --threads 1";
    interrupt_until(&dir, line, || dir.path("out/sweep.json").exists());
    assert_eq!(super::column(&dir, "out/sweep.csv", "run.rounds"), ["5"]);
    assert!(dir.read("out/sweep.html").contains("of 4 runs finished"));
}

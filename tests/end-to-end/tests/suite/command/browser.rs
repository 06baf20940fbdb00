//! The report in headless Chromium, which `cargo xtask test` supplies.

use std::env;
use std::process::Command;

use serde_json::Value;

use super::plane;
use crate::support::{Finished, Sandbox};

/// Opens the page with a script after it, and returns the document and the console's messages.
fn open(dir: &Sandbox, page: &str, script: &str) -> (String, Vec<String>) {
    let installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let chromium = (env::var_os("PROXMESH_CHROMIUM"))
        .or_else(|| {
            ["chromium-headless-shell", "chromium"].into_iter().find(installed).map(Into::into)
        })
        .expect("no Chromium: run `cargo xtask test`, or set PROXMESH_CHROMIUM to its path");
    dir.write("probed.html", format!("{}<script>{script}</script>", dir.read(page)));

    let mut command = Command::new(chromium);
    command.args(["--headless", "--disable-gpu", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium does not start as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        command.arg("--no-sandbox");
    }
    command.arg(format!("--user-data-dir={}", dir.path("profile").display()));
    command.args(["--enable-logging=stderr", "--timeout=60000", "--dump-dom"]);
    let done = Finished::of(command.arg(dir.path("probed.html"))).succeeds();
    let console = done.stderr.lines().filter(|line| line.contains(":CONSOLE"));
    (done.stdout, console.map(str::to_owned).collect())
}

#[test]
fn the_slider_repaints_the_field_and_nothing_goes_wrong() {
    let dir = plane(1);
    // The plane rises to the right, and then to the top.
    dir.write("readings.csv", "time,1,2,3,4\n0,10,14,14,10\n60,30,30,38,38\n");
    dir.run("run .").succeeds();
    let (document, console) = open(&dir, "out/report.html", include_str!("slider.js"));
    // The probe's own message shows that an error would have been heard.
    assert!(console.len() == 1 && console[0].contains("probe ran"), "{console:#?}");

    let seen = document.split("<pre>").nth(1).and_then(|rest| rest.split("</pre>").next());
    let seen: Value = serde_json::from_str(seen.expect("the probe's findings")).unwrap();
    let expected = serde_json::json!([
        { "time": "time 0 s", "scale": ["10", "14"], "bright": [false, true, true, false] },
        { "time": "time 60 s", "scale": ["30", "38"], "bright": [false, false, true, true] },
        { "time": "time 0 s", "scale": ["10", "38"], "bright": [false, false, false, false] },
    ]);
    assert_eq!(seen, expected);
}

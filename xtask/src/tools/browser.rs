//! Finds or fetches the Chromium in which the tests open a report.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::{cache, debian};
use crate::process::Run;

const PROGRAMS: [&str; 5] = [
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

/// The program that starts it: `PROXMESH_CHROMIUM`, else an installed one, else Debian's.
pub fn chromium() -> Result<PathBuf> {
    if let Some(chosen) = env::var_os("PROXMESH_CHROMIUM").filter(|path| !path.is_empty()) {
        return Ok(chosen.into());
    }
    match PROGRAMS.into_iter().find(|program| Command::new(program).arg("--version").works()) {
        Some(installed) => Ok(installed.into()),
        None => debian::chromium(&cache()?).context(
            "there is no browser for the report's tests: install Chromium or Chrome, or set \
             PROXMESH_CHROMIUM to its path",
        ),
    }
}

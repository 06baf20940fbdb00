//! Finds or fetches the MQTT broker of the gateway tests, with its clients and OpenSSL.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{cache, debian, debian_only};

const PROGRAMS: [&str; 4] = ["mosquitto", "mosquitto_passwd", "mosquitto_sub", "openssl"];
/// Where packages put the broker, which is seldom on a user's PATH.
const FOLDERS: [&str; 3] = ["/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin"];

/// A folder that, in front of the PATH, makes all the programs start: `PROXMESH_MOSQUITTO`, else an
/// installed broker's, else that of Debian's.
pub fn mosquitto() -> Result<PathBuf> {
    if let Some(chosen) = env::var_os("PROXMESH_MOSQUITTO").filter(|path| !path.is_empty()) {
        return Ok(chosen.into());
    }
    if !debian_only()?
        && let Some(folder) = installed()
    {
        return Ok(folder);
    }
    debian::mosquitto(&cache()?, &PROGRAMS).context(
        "there is no MQTT broker for the gateway's tests: install Mosquitto, its clients and \
         OpenSSL (`dnf install mosquitto openssl` or `brew install mosquitto`)",
    )
}

fn installed() -> Option<PathBuf> {
    let path: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
    let mut folders = path.iter().cloned().chain(FOLDERS.map(PathBuf::from));
    let folder = folders.find(|folder| folder.join(PROGRAMS[0]).is_file())?;
    let is_found = |name: &&str| path.iter().chain([&folder]).any(|at| at.join(name).is_file());
    PROGRAMS.iter().all(is_found).then_some(folder)
}

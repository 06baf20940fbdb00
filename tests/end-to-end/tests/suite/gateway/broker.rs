//! Mosquitto: from `cargo xtask test`, or else fetched on first use.

use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

use super::Port;
use super::process::Process;
use crate::firmware::tools::xtask;
use crate::support::{Finished, Sandbox};

/// A command line of one of Mosquitto's programs or of OpenSSL, split at spaces.
pub fn tool(dir: &Sandbox, line: &str) -> Command {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| match env::var_os("PROXMESH_MOSQUITTO") {
        Some(folder) => folder.into(),
        None => Finished::of(xtask().arg("mosquitto")).succeeds().stdout.trim().into(),
    });
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([folder.clone()].into_iter().chain(env::split_paths(&path)));
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).env("PATH", path.unwrap()).current_dir(dir.path(""));
    command
}

/// A broker on loopback, with a folder of its own.
pub struct Broker {
    process: Option<Process>,
    port: Port,
    dir: Sandbox,
}

impl Broker {
    /// One that lets anyone in.
    pub fn open() -> Self {
        Self::with("allow_anonymous true")
    }

    /// With these lines in its configuration.
    pub fn with(settings: &str) -> Self {
        let (dir, port) = (Sandbox::new(), Port::tcp());
        // Started by root, it would become a user who cannot read the test's files.
        let listener =
            format!("user root\nset_tcp_nodelay true\nlistener {} 127.0.0.1", port.number);
        dir.write("mosquitto.conf", format!("{listener}\n{settings}\n"));
        let mut broker = Self { process: None, port, dir };
        broker.start();
        broker
    }

    pub fn start(&mut self) {
        let mut command = tool(&self.dir, "mosquitto -c mosquitto.conf");
        self.process.insert(Process::start(&self.dir, &mut command)).says(" running");
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    pub fn port(&self) -> u16 {
        self.port.number
    }

    pub fn url(&self) -> String {
        format!("mqtt://127.0.0.1:{}", self.port())
    }

    /// Starts `mosquitto_sub` with these options.
    pub fn subscribe(&self, options: &str) -> Process {
        let line = format!("mosquitto_sub -h 127.0.0.1 -p {} -W 1200 {options}", self.port());
        Process::start(&self.dir, &mut tool(&self.dir, &line))
    }
}

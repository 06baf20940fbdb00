//! Programs that run beside a test.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde_json::Value;

use super::until;
use crate::support::Sandbox;

/// A child with its output in files. Dropping it kills it.
pub struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Sandbox {
    /// Starts a command line of `proxmesh`, split at spaces.
    pub fn start(&self, line: &str) -> Process {
        Process::start(self, &mut self.line(line))
    }

    /// Starts a node that prints JSON.
    pub fn node(&self, id: usize, options: &str) -> Process {
        self.start(&node_line(id, options))
    }

    pub fn line(&self, line: &str) -> Command {
        let mut command = self.command(&line.split_whitespace().collect::<Vec<_>>());
        command.env_remove("PROXMESH_MQTT_PASSWORD");
        command
    }
}

/// The count ends the node after 20 minutes, should the test itself be killed.
pub fn node_line(id: usize, options: &str) -> String {
    format!("node . --id {id} --format json --interval 0.1 --count 12000 {options}")
}

impl Process {
    pub fn start(dir: &Sandbox, command: &mut Command) -> Self {
        Self::start_into(dir, command, None)
    }

    /// With its standard output elsewhere, if `sink` is given.
    pub fn start_into(dir: &Sandbox, command: &mut Command, sink: Option<Stdio>) -> Self {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let number = STARTED.fetch_add(1, Relaxed);
        let [stdout, stderr] = ["out", "err"].map(|end| dir.path(format!("{number}.{end}")));
        command.stdout(sink.unwrap_or_else(|| File::create(&stdout).unwrap().into()));
        command.stderr(File::create(&stderr).unwrap());
        let child = command.current_dir(dir.path("")).stdin(Stdio::piped()).spawn();
        Self { child: child.unwrap_or_else(|cause| panic!("{command:?}: {cause}")), stdout, stderr }
    }

    pub fn type_in(&mut self, text: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
    }

    pub fn close_input(&mut self) {
        self.child.stdin = None;
    }

    /// The whole lines so far.
    pub fn lines(&self) -> Vec<String> {
        let text = fs::read_to_string(&self.stdout).unwrap();
        text.split_inclusive('\n')
            .filter_map(|line| Some(line.strip_suffix('\n')?.into()))
            .collect()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap()
    }

    /// The last line as JSON, or null. The process must be running.
    #[track_caller]
    pub fn latest(&mut self) -> Value {
        assert_eq!(self.child.try_wait().unwrap(), None, "{}", self.stderr());
        self.lines().last().map_or(Value::Null, |line| line.parse().unwrap())
    }

    /// Waits for a last line of which this holds.
    #[track_caller]
    pub fn shows(&mut self, holds: impl Fn(&Value) -> bool) -> Value {
        until(|| match self.latest() {
            line if !line.is_null() && holds(&line) => Ok(line),
            line => Err(format!("it stays at {line}\n{}", self.stderr())),
        })
    }

    /// Waits for this text on stderr.
    #[track_caller]
    pub fn says(&mut self, text: &str) {
        until(|| {
            let (status, all) = (self.child.try_wait().unwrap(), self.stderr());
            assert!(all.contains(text) || status.is_none(), "it ended with no {text:?}:\n{all}");
            if all.contains(text) { Ok(()) } else { Err(format!("no {text:?} in:\n{all}")) }
        });
    }

    #[track_caller]
    pub fn exits(&mut self, expected: i32) {
        let status = until(|| self.child.try_wait().unwrap().ok_or("it runs on".to_owned()));
        assert_eq!(status.code(), Some(expected), "{}", self.stderr());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Whether an object's numbers, in the order of their names, are all this near to those expected.
pub fn is_near(estimate: &Value, expected: &[f64], within: f64) -> bool {
    let near =
        |(found, expected): (&Value, &f64)| (found.as_f64().unwrap() - expected).abs() < within;
    let found = estimate.as_object();
    found.is_some_and(|found| {
        found.len() == expected.len() && found.values().zip(expected).all(near)
    })
}

/// Waits until all nodes show this estimate at once.
#[track_caller]
pub fn agree(nodes: &mut [Process], expected: &[f64], within: f64) {
    until(|| {
        let lines: Vec<_> = nodes.iter_mut().map(Process::latest).collect();
        match lines.iter().position(|line| !is_near(&line["estimate"], expected, within)) {
            Some(k) => Err(format!("not {expected:?}: {}\n{}", lines[k], nodes[k].stderr())),
            None => Ok(()),
        }
    });
}

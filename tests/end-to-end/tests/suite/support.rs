//! Runs the command in a folder of its own, and reads what it wrote.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A temporary folder that is the command's working directory. All paths are relative to it.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().expect("a temporary folder"))
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Writes a comma-separated table.
    pub fn table<R: AsRef<[f64]>>(
        &self,
        name: &str,
        header: &str,
        rows: impl IntoIterator<Item = R>,
    ) -> &Self {
        let mut text = format!("{header}\n");
        for row in rows {
            let cells: Vec<_> = row.as_ref().iter().map(f64::to_string).collect();
            text += &(cells.join(",") + "\n");
        }
        self.write(name, text)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The command with these arguments, not yet started.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_proxmesh-under-test"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// Runs a command line, split at spaces: `run scenario.toml --out out`.
    pub fn run(&self, line: &str) -> Finished {
        Finished::of(&mut self.command(&line.split_whitespace().collect::<Vec<_>>()))
    }

    /// `summary.json` in the folder `out`.
    pub fn summary(&self, out: &str) -> Value {
        self.json(&format!("{out}/summary.json"))
    }

    /// The rows of `estimates.csv` in the folder `out`.
    pub fn estimates(&self, out: &str) -> Vec<Estimate> {
        let mut reader = csv::Reader::from_path(self.path(out).join("estimates.csv")).unwrap();
        let labelled = reader.headers().unwrap().get(2) == Some("target");
        let parse = |row: csv::StringRecord| Estimate {
            time: row[0].to_owned(),
            node: row[1].parse().unwrap(),
            label: labelled.then(|| row[2].to_owned()),
            values: (row.iter().skip(2 + usize::from(labelled)))
                .filter(|cell| !cell.is_empty())
                .map(|cell| cell.parse().unwrap())
                .collect(),
        };
        reader.records().map(|row| parse(row.unwrap())).collect()
    }
}

/// One row of `estimates.csv`.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub time: String,
    pub node: u32,
    /// The `target` cell, where the table has one.
    pub label: Option<String>,
    pub values: Vec<f64>,
}

/// A command that has ended.
#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Runs the command to its end. A panic in it fails the test.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().expect("the command starts");
        let finished = Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        };
        assert!(!finished.stderr.contains("panicked"), "{}", finished.stderr);
        finished
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the text is on stdout or stderr.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert!(all.contains(text), "no {text:?} in:\n{all}");
        self
    }
}

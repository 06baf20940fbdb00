//! Running other programs, and where the project's files are.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};

use anyhow::{Context, Result, ensure};

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the repository")
}

/// Where build products go.
pub fn target_folder() -> PathBuf {
    root().join("target")
}

/// The cargo that is running this program, at the top of the repository.
pub fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// The `proxmesh` command: the one in `PROXMESH_BIN`, or else built as needed. It runs in the user's
/// folder, where their paths hold.
pub fn proxmesh() -> Result<Command> {
    if let Some(program) = env::var_os("PROXMESH_BIN") {
        return Ok(Command::new(program));
    }
    let mut command = cargo();
    command.current_dir(env::current_dir()?).args(["run", "--quiet", "--manifest-path"]);
    command.arg(root().join("host-sim/Cargo.toml")).arg("--");
    Ok(command)
}

/// The exit code that passes on a child's status.
pub fn exit_code(status: ExitStatus) -> ExitCode {
    status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}

/// Ways to run a command in which every failure names it.
pub trait Run {
    /// Runs it to its end, whatever its exit status.
    fn finish(&mut self) -> Result<ExitStatus>;
    /// Runs it, and demands success.
    fn run(&mut self) -> Result<()>;
    /// Runs it, demands success, and returns what it printed.
    fn read(&mut self) -> Result<String>;
    /// Whether it exists and succeeds. It prints nothing.
    fn works(&mut self) -> bool;
}

impl Run for Command {
    fn finish(&mut self) -> Result<ExitStatus> {
        self.status().with_context(|| format!("cannot start `{}`", describe(self)))
    }

    fn run(&mut self) -> Result<()> {
        let status = self.finish()?;
        ensure!(status.success(), "`{}` failed ({status})", describe(self));
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot start `{}`", describe(self)))?;
        ensure!(output.status.success(), "`{}` failed ({})", describe(self), output.status);
        Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    fn works(&mut self) -> bool {
        self.output().is_ok_and(|output| output.status.success())
    }
}

fn describe(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

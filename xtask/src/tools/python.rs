//! Python with pinned packages, for the benchmarks' peers.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::cache;
use crate::process::Run;

/// The interpreter of a private environment that holds `requirements`, such as `tvopt==0.2.7`.
pub fn python(name: &str, requirements: &[&str]) -> Result<PathBuf> {
    let folder = cache()?.join("python");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    // Several checkouts may share the cache.
    let lock = File::create(folder.join(format!("{name}.lock")))?;
    lock.lock()?;
    let root = folder.join(name);
    let (python, ready, wanted) =
        (root.join("bin/python"), root.join("ready"), requirements.join(" "));
    if !fs::read_to_string(&ready).is_ok_and(|installed| installed == wanted) {
        eprintln!("Installing {wanted} into {}, once", root.display());
        let created = Command::new("python3").args(["-m", "venv", "--clear"]).arg(&root).run();
        created.context("the peers need Python 3.11 or later, with its venv module")?;
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
        Command::new(&python).args(install).args(requirements).run()?;
        fs::write(ready, wanted)?;
    }
    Ok(python)
}

/// The unpacked source distribution of a package, fetched by this interpreter's pip.
pub fn python_source(python: &Path, package: &str, version: &str) -> Result<PathBuf> {
    let folder = cache()?.join("python");
    let source = folder.join(format!("{package}-{version}"));
    let lock = File::create(folder.join(format!("{package}.lock")))?;
    lock.lock()?;
    if !source.join("ready").exists() {
        let mut pip = Command::new(python);
        pip.args(["-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]);
        pip.args(["--no-binary", package, &format!("{package}=={version}")]);
        pip.current_dir(&folder).run()?;
        let archive = format!("{package}-{version}.tar.gz");
        Command::new("tar").args(["-xzf", &archive]).current_dir(&folder).run()?;
        File::create(source.join("ready"))?;
    }
    Ok(source)
}

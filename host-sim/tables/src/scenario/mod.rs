//! The scenario file. Each section is handed, untyped, to the module that knows its keys.

mod document;
mod fingerprint;
mod overrides;
mod section;
mod value;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use document::Document;
use proxmesh_common::error::unknown;
use proxmesh_common::{Error, Result};
pub use section::Section;
use toml::Value;

use crate::limits::MAX_SCENARIO_BYTES;
use crate::{PinnedNumbers, TextFile, read_bytes};

const SECTIONS: [&str; 5] = ["problem", "network", "method", "run", "fault"];

/// A scenario with its overrides applied. It is cheap to clone, and reads no table by itself.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// `problem.kind`.
    pub kind: String,
    /// `[problem]` without `kind`.
    pub problem: Section,
    /// `[network]`.
    pub network: Section,
    /// `method.name`, by default `auto`.
    pub method_name: String,
    /// `[method]` without `name`.
    pub method: Section,
    /// `[run]`.
    pub run: Section,
    /// Each `[[fault]]`, in the file's order.
    pub faults: Vec<Section>,
    document: Arc<Document>,
}

impl Scenario {
    /// Reads a scenario file, or `scenario.toml` in a folder. Each override is `KEY=VALUE`, as `--set` takes it.
    pub fn load(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { path.join("scenario.toml") } else { path.to_owned() };
        let bytes = read_bytes(&path, MAX_SCENARIO_BYTES).map_err(|cause| {
            Error::in_file(&path, format_args!("cannot read the scenario: {cause}"))
        })?;
        Self::assemble(
            Document::parse(&TextFile::decode(path, bytes)?, BTreeMap::new())?,
            overrides,
        )
    }

    /// A scenario in memory, named `scenario.toml` in messages.
    ///
    /// `files` holds the name and text of tables that it refers to. Any other path is read from disk.
    pub fn from_text(text: &str, files: &[(&str, &str)]) -> Result<Self> {
        let files = files.iter().map(|&(name, text)| (name.into(), text.to_owned())).collect();
        Self::assemble(
            Document::parse(&TextFile::decode("scenario.toml", text.into())?, files)?,
            &[],
        )
    }

    /// This scenario with more overrides on top.
    pub fn with_overrides(&self, overrides: &[String]) -> Result<Self> {
        Self::assemble((*self.document).clone(), overrides)
    }

    /// This scenario with another method. The keys under `[method]` stay only if the name does.
    pub fn with_method(&self, name: &str) -> Result<Self> {
        let mut document = (*self.document).clone();
        if name != self.method_name {
            document.root.remove("method");
        }
        Self::assemble(document, &[format!("method.name={name}")])
    }

    /// This scenario, in which these nodes keep these numbers on the air.
    pub fn pin_numbers(&self, pinned: PinnedNumbers) -> Result<Self> {
        let mut document = (*self.document).clone();
        document.pinned = Arc::new(pinned);
        Self::assemble(document, &[])
    }

    /// This scenario, in which positions are projected about this latitude and longitude.
    pub fn pin_origin(&self, origin: Option<[f64; 2]>) -> Result<Self> {
        let mut document = (*self.document).clone();
        document.pinned_origin = origin;
        Self::assemble(document, &[])
    }

    /// This scenario for nodes that may not hold `tree`, so that `auto` does not choose it.
    pub fn keeping_admm(&self) -> Result<Self> {
        let mut document = (*self.document).clone();
        document.keeps_admm = true;
        Self::assemble(document, &[])
    }

    /// See [`keeping_admm`](Self::keeping_admm).
    pub fn keeps_admm(&self) -> bool {
        self.document.keeps_admm
    }

    /// The scenario file's path.
    pub fn path(&self) -> &Path {
        &self.document.path
    }

    fn assemble(mut document: Document, overrides: &[String]) -> Result<Self> {
        for argument in overrides {
            overrides::apply(&mut document, argument)?;
        }
        if let Some((name, value)) =
            document.root.iter().find(|(name, _)| !SECTIONS.contains(&name.as_str()))
        {
            let cause = match value {
                Value::Table(_) | Value::Array(_) => unknown("section", name, &SECTIONS),
                _ => format!(
                    "the key `{name}` must be in one of the sections {}",
                    SECTIONS.join(", ")
                ),
            };
            return Err(document.error(name, cause));
        }
        let document = Arc::new(document);
        let section =
            |name: &str| Section::new(&document, name.to_owned(), document.root.get(name));
        let (mut problem, mut method) = (section("problem")?, section("method")?);
        let faults = match document.root.get("fault") {
            None => Vec::new(),
            Some(Value::Array(faults)) => (faults.iter().zip(1..))
                .map(|(fault, number)| {
                    Section::new(&document, format!("fault.{number}"), Some(fault))
                })
                .collect::<Result<_>>()?,
            Some(_) => {
                return Err(document
                    .error("fault", "write each fault under `[[fault]]`, in double brackets"));
            }
        };
        Ok(Self {
            kind: problem.take("kind")?.ok_or_else(|| problem.missing("kind"))?,
            method_name: method.take("name")?.unwrap_or_else(|| "auto".to_owned()),
            network: section("network")?,
            run: section("run")?,
            problem,
            method,
            faults,
            document,
        })
    }
}

#[cfg(test)]
mod tests;

//! The examples behind `demo` and `init`. All their data is generated from fixed seeds.

pub(crate) mod agents;
mod charging;
mod field;
mod generate;
mod locate;
pub(crate) mod microgrid;
mod network_utility;
mod program;
mod regression;
mod state_estimation;
pub(crate) mod thermostats;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, list, unknown};
use crate::scenario::Scenario;

/// The example that `demo` runs when it is given no name.
pub const DEFAULT: &str = field::EXAMPLE.name;

/// Every example.
pub const ALL: &[Example] = &[
    field::EXAMPLE,
    regression::EXAMPLE,
    locate::EXAMPLE,
    program::EXAMPLE,
    charging::EXAMPLE,
    microgrid::EXAMPLE,
    thermostats::EXAMPLE,
    state_estimation::EXAMPLE,
    network_utility::EXAMPLE,
];

/// A scenario and the tables that it names.
#[derive(Debug)]
pub struct Example {
    /// What the user types.
    pub name: &'static str,
    /// One line for a list of examples.
    pub summary: &'static str,
    /// The text of `scenario.toml`.
    scenario: &'static str,
    tables: fn() -> Vec<ExampleFile>,
}

/// A generated text file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExampleFile {
    /// Its name, with no folder.
    pub name: &'static str,
    /// Its content.
    pub text: String,
}

/// The example with this name.
pub fn find(name: &str) -> Result<&'static Example> {
    let names: Vec<_> = ALL.iter().map(|example| example.name).collect();
    ALL.iter()
        .find(|example| example.name == name)
        .ok_or_else(|| Error::new(unknown("example", name, &names)))
}

impl Example {
    /// `scenario.toml`, then its tables.
    pub fn files(&self) -> Vec<ExampleFile> {
        let mut files = (self.tables)();
        files.insert(0, ExampleFile { name: "scenario.toml", text: self.scenario.to_owned() });
        files
    }

    /// The scenario, with its tables in memory.
    pub fn scenario(&self) -> Result<Scenario> {
        let tables = (self.tables)();
        let tables: Vec<_> = tables.iter().map(|file| (file.name, file.text.as_str())).collect();
        Scenario::from_text(self.scenario, &tables)
    }

    /// Writes all the files into `folder` and returns their paths, or writes none if any exists.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let (folder, files) = (folder.as_ref(), self.files());
        if folder.is_file() {
            return Err(Error::in_file(folder, "this is a file, not a folder"));
        }
        let taken = list(
            files
                .iter()
                .map(|file| file.name)
                .filter(|name| folder.join(name).symlink_metadata().is_ok()),
        );
        if !taken.is_empty() {
            let cause =
                format!("already holds {taken}; nothing was written, so choose another folder");
            return Err(Error::in_file(folder, cause));
        }
        fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        let mut created = Vec::new();
        for file in &files {
            let path = folder.join(file.name);
            let written = File::create_new(&path).and_then(|mut handle| {
                created.push(path.clone());
                handle.write_all(file.text.as_bytes())
            });
            if let Err(cause) = written {
                // Half an example would block the next try. The first failure is the one to report.
                created.iter().for_each(|path| _ = fs::remove_file(path));
                return Err(Error::writing(path, cause));
            }
        }
        Ok(created)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn examples_are_repeatable_and_say_that_they_are_generated() {
        for example in ALL {
            assert_eq!(example.files(), example.files());
            assert!(example.scenario.contains("generated"), "{}", example.name);
            example.scenario().unwrap();
        }
        assert!(find("feild").unwrap_err().to_string().contains("did you mean `field`"));
    }

    #[test]
    fn writing_never_touches_a_file_that_exists() {
        let (folder, example) = (tempfile::tempdir().unwrap(), find("program").unwrap());
        let own = folder.path().join("links.csv");
        fs::write(&own, "mine").unwrap();
        assert!(
            example.write(&folder).unwrap_err().to_string().contains("already holds links.csv")
        );
        assert_eq!(fs::read_to_string(own).unwrap(), "mine");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_eq!(example.write(folder.path().join("new/inner")).unwrap().len(), 3);
    }
}

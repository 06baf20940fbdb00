//! JSON files, with errors that name the line.

use serde::de::DeserializeOwned;

use super::TextFile;
use crate::error::{Error, Result, nearest};

impl TextFile {
    /// Reads the text as JSON. With `deny_unknown_fields`, a mistyped key gets the nearest known one.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        if self.text.trim().is_empty() {
            return Err(Error::in_file(&self.path, "the file is empty"));
        }
        serde_json::from_str(&self.text).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let cause =
                format!("{cause} (column {}){}", error.column(), self.hint(cause, error.line()));
            Error::at(&self.path, error.line().max(1) as u32, cause)
        })
    }

    fn hint(&self, cause: &str, line: usize) -> String {
        let names: Vec<_> = cause.split('`').skip(1).step_by(2).collect();
        let line = self.text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        match names.split_first() {
            Some((given, known)) if cause.starts_with("unknown ") => nearest(given, known)
                .map(|name| format!("; did you mean `{name}`?"))
                .unwrap_or_default(),
            _ if line.contains("Infinity") || line.contains("NaN") => {
                "; JSON has no Infinity or NaN: write null for no bound".to_owned()
            }
            _ => String::new(),
        }
    }
}

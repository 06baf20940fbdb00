//! A scenario's values, and where each was written.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use proxmesh_common::error::Quoted;
use proxmesh_common::{Error, Result};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::file::{expand, is_pattern};
use crate::limits::MAX_FILE_BYTES;
use crate::text::line_of;
use crate::{PinnedNumbers, TextFile, read_bytes};

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Line(u32),
    /// A `--set` argument.
    Argument(String),
}

#[derive(Clone, Debug)]
pub(super) struct Document {
    pub path: PathBuf,
    pub root: toml::Table,
    /// By dotted key, with the items of a list numbered from 1.
    pub origins: BTreeMap<String, Origin>,
    /// The numbers on the air that nodes have to keep.
    pub pinned: Arc<PinnedNumbers>,
    /// The latitude and longitude about which positions have to be projected.
    pub pinned_origin: Option<[f64; 2]>,
    /// Whether the nodes may lack `tree`.
    pub keeps_admm: bool,
    /// Files that exist only in memory.
    files: Arc<BTreeMap<PathBuf, String>>,
}

impl Document {
    pub fn parse(file: &TextFile, files: BTreeMap<PathBuf, String>) -> Result<Self> {
        let syntax = |error| syntax_error(file, &error);
        let spanned = DeTable::parse(&file.text).map_err(syntax)?;
        let root = file.text.parse().map_err(syntax)?;
        let line_ends: Vec<_> = file.text.match_indices('\n').map(|(offset, _)| offset).collect();
        let mut origins = BTreeMap::new();
        let mut pending: Vec<_> = children("", spanned.get_ref()).collect();
        while let Some((key, offset, value)) = pending.pop() {
            match value.get_ref() {
                DeValue::Table(table) => pending.extend(children(&key, table)),
                DeValue::Array(items) => {
                    pending.extend(
                        items
                            .iter()
                            .zip(1..)
                            .map(|(item, n)| (join(&key, n), item.span().start, item)),
                    );
                }
                _ => {}
            }
            origins.insert(
                key,
                Origin::Line(1 + line_ends.partition_point(|&end| end < offset) as u32),
            );
        }
        Ok(Self {
            path: file.path.clone(),
            root,
            origins,
            pinned: Arc::default(),
            pinned_origin: None,
            keeps_admm: false,
            files: Arc::new(files),
        })
    }

    /// An error at the place of a dotted key, or else of the nearest table around it.
    pub fn error(&self, key: &str, cause: impl Display) -> Error {
        let mut enclosing =
            std::iter::successors(Some(key), |key| key.rsplit_once('.').map(|(outer, _)| outer));
        match enclosing.find_map(|key| self.origins.get(key)) {
            Some(&Origin::Line(line)) => Error::at(&self.path, line, cause),
            Some(Origin::Argument(argument)) => {
                Error::new(format_args!("--set {argument}: {cause}"))
            }
            None => Error::in_file(&self.path, cause),
        }
    }

    /// Where a path in the scenario leads.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let written = folder.join(path);
        // A scenario from Windows may part its folders with backslashes.
        let portable = folder.join(path.to_string_lossy().replace('\\', "/"));
        if !written.exists() && portable.exists() { portable } else { written }
    }

    /// The files that a path or a pattern under the dotted `key` stands for.
    pub fn expand(&self, key: &str, path: &Path) -> Result<Vec<PathBuf>> {
        if !is_pattern(path) || self.resolve(path).exists() {
            return Ok(vec![path.to_owned()]);
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        expand(folder, path).map_err(|cause| self.unreadable(key, &self.resolve(path), &cause))
    }

    /// The file that the dotted `key` names: its name in messages, and its bytes.
    pub fn read(&self, key: &str, path: &Path) -> Result<(PathBuf, Vec<u8>)> {
        if let Some(text) = self.files.get(path) {
            return Ok((path.to_owned(), text.clone().into_bytes()));
        }
        let path = self.resolve(path);
        let bytes = read_bytes(&path, MAX_FILE_BYTES)
            .map_err(|cause| self.unreadable(key, &path, &cause))?;
        Ok((path, bytes))
    }

    fn unreadable(&self, key: &str, path: &Path, cause: &str) -> Error {
        self.error(key, format_args!("`{key}`: cannot read {}: {cause}", path.display()))
    }
}

/// The dotted key of `inner` within `outer`.
pub(super) fn join(outer: &str, inner: impl Display) -> String {
    if outer.is_empty() { inner.to_string() } else { format!("{outer}.{inner}") }
}

fn children<'a, 'i>(
    outer: &str,
    table: &'a DeTable<'i>,
) -> impl Iterator<Item = (String, usize, &'a Spanned<DeValue<'i>>)> {
    table.iter().map(move |(key, value)| (join(outer, key.get_ref()), key.span().start, value))
}

fn syntax_error(file: &TextFile, error: &toml::de::Error) -> Error {
    let line = line_of(&file.text, error.span().map_or(0, |span| span.start));
    let content = file.text.lines().nth(line as usize - 1).unwrap_or_default().trim();
    let has_decimal_comma = content
        .as_bytes()
        .windows(3)
        .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    let hint = if content.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes"
    } else if content.contains('\u{a0}') {
        "; it holds a no-break space, so type its spaces again"
    } else if content.contains('\\') {
        "; write a path with forward slashes, or in single quotes"
    } else if has_decimal_comma && !content.contains('[') {
        "; a scenario's numbers take a decimal point"
    } else {
        ""
    };
    Error::at(
        &file.path,
        line,
        format_args!("{} is not valid TOML: {}{hint}", Quoted(content), error.message().trim()),
    )
}

//! Reads users' files, as people really save them.

mod json;
pub mod limits;
mod links;
mod number;
mod table;
mod text;
mod time;
mod timeline;

pub use links::read_links;
pub use table::{Column, Row, Table, TableSource};
pub use text::TextFile;
pub(crate) use text::{line_of, read_bytes};
pub use time::{Time, TimeStyle};
pub use timeline::{Entry, Timeline, TimelineBuilder};

#[cfg(test)]
mod tests;

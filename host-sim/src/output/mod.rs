//! The files that a command leaves behind, and the figures in them.

mod folder;
mod run;
mod summary;
mod table;
mod verdict;

pub use folder::OutputFolder;
pub use run::Run;
pub(crate) use run::{TRACE_COLUMNS, trace_row};
pub use summary::{Ending, Summary};
pub use table::CsvTable;

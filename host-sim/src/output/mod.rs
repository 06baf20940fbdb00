//! The files that a command leaves behind, and the figures in them.

mod folder;
mod run;
mod snapshot;
mod summary;
mod table;
mod verdict;

pub use folder::OutputFolder;
pub use run::Run;
pub(crate) use run::{TRACE_COLUMNS, trace_row};
pub(crate) use snapshot::{BoardState, Snapshot};
pub use summary::{Ending, Summary};
pub use table::CsvTable;

//! The files that a command leaves behind, and the figures in them.

mod folder;
pub mod number;
mod table;

pub use folder::OutputFolder;
pub use table::CsvTable;

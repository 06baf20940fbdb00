//! Pages and charts: self-contained HTML with inline SVG.

mod axis;
mod chart;
mod frame;
mod layout;
mod markup;
mod network;
mod page;
mod picture;
mod run;

pub use axis::Axis;
pub use chart::Chart;
pub use page::{Fact, Page, Tone};
pub(crate) use run::{run_page, with_unit};

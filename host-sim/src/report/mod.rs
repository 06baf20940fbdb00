//! Pages and charts: self-contained HTML with inline SVG.

mod axis;
mod chart;
mod frame;
mod markup;
mod page;

pub use axis::Axis;
pub use chart::Chart;
pub use page::{Fact, Page, Tone};

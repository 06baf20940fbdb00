//! The kinds of problem. Each is a folder in [`kinds`], with its tables, its nodes' jobs, its central
//! solution, its picture and its example. The other modules are what they share.

pub mod answer;
pub mod central;
pub mod example;
mod interface;
pub mod kinds;
pub mod live;
mod log;
mod magnitude;
mod numbers;
pub mod outcome;
pub mod picture;
mod projection;
mod qr;
mod readings;
mod score;
mod settings;
mod shared_values;
mod sites;

pub use interface::{EstimateRow, JobPlan, Judge, Problem, RowLayout, Scaling, Unsolvable};
pub use kinds::{DEFAULT_EXAMPLE, examples, find_example, load};
use numbers::numbered;
pub use numbers::pack;
pub use outcome::Score;
pub use projection::Degrees;
pub use readings::ReadingStyle;
pub use shared_values::SharedValues;

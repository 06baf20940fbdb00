//! Parts that several methods are built from.

mod block_average;
mod blocks;
mod diminishing;
mod inbox;
mod push_sum;
mod spans;
mod tracking;
mod weights;

pub use block_average::BlockAverage;
pub(crate) use blocks::Blocks;
pub use blocks::Selection;
pub use diminishing::{Diminishing, Shrink, Steps};
pub use inbox::{Inbox, Silent};
pub(crate) use push_sum::PushSum;
pub(crate) use spans::{Spans, stack_of};
pub use tracking::Tracking;
pub use weights::Weights;

use proxmesh_math::{Buffer, CapacityError, Cost, Real};

/// A vector that holds the cost's starting point.
pub fn starting_point<T: Real, B: Buffer<T>>(cost: &dyn Cost<T>) -> Result<B, CapacityError> {
    let mut x = B::zeros(cost.dimension())?;
    cost.start(&mut x);
    Ok(x)
}

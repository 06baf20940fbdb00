//! Parts that several methods are built from.

mod diminishing;
mod inbox;
mod tracking;
mod weights;

pub use diminishing::{Diminishing, Shrink, Steps};
pub use inbox::{Inbox, Silent};
pub use tracking::Tracking;
pub use weights::Weights;

use proxmesh_math::{Buffer, CapacityError, Cost, Real};

/// A vector that holds the cost's starting point.
pub fn starting_point<T: Real, B: Buffer<T>>(cost: &dyn Cost<T>) -> Result<B, CapacityError> {
    let mut x = B::zeros(cost.dimension())?;
    cost.start(&mut x);
    Ok(x)
}

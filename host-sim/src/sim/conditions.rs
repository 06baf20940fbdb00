//! The keys of `[network]` that make the radio and the clocks worse than ideal.

use serde::Deserialize;

use crate::error::Result;
use crate::scenario::Section;

/// What a network has to bear, beyond the loss of single frames. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Conditions {
    /// The standard deviation of Gaussian noise on each value, in the method's coordinates.
    pub noise: f64,
}

impl Conditions {
    /// Reads and checks these keys, and returns the section's others.
    pub(crate) fn read(section: &Section) -> Result<(Self, Section)> {
        let (conditions, rest) = section.split::<Self>()?;
        if !(0.0..=1e30).contains(&conditions.noise) {
            return Err(section.error("noise", "must be from 0 to 1e30"));
        }
        if conditions.noise > 0.0 && rest.clone().take("secure")? == Some(true) {
            let cause = "cannot go with `secure = true`: a node drops a frame that was changed";
            return Err(section.error("noise", cause));
        }
        Ok((conditions, rest))
    }
}

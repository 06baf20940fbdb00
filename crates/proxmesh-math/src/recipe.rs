//! How a stored configuration names a method or a job.

use serde::{Deserialize, Serialize};

use crate::CapacityError;

/// A method or a job, with its parameters still encoded.
///
/// Only the type that has this `code` decodes them, so an image holds no decoder that it does not use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe<'a> {
    /// Which method or job. A code is never given a second meaning.
    pub code: u8,
    /// Its parameters, in postcard's format.
    pub parameters: &'a [u8],
}

impl<'a> Recipe<'a> {
    /// The parameters, for the type whose code is `code`.
    pub fn decode<P: Deserialize<'a>>(&self, code: u8) -> Result<P, BuildError> {
        if self.code != code {
            return Err(BuildError::Absent { code: self.code });
        }
        postcard::from_bytes(self.parameters).map_err(|_| BuildError::Parameters)
    }
}

/// Why a method or a job cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BuildError {
    /// The recipe is for one that this build does not hold.
    #[error("this build does not hold the one with code {code}")]
    Absent {
        /// The recipe's code.
        code: u8,
    },
    /// The parameters do not decode, or are out of range.
    #[error("its parameters are not valid")]
    Parameters,
    /// The method needs something that the cost does not offer.
    #[error("it cannot work on this kind of cost")]
    Unsuited,
    /// The problem is larger than the storage.
    #[error(transparent)]
    Capacity(#[from] CapacityError),
}

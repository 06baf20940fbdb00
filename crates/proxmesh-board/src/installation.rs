//! The record that a provisioned board keeps in flash.

use core::num::NonZeroU32;

use proxmesh_node::ConfigError;
use serde::{Deserialize, Serialize};

/// A node's configuration, and what its board needs to run it alone. It is encoded by postcard, and
/// the [store](crate::store) gives it its version.
///
/// It holds the network's key, so it has no `Debug`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Installation<'a> {
    /// Milliseconds from one reading of the sensor to the next.
    pub sample_period: NonZeroU32,
    /// Where the radio listens and sends.
    pub channel: Channel,
    /// An encoded [`Config`](proxmesh_node::Config).
    pub config: &'a [u8],
}

impl<'a> Installation<'a> {
    /// Reads a record in place.
    pub fn decode(record: &'a [u8]) -> Result<Self, ConfigError> {
        match postcard::take_from_bytes(record) {
            Ok((installation, [])) => Ok(installation),
            _ => Err(ConfigError::Malformed),
        }
    }
}

/// An IEEE 802.15.4 channel in the 2.4 GHz band: 11 to 26.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct Channel(u8);

impl TryFrom<u8> for Channel {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        (11..=26).contains(&number).then_some(Self(number)).ok_or("a channel is 11 to 26")
    }
}

impl From<Channel> for u8 {
    fn from(channel: Channel) -> Self {
        channel.0
    }
}

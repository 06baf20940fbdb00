//! The start of every frame.

use serde::{Deserialize, Serialize};

use crate::{MAX_FRAME, NodeId, VERSION, WireError};

/// Who sent a frame. On the air it follows the version byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    /// Tells apart networks that share a channel.
    #[serde(with = "postcard::fixint::le")]
    pub network: u16,
    /// The node that sent it.
    pub sender: NodeId,
    /// Counts the sender's frames, and wraps.
    #[serde(with = "postcard::fixint::le")]
    pub sequence: u16,
}

impl Header {
    /// A frame's header, and the bytes after it, which are not yet checked.
    pub fn parse(frame: &[u8]) -> Result<(Self, &[u8]), WireError> {
        match frame {
            _ if frame.len() > MAX_FRAME => Err(WireError::Malformed),
            [VERSION, rest @ ..] => Ok(postcard::take_from_bytes(rest)?),
            [version, ..] => Err(WireError::Version(*version)),
            [] => Err(WireError::Malformed),
        }
    }
}

//! The start of every frame.

use serde::{Deserialize, Serialize};

use crate::field::{put, put_varint, take_u16, take_varint};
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
    #[inline(always)]
    pub fn parse(frame: &[u8]) -> Result<(Self, &[u8]), WireError> {
        match frame {
            _ if frame.len() > MAX_FRAME => Err(WireError::Malformed),
            [VERSION, rest @ ..] => Self::take(rest).ok_or(WireError::Malformed),
            [version, ..] => Err(WireError::Version(*version)),
            [] => Err(WireError::Malformed),
        }
    }

    #[inline(always)]
    fn take(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (network, rest) = take_u16(bytes)?;
        let (sender, rest) = take_varint(rest)?;
        let (sequence, rest) = take_u16(rest)?;
        Some((Self { network, sender, sequence }, rest))
    }

    /// Writes the version and the header, and returns the room after them.
    #[inline(always)]
    pub(crate) fn put(self, room: &mut [u8]) -> Option<&mut [u8]> {
        let room = put(put(room, [VERSION])?, self.network.to_le_bytes())?;
        put(put_varint(room, self.sender)?, self.sequence.to_le_bytes())
    }
}

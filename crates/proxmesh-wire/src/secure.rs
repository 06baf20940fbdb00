//! Sealed frames: AES-128-CCM under the network's key, with a 13-byte nonce and an 8-byte tag.
//!
//! A sealed frame is [`SEALED_VERSION`], the sender, a [`Stamp`], the encrypted sections and the tag.
//! Opening one shows that a holder of the key made it. It does not show when.

use core::fmt;

use aes::Aes128Enc;
use ccm::consts::{U8, U13};
use ccm::{AeadInOut, Ccm, KeyInit};
use serde::{Deserialize, Serialize};

use crate::{Frame, Header, MAX_FRAME, NodeId, VERSION, WireError};

/// The first byte of a sealed frame.
pub const SEALED_VERSION: u8 = VERSION | 0x80;

/// How much longer a frame is once sealed. The stamp replaces the network and the sequence number.
pub const OVERHEAD: usize = size_of::<Stamp>() - 2 * size_of::<u16>() + TAG;

const TAG: usize = 8;
/// The version, the longest varint of a node id, and the stamp.
const LONGEST_HEADER: usize = 1 + 5 + size_of::<Stamp>();
/// Sessions that lie closer together than this are taken to come from one provisioning.
const NEARBY_SESSIONS: u64 = 1 << 20;

/// A network's secret. `Debug` does not show it, and it has no other way to be printed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Key([u8; 16]);

impl Key {
    /// The key with these bytes, which have to come from a cryptographic generator.
    pub const fn new(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    /// Made anew for each frame: the round keys would take 352 bytes of RAM for good.
    fn cipher(&self) -> Ccm<Aes128Enc, U8, U13> {
        Ccm::new((&self.0).into())
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

/// Names one run of a node, from a start to the next: a 40-bit number, least significant byte first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Session(pub [u8; 5]);

impl Session {
    /// The session that comes `starts` starts after this one. No two values of `starts` give the same.
    pub fn after(self, starts: u32) -> Self {
        let [a, b, c, d, e, ..] = (self.number() + u64::from(starts)).to_le_bytes();
        Self([a, b, c, d, e])
    }

    fn number(self) -> u64 {
        let [a, b, c, d, e] = self.0;
        u64::from_le_bytes([a, b, c, d, e, 0, 0, 0])
    }
}

/// Names one frame among all that its sender ever seals. With the sender's id it is the nonce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    session: Session,
    /// Bytes, so that a neighbour table holds no padding.
    count: [u8; 4],
}

impl Stamp {
    /// The stamp of a session's frame number `count`.
    pub const fn new(session: Session, count: u32) -> Self {
        Self { session, count: count.to_le_bytes() }
    }

    /// The sender's run.
    pub const fn session(self) -> Session {
        self.session
    }

    /// How many frames came before it in that run.
    pub const fn count(self) -> u32 {
        u32::from_le_bytes(self.count)
    }

    /// Whether this looks older than `other`. Across sessions that is a guess, and proves nothing.
    pub fn seems_before(self, other: Self) -> bool {
        match other.session.number().wrapping_sub(self.session.number()) % (1 << 40) {
            0 => self.count() < other.count(),
            starts => starts < NEARBY_SESSIONS,
        }
    }

    /// Stands in for [`Header::sequence`]. As there, each run starts far from the one before.
    fn sequence(self) -> u16 {
        (self.session.number() as u16).wrapping_mul(0x9e37).wrapping_add(self.count() as u16)
    }

    fn nonce(self, sender: NodeId) -> [u8; 13] {
        let mut nonce = [0; 13];
        nonce[..4].copy_from_slice(&sender.to_le_bytes());
        nonce[4..9].copy_from_slice(&self.session.0);
        nonce[9..].copy_from_slice(&self.count);
        nonce
    }
}

/// Shows a neighbour that the frame around it is newer than one of that neighbour's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Echo {
    /// The neighbour.
    pub to: NodeId,
    /// The stamp of its latest frame.
    pub stamp: Stamp,
    /// Whether the sender wants an echo in return.
    pub asks: bool,
}

/// What is authenticated but not encrypted. The network's number is not on the air.
fn associated(network: u16) -> [u8; 3] {
    let [low, high] = network.to_le_bytes();
    [SEALED_VERSION, low, high]
}

/// Seals a plain frame in place. It must have [`OVERHEAD`] bytes to spare, or it is left as it was.
///
/// A sender must never use one `stamp` twice under one key.
// Not inlined, so that the round keys leave the stack again.
#[inline(never)]
pub fn seal(frame: &mut Frame, key: &Key, stamp: Stamp) -> Result<(), WireError> {
    let (Header { network, sender, .. }, body) = Header::parse(frame)?;
    let plain = frame.len() - body.len()..frame.len();
    let mut header = [0; LONGEST_HEADER];
    let header = postcard::to_slice(&(SEALED_VERSION, sender, stamp), &mut header)?;
    let sealed = header.len() + plain.len() + TAG;
    frame.set_len(plain.end + OVERHEAD)?.copy_within(plain, header.len());
    frame.set_len(sealed)?;
    let (start, rest) = frame.split_at_mut(header.len());
    start.copy_from_slice(header);
    let (body, place) = rest.split_last_chunk_mut::<TAG>().ok_or(WireError::Malformed)?;
    let nonce = stamp.nonce(sender).into();
    let tag = key.cipher().encrypt_inout_detached(&nonce, &associated(network), body.into());
    *place = tag.map_err(|_| WireError::Malformed)?.into();
    Ok(())
}

/// Checks a sealed frame of this `network`, and leaves its sections in `body`, not yet parsed.
#[inline(never)]
pub fn open(
    frame: &[u8],
    key: &Key,
    network: u16,
    body: &mut Frame,
) -> Result<(Header, Stamp), WireError> {
    let ((sender, stamp), rest): ((NodeId, Stamp), _) = match frame {
        _ if frame.len() > MAX_FRAME => return Err(WireError::Malformed),
        [SEALED_VERSION, rest @ ..] => postcard::take_from_bytes(rest)?,
        [version, ..] => return Err(WireError::Version(*version)),
        [] => return Err(WireError::Malformed),
    };
    let (encrypted, tag) = rest.split_last_chunk::<TAG>().ok_or(WireError::Malformed)?;
    let text = body.set_len(encrypted.len())?;
    text.copy_from_slice(encrypted);
    let (nonce, text) = (stamp.nonce(sender).into(), text.into());
    key.cipher()
        .decrypt_inout_detached(&nonce, &associated(network), text, tag.into())
        .map_err(|_| WireError::Forged)?;
    Ok((Header { network, sender, sequence: stamp.sequence() }, stamp))
}

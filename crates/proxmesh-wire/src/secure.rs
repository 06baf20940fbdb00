//! Sealed frames: AES-128-CCM under the network's key, with a 13-byte nonce and an 8-byte tag.
//!
//! A sealed frame is a header that ends in a [`Stamp`], the encrypted sections and the tag. Opening
//! one shows that a holder of the key made it. It does not show when.

use core::fmt;

pub use aes::cipher;
use ccm::consts::{U8, U13, U16};
use ccm::{AeadInOut, Ccm};
use cipher::{BlockCipherEncrypt, InOutBuf, KeyInit};
use serde::{Deserialize, Serialize};

use crate::header::{SEALED_V1, SEALED_V2};
use crate::{Envelope, Frame, FrameVersion, Header, NodeId, WireError};

/// AES-128 in software, or by the processor's own instructions where it has them.
pub type SoftwareAes = aes::Aes128Enc;

/// AES-128 encryption of single blocks, by the traits of RustCrypto's [`cipher`] crate.
///
/// Any type with those traits has this one, so a chip's AES peripheral can stand in for [`SoftwareAes`].
pub trait Aes128: BlockCipherEncrypt<BlockSize = U16> + KeyInit<KeySize = U16> {}

impl<C: BlockCipherEncrypt<BlockSize = U16> + KeyInit<KeySize = U16>> Aes128 for C {}

/// How much longer a frame is once sealed. The stamp replaces the network and the sequence number.
pub const OVERHEAD: usize = size_of::<Stamp>() - 2 * size_of::<u16>() + TAG;

const TAG: usize = 8;
/// The frame control, the dispatch byte, the longest varint of a node id, and the stamp.
const LONGEST_HEADER: usize = 2 + 1 + 5 + size_of::<Stamp>();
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

    /// Reads one, and returns the bytes after it.
    #[inline]
    pub(crate) fn take(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (&session, rest) = bytes.split_first_chunk()?;
        let (&count, rest) = rest.split_first_chunk()?;
        Some((Self { session: Session(session), count }, rest))
    }

    /// Stands in for [`Header::sequence`]. As there, each run starts far from the one before.
    #[inline]
    pub(crate) fn sequence(self) -> u16 {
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

/// Seals and opens frames under one key. It keeps the key schedule from one frame to the next.
pub struct Sealer<C: Aes128>(Ccm<C, U8, U13>);

impl<C: Aes128> Sealer<C> {
    /// Expands the key.
    pub fn new(key: &Key) -> Self {
        Self(Ccm::new((&key.0).into()))
    }

    /// Seals a plain frame in place. It must have [`OVERHEAD`] bytes to spare, or it is left as it was.
    ///
    /// A sender must never use one `stamp` twice under one key.
    pub fn seal(&self, frame: &mut Frame, stamp: Stamp) -> Result<(), WireError> {
        let envelope = Envelope::plain(frame)?;
        let Header { version, network, sender, .. } = envelope.header;
        let plain = frame.len() - envelope.payload.len()..frame.len();
        let (lead, dispatch) = match version {
            FrameVersion::V1 => (0, SEALED_V1),
            FrameVersion::V2 => (SEALED_V2.len(), envelope.dispatch),
        };
        let mut header = [0; LONGEST_HEADER];
        header[..SEALED_V2.len()].copy_from_slice(&SEALED_V2);
        let size =
            lead + postcard::to_slice(&(dispatch, sender, stamp), &mut header[lead..])?.len();
        let sealed = size + plain.len() + TAG;
        frame.set_len(plain.end + OVERHEAD)?.copy_within(plain, size);
        let (start, rest) = frame.set_len(sealed)?.split_at_mut(size);
        start.copy_from_slice(&header[..size]);
        let (body, place) = rest.split_last_chunk_mut::<TAG>().ok_or(WireError::Malformed)?;
        let (nonce, associated) = (stamp.nonce(sender).into(), associated(dispatch, network));
        let tag = self.0.encrypt_inout_detached(&nonce, &associated, body.into());
        *place = tag.map_err(|_| WireError::Malformed)?.into();
        Ok(())
    }

    /// Authenticates a sealed frame, and returns its sections, decrypted into `buffer` but not parsed.
    pub fn open<'a>(
        &self,
        envelope: &Envelope<'_>,
        buffer: &'a mut Frame,
    ) -> Result<&'a [u8], WireError> {
        let Envelope { header, stamp, dispatch, payload } = *envelope;
        let nonce = stamp.ok_or(WireError::Forged)?.nonce(header.sender).into();
        let (encrypted, tag) = payload.split_last_chunk::<TAG>().ok_or(WireError::Malformed)?;
        let text = buffer.set_len(encrypted.len())?;
        let in_out = InOutBuf::new(encrypted, text).map_err(|_| WireError::Malformed)?;
        let associated = associated(dispatch, header.network);
        let opened = self.0.decrypt_inout_detached(&nonce, &associated, in_out, tag.into());
        opened.map(|()| &*text).map_err(|_| WireError::Forged)
    }
}

/// What is authenticated but not encrypted. The network's number is not on the air.
fn associated(dispatch: u8, network: u16) -> [u8; 3] {
    let [low, high] = network.to_le_bytes();
    [dispatch, low, high]
}

/// [`Sealer::seal`], for a tool that seals a single frame.
pub fn seal(frame: &mut Frame, key: &Key, stamp: Stamp) -> Result<(), WireError> {
    Sealer::<SoftwareAes>::new(key).seal(frame, stamp)
}

/// [`Sealer::open`], for a tool that opens a single frame. It leaves the sections in `body`.
pub fn open(
    frame: &[u8],
    key: &Key,
    network: u16,
    body: &mut Frame,
) -> Result<(Header, Stamp), WireError> {
    let envelope = Envelope::sealed(frame, network)?;
    Sealer::<SoftwareAes>::new(key).open(&envelope, body)?;
    Ok((envelope.header, envelope.stamp.ok_or(WireError::Forged)?))
}

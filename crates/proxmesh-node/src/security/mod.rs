//! Keeping strangers and recordings out. `docs/security.md` has the threat model.

mod peer;

use proxmesh_math::{Buffer, Storage};
use proxmesh_methods::{Direction, Link};
use proxmesh_wire::secure::{self, Key, Session, Stamp};
use proxmesh_wire::{Body, Frame, FrameBuilder, Header, NodeId, Section};
use serde::{Deserialize, Serialize};

use self::peer::Peer;
use crate::counters::Refusal;
use crate::{Boot, ConfigError, Micros, Settings};

/// With one frame per round, echoes leave at least half of it to values.
const ECHOES_IN_ONE_FRAME: usize = 4;

/// What makes a node secure. One provisioning gives one node its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credentials {
    /// The same for the whole network.
    pub key: Key,
    /// The session at [`Boot::epoch`] 0. It is drawn at random, so that a node that is provisioned
    /// again, or a board that takes over its id, does not repeat its nonces.
    pub prefix: Session,
}

/// A frame of this network that is well formed and, on a secure node, authentic.
pub(crate) struct Opened<'a> {
    pub(crate) header: Header,
    pub(crate) body: Body<'a>,
    /// The body, as bytes.
    pub(crate) sections: &'a [u8],
    /// `None` on a plain node.
    stamp: Option<Stamp>,
}

/// The header of a plain frame of this `network`, and its sections, which are not yet checked.
#[inline(always)]
pub(crate) fn open_plain(frame: &[u8], network: u16) -> Result<(Header, &[u8]), Refusal> {
    let (header, sections) = Header::parse(frame)?;
    if header.network == network { Ok((header, sections)) } else { Err(Refusal::Foreign) }
}

/// What an authentic frame from a neighbour is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Freshness {
    /// It may be a recording: good for starting a link, never for values or clocks.
    Unproven,
    /// It was made since the neighbour got its slot, and after every frame taken from it so far.
    Fresh,
}

/// A node's keys and handshakes. On a plain node it lets every frame through as fresh.
pub(crate) struct Security<S: Storage> {
    id: NodeId,
    key: Option<Key>,
    session: Session,
    /// The count of the next frame. `u32::MAX` is never used.
    count: u32,
    /// When to send the empty frame that lets neighbours put an echo before their first values.
    hello: Option<Micros>,
    /// One for each slot of the neighbour table.
    peers: S::List<Peer>,
    /// The slot that was echoed last, so that all get their turn.
    cursor: usize,
    /// Whether echoes kept all values out of the last frame.
    crowded: bool,
}

impl<S: Storage> Security<S> {
    pub(crate) fn new(
        credentials: Option<Credentials>,
        settings: &Settings,
        links: &[Link],
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        let (mut session, mut hello, mut slots) = (Session::default(), None, 0);
        if let Some(Credentials { prefix, .. }) = credentials {
            if links.iter().any(|link| link.direction != Direction::Both) {
                return Err(ConfigError::OneWay);
            }
            (session, slots) = (prefix.after(boot.epoch.ok_or(ConfigError::NoEpoch)?), links.len());
            // No turn falls in the first eighth of a round. A node that sends one frame per round
            // runs a method that bears the loss of its first values, and saves the extra frame.
            let delay = 1 + boot.entropy as u32 % (settings.period / 8).max(1);
            hello = (!settings.one_frame).then_some(boot.now.saturating_add(delay.into()));
        }
        let (key, peers) = (credentials.map(|credentials| credentials.key), Buffer::zeros(slots)?);
        Ok(Self {
            id: settings.id,
            key,
            session,
            count: 0,
            hello,
            peers,
            cursor: 0,
            crowded: false,
        })
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.key.is_none()
    }

    /// Checks a frame from anyone. A sealed one is decrypted into `buffer`.
    pub(crate) fn open<'a>(
        &self,
        frame: &'a [u8],
        network: u16,
        buffer: &'a mut Frame,
    ) -> Result<Opened<'a>, Refusal> {
        let Some(key) = &self.key else {
            let (header, sections) = open_plain(frame, network)?;
            return Ok(Opened { header, body: Body::parse(sections)?, sections, stamp: None });
        };
        let (header, stamp) = secure::open(frame, key, network, buffer)?;
        if header.sender == self.id {
            return Err(Refusal::Repeated);
        }
        Ok(Opened { header, body: Body::parse(buffer)?, sections: buffer, stamp: Some(stamp) })
    }

    /// Judges a frame from the neighbour in `slot`, and takes the handshake a step further.
    pub(crate) fn admit(&mut self, slot: usize, frame: &Opened<'_>) -> Result<Freshness, Refusal> {
        let Some(stamp) = frame.stamp else { return Ok(Freshness::Fresh) };
        let echo = { frame.body }.find_map(|section| match section {
            Section::Echo(echo) if echo.to == self.id => Some(echo),
            _ => None,
        });
        let next = Stamp::new(self.session, self.count);
        let peer = self.peers.get_mut(slot).ok_or(Refusal::Unproven)?;
        peer.admit(stamp, echo, next).ok_or(Refusal::Repeated)
    }

    /// The slot changes hands. Whoever has it next proves its freshness anew.
    pub(crate) fn reset(&mut self, slot: usize) {
        if let Some(peer) = self.peers.get_mut(slot) {
            *peer = Peer::new(self.count);
        }
    }

    /// The bytes of each frame that sealing needs.
    pub(crate) fn reserved(&self) -> usize {
        if self.key.is_some() { secure::OVERHEAD } else { 0 }
    }

    /// `deadline`, or the time of the hello if that is earlier.
    pub(crate) fn deadline(&self, deadline: Micros) -> Micros {
        self.hello.map_or(deadline, |hello| hello.min(deadline))
    }

    /// Writes the hello to `frame` if it is due, and says whether it was.
    pub(crate) fn hello(&mut self, now: Micros, network: u16, frame: &mut Frame) -> bool {
        self.hello.is_some_and(|hello| hello <= now) && {
            self.hello = None;
            FrameBuilder::new(frame, Header { network, sender: self.id, sequence: 0 }, 0);
            self.seal(frame)
        }
    }

    pub(crate) fn begin_turn(&mut self) {
        self.peers.iter_mut().for_each(Peer::begin_turn);
    }

    /// Adds this turn's echoes, as far as they fit, and says whether it added any.
    ///
    /// They go before values, so that a neighbour can take all values of the same turn.
    pub(crate) fn greet(
        &mut self,
        frame: &mut FrameBuilder<'_>,
        links: &[Link],
        one_frame: bool,
    ) -> bool {
        // Crowded, it skips a turn: a neighbour that never hears its echo could else hold up values.
        if self.is_plain() || (one_frame && self.crowded) {
            return false;
        }
        let (slots, mut added) = (self.peers.len().min(links.len()), 0);
        let first = (self.cursor + 1).min(slots);
        for slot in (first..slots).chain(0..first) {
            let Some(echo) = self.peers[slot].echo(links[slot].peer) else { continue };
            if one_frame && added == ECHOES_IN_ONE_FRAME {
                break;
            }
            if !frame.section(&Section::Echo(echo)) {
                frame.close();
                break;
            }
            self.peers[slot].echoed();
            (self.cursor, added) = (slot, added + 1);
        }
        if one_frame && added > 0 {
            frame.keep_whole();
        }
        added > 0
    }

    /// Notes whether the frame just filled has echoes and no values.
    pub(crate) fn set_crowded(&mut self, crowded: bool) {
        self.crowded = crowded;
    }

    /// Seals a frame if the node is secure, and says whether it may be sent.
    pub(crate) fn seal(&mut self, frame: &mut Frame) -> bool {
        let Some(key) = &self.key else { return true };
        let Some(following) = self.count.checked_add(1) else { return false };
        let stamp = Stamp::new(self.session, core::mem::replace(&mut self.count, following));
        secure::seal(frame, key, stamp).is_ok()
    }

    pub(crate) fn skip(&mut self, frames: u32) {
        self.count = self.count.saturating_add(frames);
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.key.is_some() && self.count == u32::MAX
    }
}

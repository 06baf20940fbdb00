//! Keeping strangers and recordings out. `docs/security.md` has the threat model.

mod handshake;

use proxmesh_math::{Buffer, Storage};
use proxmesh_methods::{Direction, Link};
use proxmesh_wire::secure::{self, Aes128, Echo, Key, Sealer, Session, Stamp};
use proxmesh_wire::{Frame, FrameBuilder, Section};
use serde::{Deserialize, Serialize};

use self::handshake::Handshake;
use crate::counters::Refusal;
use crate::reception::Audience;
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

/// A node's keys and handshakes. On a plain node it lets every frame through as fresh.
pub(crate) struct Security<S: Storage, C: Aes128> {
    audience: Audience,
    sealer: Option<Sealer<C>>,
    session: Session,
    /// The count of the next frame. `u32::MAX` is never used.
    count: u32,
    /// When to send the empty frame that lets neighbours put an echo before their first values.
    hello: Option<Micros>,
    /// One for each slot of the neighbour table.
    handshakes: S::List<Handshake>,
    /// The slot that was echoed last, so that all get their turn.
    cursor: usize,
    /// Whether echoes kept all values out of the last frame.
    crowded: bool,
}

impl<S: Storage, C: Aes128> Security<S, C> {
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
            // runs a method that bears the loss of its first values, and saves the extra frame. So does
            // one that sleeps, since nobody would wake for it.
            let delay = 1 + boot.entropy as u32 % (settings.period / 8).max(1);
            hello = (!settings.one_frame && !settings.low_power)
                .then_some(boot.now.saturating_add(delay.into()));
        }
        let (key, handshakes) =
            (credentials.map(|credentials| credentials.key), Buffer::zeros(slots)?);
        Ok(Self {
            audience: Audience { network: settings.network, key },
            sealer: key.as_ref().map(Sealer::new),
            session,
            count: 0,
            hello,
            handshakes,
            cursor: 0,
            crowded: false,
        })
    }

    #[inline]
    pub(crate) fn audience(&self) -> &Audience {
        &self.audience
    }

    /// `None` on a plain node.
    #[inline]
    pub(crate) fn sealer(&self) -> Option<&Sealer<C>> {
        self.sealer.as_ref()
    }

    /// Whether this stamp seems to be from this node's present run, or from an earlier one.
    pub(crate) fn may_be_own(&self, stamp: Stamp) -> bool {
        stamp.seems_before(Stamp::new(self.session, u32::MAX))
    }

    /// Refuses a frame from the neighbour in `slot` that its stamp shows to be old, before it is opened.
    #[inline]
    pub(crate) fn refuse_replay(&self, slot: usize, stamp: Option<Stamp>) -> Result<(), Refusal> {
        match stamp.zip(self.handshakes.get(slot)) {
            Some((stamp, handshake)) if handshake.is_replay(stamp) => {
                Err(Refusal::Repeated.seldom())
            }
            _ => Ok(()),
        }
    }

    /// Takes the handshake a step further with an authentic frame, and refuses one that may be a
    /// recording. `echo` finds the frame's echo for this node.
    #[inline]
    pub(crate) fn admit(
        &mut self,
        slot: usize,
        stamp: Option<Stamp>,
        echo: impl FnOnce() -> Option<Echo>,
    ) -> Result<(), Refusal> {
        let Some(stamp) = stamp else { return Ok(()) };
        let next = Stamp::new(self.session, self.count);
        let handshake = self.handshakes.get_mut(slot).ok_or(Refusal::Unproven);
        handshake.and_then(|it| it.admit(stamp, echo(), next)).map_err(Refusal::seldom)
    }

    /// The slot changes hands. Whoever has it next proves its freshness anew.
    pub(crate) fn reset(&mut self, slot: usize) {
        if let Some(handshake) = self.handshakes.get_mut(slot) {
            *handshake = Handshake::new(self.count);
        }
    }

    /// The bytes of each frame that sealing needs.
    pub(crate) fn reserved(&self) -> usize {
        if self.sealer.is_some() { secure::OVERHEAD } else { 0 }
    }

    /// `deadline`, or the time of the hello if that is earlier.
    pub(crate) fn deadline(&self, deadline: Micros) -> Micros {
        self.hello.map_or(deadline, |hello| hello.min(deadline))
    }

    /// Whether the hello is due. It is so only once.
    #[inline]
    pub(crate) fn take_hello(&mut self, now: Micros) -> bool {
        self.hello.take_if(|hello| *hello <= now).is_some()
    }

    /// Whether the next frame should carry echoes.
    pub(crate) fn has_echoes(&self, one_frame: bool) -> bool {
        // After a frame that echoes filled, skip a turn. Otherwise a neighbour that never hears its
        // echo would keep all values out for good.
        !(one_frame && self.crowded) && self.handshakes.iter().any(Handshake::is_due)
    }

    pub(crate) fn begin_turn(&mut self) {
        self.handshakes.iter_mut().for_each(Handshake::begin_turn);
    }

    /// Adds this turn's echoes, as far as they fit, and says whether it added any.
    ///
    /// They go before values, so that a neighbour can take all values of the same turn.
    pub(crate) fn write_echoes(
        &mut self,
        frame: &mut FrameBuilder<'_>,
        links: &[Link],
        one_frame: bool,
    ) -> bool {
        let (slots, mut added) = (self.handshakes.len().min(links.len()), 0);
        let first = (self.cursor + 1).min(slots);
        for slot in (first..slots).chain(0..first) {
            let Some(echo) = self.handshakes[slot].echo(links[slot].peer) else { continue };
            if one_frame && added == ECHOES_IN_ONE_FRAME {
                break;
            }
            if !frame.section(&Section::Echo(echo)) {
                frame.close();
                break;
            }
            self.handshakes[slot].echoed();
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
        let Some(sealer) = &self.sealer else { return true };
        let Some(following) = self.count.checked_add(1) else { return false };
        let stamp = Stamp::new(self.session, core::mem::replace(&mut self.count, following));
        sealer.seal(frame, stamp).is_ok()
    }

    pub(crate) fn skip(&mut self, frames: u32) {
        self.count = self.count.saturating_add(frames);
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.sealer.is_some() && self.count == u32::MAX
    }
}

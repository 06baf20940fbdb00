//! From the clock to the method's steps, and on to frames.

use proxmesh_jobs::Job;
use proxmesh_math::solve::SolveError;
use proxmesh_math::{Real, Storage};
use proxmesh_methods::tree::LONGEST_MESSAGE;
use proxmesh_methods::{Context, Method};
use proxmesh_wire::secure::Aes128;
use proxmesh_wire::{Clock, FrameBuilder, FrameVersion, Header, Section};

use super::Node;
use crate::Micros;
use crate::beacons;
use crate::counters::count;
use crate::discovery::Discoverer;
use crate::health::Troubles;
use crate::schedule::Event;
use crate::sleep::Sleeper;

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128> Node<T, S, M, J, C> {
    /// When [`poll`](Self::poll) is next needed, once it has returned `None`.
    pub fn deadline(&self) -> Micros {
        let held = self.sleeper.as_ref().and_then(Sleeper::held_until);
        held.unwrap_or_else(|| self.security.deadline(self.schedule.deadline()))
    }

    /// Does what is due at `now`, and returns the next frame to transmit, if any.
    pub fn poll(&mut self, now: Micros) -> Option<&[u8]> {
        self.renew_permit(|| now);
        if let Some(sleeper) = self.sleeper.as_mut().filter(|it| it.held_until().is_some()) {
            return sleeper.release(now).then_some(&self.frame);
        }
        if self.security.take_hello(now) && self.build_hello() {
            return Some(&self.frame);
        }
        // A round that closes now is followed by at most two turns, so this many events can be due.
        for _ in 0..6 {
            if self.outbox.is_open() && self.build_frame(now) {
                let is_held = self.sleeper.as_mut().is_some_and(|sleeper| sleeper.hold(now));
                return (!is_held).then_some(&self.frame);
            }
            match self.schedule.take_due(now)? {
                Event::Turn => self.take_turn(),
                Event::Close => self.close_round(now),
            }
        }
        None
    }

    // The three steps stay out of line, so that a poll which takes none of them is short.
    #[inline(never)]
    fn take_turn(&mut self) {
        self.round_has_new_sample = core::mem::take(&mut self.sample_is_pending);
        if let Some(health) = &mut self.health {
            health.begin_turn(&self.method);
        }
        let may_send = !self.is_routed() || self.route_turn();
        let outcome = self.step(M::begin);
        if outcome.is_ok() && may_send {
            self.security.begin_turn();
            self.outbox.open(self.neighbours.links().len());
        }
        self.failure = outcome.err();
    }

    #[inline(never)]
    fn close_round(&mut self, now: Micros) {
        if self.failure.is_none() {
            self.failure = self.step(M::end).err();
        }
        // On the tree every frame counts as a sign of life, and the gaps between them are learnt.
        let pace = if self.is_routed() { 1 } else { self.method.pace() };
        let has_twins = self.neighbours.tick(pace, |slot| self.method.forget(slot));
        self.mismatches.tick();
        if let Some(health) = &mut self.health {
            let hears_twins = has_twins || self.mismatches.has_twin();
            let is_mending = self.method.on_tree().is_some_and(|method| method.is_mending());
            let troubles = Troubles { has_failed: self.failure.is_some(), hears_twins, is_mending };
            health.tick(&self.method, &mut self.job, troubles);
        }
        let change = self.discoverer.as_mut().and_then(|discoverer| discoverer.tick(&mut self.rng));
        self.apply(change);
        self.schedule.advance(now, &mut self.rng);
        if self.is_routed() {
            self.route_round(now);
        }
        if let Some(sleeper) = &mut self.sleeper {
            let discoverer = self.discoverer.as_mut();
            sleeper.begin_round(&mut self.schedule, &self.neighbours, discoverer, &mut self.rng);
            if self.is_routed() {
                self.route_search();
            }
        }
    }

    fn step(
        &mut self,
        step: impl FnOnce(&mut M, &mut Context<'_, T>) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        let (id, round, links) = (self.settings.id, self.schedule.round(), self.neighbours.links());
        let mut context = Context::new(id, round, links, self.job.cost(), &mut self.rng);
        context.new_sample = self.round_has_new_sample;
        step(&mut self.method, &mut context)
    }

    fn header(&self) -> Header {
        let (version, network) = (self.settings.frame_version, self.settings.network);
        let cycle = self.sleeper.as_ref().map_or(0, Sleeper::cycle);
        Header { version, network, sender: self.settings.id, sequence: self.sequence, cycle }
    }

    /// Writes the empty frame that gives neighbours a stamp to echo, and says whether it may be sent.
    fn build_hello(&mut self) -> bool {
        let header = self.header();
        FrameBuilder::new(&mut self.frame, header, 0);
        self.security.seal(&mut self.frame) && {
            count(&mut self.counters.sent);
            true
        }
    }

    /// Writes the next frame of this turn, and says whether there is one.
    #[inline(never)]
    fn build_frame(&mut self, now: Micros) -> bool {
        let is_routed = self.is_routed();
        let (settings, header) = (&self.settings, self.header());
        let mut frame = FrameBuilder::new(&mut self.frame, header, self.security.reserved());
        let announcer = self.discoverer.as_mut().filter(|discoverer| discoverer.is_due());
        let has_echoes = self.security.has_echoes(settings.one_frame);
        let status = self.health.as_mut().and_then(|health| health.take_section(&self.method));
        if let Some(status) = &status {
            frame.section(status);
        }
        if let Some(turn) =
            self.sleeper.as_ref().and_then(|it| it.section(settings.one_frame || is_routed))
        {
            frame.section(&Section::Turn(turn));
        }
        // A sealed session cannot change its fingerprint, so the handshake checks it once for all.
        let introduces = self.security.sealer().is_none() || has_echoes || announcer.is_some();
        if settings.frame_version != FrameVersion::V1 && introduces {
            frame.section(&Section::Fingerprint(settings.fingerprint));
        }
        let router = self.method.on_tree().filter(|_| settings.discovery.is_none());
        let router = router.map(|method| method.router()).filter(|router| router.is_due());
        let beacon_size = announcer.as_ref().map_or(0, |discoverer| discoverer.beacon_size());
        // The order of turns on the tree needs no close step, so there the clock goes with the beacons.
        if settings.keep_step
            && (!is_routed || announcer.is_some() || router.is_some())
            && let Some(clock) = self.schedule.stamp(now)
            && frame.room() >= Clock::MAX_SIZE + beacon_size
        {
            frame.section(&Section::Clock(clock));
        }
        let announcer = announcer.and_then(|it| it.announce(&mut frame).then_some(it));
        let links = self.neighbours.links();
        let router = router.filter(|router| beacons::announce(router, &mut frame, links));
        // `None` unless the frame has the beacon for planned links.
        let is_route_urgent = router.map(|router| router.is_urgent());
        let greets =
            has_echoes && self.security.write_echoes(&mut frame, links, settings.one_frame);
        let mut long;
        let scratch = if is_routed {
            long = [T::ZERO; LONGEST_MESSAGE];
            &mut long[..]
        } else {
            &mut self.scratch[..]
        };
        if self.outbox.fill(&mut frame, &self.method, links, settings.format, scratch).is_err() {
            self.failure = Some(SolveError::NonFinite);
        }
        self.security.set_crowded(greets && !frame.has_values());
        // Send a beacon even if it left no room for values. Otherwise it would stay due, and block them.
        let announces = announcer
            .as_ref()
            .is_some_and(|discoverer| discoverer.is_urgent() || self.outbox.is_open())
            || is_route_urgent.is_some_and(|is_urgent| is_urgent || self.outbox.is_open());
        let is_last = !self.outbox.is_open() || (settings.one_frame && !self.outbox.is_midway());
        if !is_last {
            frame.announce_more();
        }
        let is_expected = self.sleeper.as_ref().is_some_and(Sleeper::has_to_speak);
        let worth_sending = (frame.has_values() || greets || announces || is_expected)
            && self.failure.is_none()
            && self.security.seal(&mut self.frame);
        if !worth_sending || is_last {
            self.outbox.close();
        }
        if worth_sending {
            announcer.into_iter().for_each(Discoverer::announced);
            if let Some(method) = self.method.on_tree().filter(|_| is_route_urgent.is_some()) {
                method.router().announced();
            }
            if let (Some(health), Some(_)) = (&mut self.health, status) {
                health.sent();
            }
            self.sequence = self.sequence.wrapping_add(1);
            count(&mut self.counters.sent);
        }
        worth_sending
    }
}

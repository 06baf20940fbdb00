//! One device on the radio, with its own clock.

use std::ops::Range;

use proxmesh_common::Result;
use proxmesh_math::solve::SolveError;
use proxmesh_node::{Boot, Micros, SharedFrame};
use proxmesh_wire::{Frame, airtime_micros};

use crate::duty::DutyCycle;
use crate::network::hash;
use crate::radio::Origin;
use crate::timing::Timing;
use crate::{Device, Radio, RadioTime, Traffic};

/// One round of the simulator's clock.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) radio: &'a Radio,
    pub(super) number: u64,
    /// Its last microsecond.
    pub(super) end: Micros,
}

pub(super) struct Station<D: ?Sized> {
    pub(super) device: Box<D>,
    pub(super) timing: Timing,
    /// On the simulator's clock; `None` while it is off.
    pub(super) deadline: Option<Micros>,
    pub(super) failure: Option<SolveError>,
    /// Over all its starts.
    pub(super) radio_time: RadioTime,
    /// What to tell the node of its clock at each start, if anything.
    pub(super) declared: Option<proxmesh_node::Timing>,
    /// `None` if the node listens all the time.
    duty: Option<Box<DutyCycle>>,
    node: usize,
    /// When it last started. It hears nothing before.
    started: Micros,
    /// Up to when its time has been added to `radio_time`.
    counted: Micros,
    is_asleep: bool,
    sent_this_round: usize,
    boots: u64,
}

impl<D: Device + ?Sized> Station<D> {
    /// It is off.
    pub(super) fn new(node: usize, device: Box<D>, radio: &Radio) -> Self {
        Self {
            device,
            timing: Timing::new(radio.conditions(), radio.seed(), node),
            deadline: None,
            failure: None,
            radio_time: RadioTime::default(),
            declared: None,
            duty: None,
            node,
            started: 0,
            counted: 0,
            is_asleep: false,
            sent_this_round: 0,
            boots: 0,
        }
    }

    /// Starts it in the round that begins at `time`, and returns its deadline.
    pub(super) fn boot(&mut self, seed: u64, time: Micros, period: Micros) -> Result<Micros> {
        let entropy = hash(&[seed, self.node as u64, self.boots]);
        self.started = time + self.timing.phase(self.boots, period);
        let (now, epoch) = (self.timing.shown(self.started), self.boots.try_into().ok());
        let deadline = self.device.boot(Boot { now, entropy, epoch })?;
        self.declared.into_iter().for_each(|timing| self.device.set_timing(timing));
        let sleeps = self.device.window(now).end < Micros::MAX;
        self.duty = sleeps.then(|| DutyCycle::starting_at(self.started).into());
        self.counted = self.started;
        (self.boots, self.failure) = (self.boots + 1, None);
        Ok(*self.deadline.insert(self.timing.when(deadline)))
    }

    pub(super) fn begin_round(&mut self, round: Round<'_>) {
        (self.is_asleep, self.sent_this_round) = (self.timing.is_asleep(round.number), 0);
        if self.deadline.is_some() {
            let length = round.end - std::mem::replace(&mut self.counted, round.end);
            self.radio_time.powered += length;
            match &mut self.duty {
                Some(duty) if self.is_asleep => duty.skip(round.end),
                None if !self.is_asleep => self.radio_time.on += length,
                _ => {}
            }
        }
    }

    /// Whether its radio sleeps between windows.
    pub(super) fn is_duty_cycled(&self) -> bool {
        self.duty.is_some()
    }

    /// Switches a sleeping radio on and off as the node asks, up to `time`.
    pub(super) fn follow_windows(&mut self, time: Micros) {
        let Self { duty: Some(duty), deadline: Some(_), device, timing, radio_time, .. } = self
        else {
            return;
        };
        duty.follow(time, radio_time, |time| {
            let window = device.window(timing.shown(time));
            timing.when(window.start)..timing.when(window.end)
        });
    }

    /// Whether the receiver was on when a frame began, which has now ended.
    pub(super) fn catches(&mut self, frame: Range<Micros>) -> bool {
        self.follow_windows(frame.end);
        let Some(duty) = &mut self.duty else { return true };
        self.deadline.is_some() && duty.catch(frame, &mut self.radio_time)
    }

    /// Its radio is on during `span`, to wait for the channel and to send.
    pub(super) fn transmits(&mut self, span: Range<Micros>) {
        self.duty.iter_mut().for_each(|duty| duty.switch_on(span.clone(), &mut self.radio_time));
    }

    /// Hands over a frame, or `None` for a damaged one. Says whether the node was listening.
    #[inline]
    pub(super) fn hear(&mut self, time: Micros, frame: Option<&mut SharedFrame<'_>>) -> bool {
        if self.deadline.is_none() || self.is_asleep || time < self.started {
            return false;
        }
        self.duty.iter_mut().for_each(|duty| duty.forget_window());
        match frame {
            Some(frame) => self.device.receive_shared(self.timing.shown(time), frame),
            None => self.device.receive_damaged(),
        }
        true
    }

    /// Its deadline, `time`, has come. Adds what it sends to `frames`, and returns its next.
    pub(super) fn wake(
        &mut self,
        round: Round<'_>,
        time: Micros,
        frames: &mut Vec<Frame>,
    ) -> Result<Micros> {
        if self.is_asleep {
            return Ok(*self.deadline.insert(round.end + 1));
        }
        self.follow_windows(time);
        self.duty.iter_mut().for_each(|duty| duty.forget_window());
        let polled = self.device.poll(self.timing.shown(time), frames)?;
        self.failure = polled.failure;
        Ok(*self.deadline.insert(self.timing.when(polled.deadline).max(time + 1)))
    }

    /// Counts one of those frames, and makes it what goes on the air.
    pub(super) fn send(
        &mut self,
        round: Round<'_>,
        frame: &mut Frame,
        traffic: &mut Traffic,
    ) -> Origin {
        traffic.count_frame(frame.len());
        self.radio_time.sending += airtime_micros(1, frame.len() as u64);
        let origin = Origin { round: round.number, from: self.node, place: self.sent_this_round };
        self.sent_this_round += 1;
        if let Some(noisy) = round.radio.disturb(frame, origin) {
            *frame = noisy;
        }
        origin
    }
}

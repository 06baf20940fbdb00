//! The event loop.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proxmesh::math::solve::SolveError;
use proxmesh::node::{Boot, Micros};
use proxmesh::wire::Frame;

use super::radio::Origin;
use super::timing::Timing;
use super::transit::{Departure, Transit};
use super::{Device, Radio};
use crate::error::Result;
use crate::network::hash;
use crate::outcome::Traffic;

/// Devices on one radio, each polled at its own deadlines.
pub struct Mesh<D: ?Sized> {
    stations: Vec<Station<D>>,
    radio: Radio,
    transit: Option<Transit>,
    period: Micros,
    round: u64,
    /// Holds stale entries too: one counts only if it matches its station's deadline.
    queue: BinaryHeap<Reverse<Wake>>,
    traffic: Traffic,
    frames: Vec<Frame>,
}

struct Station<D: ?Sized> {
    device: Box<D>,
    timing: Timing,
    /// On the simulator's clock; `None` while it is off.
    deadline: Option<Micros>,
    /// When it last started. It hears nothing before.
    started: Micros,
    is_asleep: bool,
    sent_this_round: usize,
    boots: u64,
    failure: Option<SolveError>,
}

impl<D: Device + ?Sized> Station<D> {
    /// Hands over a frame, or `None` for a damaged one. Says whether the node was listening.
    fn hear(&mut self, time: Micros, frame: Option<&Frame>) -> bool {
        if self.deadline.is_none() || self.is_asleep || time < self.started {
            return false;
        }
        match frame {
            Some(frame) => self.device.receive(self.timing.shown(time), frame),
            None => self.device.receive_damaged(),
        }
        true
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wake {
    time: Micros,
    node: usize,
}

impl<D: Device + ?Sized> Mesh<D> {
    /// A device per node of the radio, all of them off. A round lasts `period` microseconds.
    pub fn new(devices: Vec<Box<D>>, radio: Radio, period: u32) -> Self {
        let station = |(node, device)| Station {
            device,
            timing: Timing::new(radio.conditions(), radio.seed(), node),
            deadline: None,
            started: 0,
            is_asleep: false,
            sent_this_round: 0,
            boots: 0,
            failure: None,
        };
        Self {
            stations: devices.into_iter().enumerate().map(station).collect(),
            transit: Transit::new(&radio, period.into()),
            radio,
            period: period.into(),
            round: 0,
            queue: BinaryHeap::new(),
            traffic: Traffic::default(),
            frames: Vec::new(),
        }
    }

    /// Starts a node, or restarts it with nothing in its RAM.
    pub fn boot(&mut self, node: usize) -> Result<()> {
        let station = &mut self.stations[node];
        let entropy = hash(&[self.radio.seed(), node as u64, station.boots]);
        station.started =
            self.round * self.period + station.timing.phase(station.boots, self.period);
        let now = station.timing.shown(station.started);
        let epoch = station.boots.try_into().ok();
        let deadline = station.device.boot(Boot { now, entropy, epoch })?;
        (station.boots, station.failure) = (station.boots + 1, None);
        let time = station.timing.when(deadline);
        self.schedule(Wake { time, node });
        Ok(())
    }

    /// The round in which the radio's conditions have this node switched on.
    pub(super) fn first_round(&self, node: usize) -> u64 {
        self.stations[node].timing.first_round()
    }

    /// Switches a node off.
    pub fn halt(&mut self, node: usize) {
        self.stations[node].deadline = None;
    }

    /// The radio, which knows the links that are open.
    pub fn radio(&self) -> &Radio {
        &self.radio
    }

    /// The radio, to cut and heal its links.
    pub fn radio_mut(&mut self) -> &mut Radio {
        &mut self.radio
    }

    /// Runs one round of the simulator's clock.
    pub fn run_round(&mut self) -> Result<()> {
        let end = (self.round + 1) * self.period;
        for station in &mut self.stations {
            (station.is_asleep, station.sent_this_round) =
                (station.timing.is_asleep(self.round), 0);
        }
        while let Some(&Reverse(wake)) = self.queue.peek().filter(|next| next.0.time <= end) {
            self.queue.pop();
            self.deliver_due(wake.time);
            match &self.stations[wake.node] {
                station if station.deadline != Some(wake.time) => {}
                station if station.is_asleep => self.schedule(Wake { time: end + 1, ..wake }),
                _ => self.wake(wake)?,
            }
        }
        self.deliver_due(end);
        self.round += 1;
        Ok(())
    }

    fn schedule(&mut self, wake: Wake) {
        self.stations[wake.node].deadline = Some(wake.time);
        self.queue.push(Reverse(wake));
    }

    fn wake(&mut self, Wake { time, node }: Wake) -> Result<()> {
        let (station, mut frames) = (&mut self.stations[node], std::mem::take(&mut self.frames));
        let polled = station.device.poll(station.timing.shown(time), &mut frames)?;
        station.failure = polled.failure;
        let next = station.timing.when(polled.deadline).max(time + 1);
        self.schedule(Wake { time: next, node });
        frames.iter().for_each(|frame| self.transmit(time, node, frame));
        frames.clear();
        self.frames = frames;
        Ok(())
    }

    fn transmit(&mut self, time: Micros, from: usize, frame: &Frame) {
        self.traffic.frames_sent += 1;
        self.traffic.bytes_sent += frame.len() as u64;
        self.traffic.max_frame_bytes = self.traffic.max_frame_bytes.max(frame.len());
        let origin = Origin { round: self.round, from, place: self.stations[from].sent_this_round };
        self.stations[from].sent_this_round += 1;
        let noisy = self.radio.disturb(frame, origin);
        let frame = noisy.as_ref().unwrap_or(frame);
        if let Some(transit) = &mut self.transit {
            return transit.send(&self.radio, Departure { time, origin, frame });
        }
        for to in self.radio.receivers(origin) {
            self.traffic.frames_delivered += u64::from(self.stations[to].hear(time, Some(frame)));
        }
    }

    /// Hearing makes no deadline earlier, so frames can wait until just before the next node wakes.
    fn deliver_due(&mut self, time: Micros) {
        while let Some(arrival) = self.transit.as_mut().and_then(|transit| transit.take_due(time)) {
            let heard = !arrival.has_collided()
                && self.stations[arrival.to].hear(arrival.time, arrival.frame.as_ref());
            self.traffic.frames_delivered += u64::from(heard);
        }
    }

    /// The rounds that have run.
    pub fn round(&self) -> u64 {
        self.round
    }

    /// What has gone on the air. Only the nodes know what they dropped, so that count is 0.
    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// Whether a node is running.
    pub fn is_on(&self, node: usize) -> bool {
        self.stations[node].deadline.is_some()
    }

    /// The first running node whose latest step failed, and why.
    pub fn failure(&self) -> Option<(usize, SolveError)> {
        let running =
            self.stations.iter().enumerate().filter(|(_, station)| station.deadline.is_some());
        running.filter_map(|(node, station)| Some((node, station.failure?))).next()
    }

    /// A node's device.
    pub fn device(&self, node: usize) -> &D {
        &self.stations[node].device
    }

    /// A node's device.
    pub fn device_mut(&mut self, node: usize) -> &mut D {
        &mut self.stations[node].device
    }
}

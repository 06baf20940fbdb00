//! The event loop.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proxmesh::math::solve::SolveError;
use proxmesh::node::{Boot, Micros};
use proxmesh::wire::Frame;

use super::{Device, Radio};
use crate::error::Result;
use crate::network::hash;
use crate::outcome::Traffic;

/// Devices on one radio, each polled at its own deadlines.
pub struct Mesh<D: ?Sized> {
    stations: Vec<Station<D>>,
    radio: Radio,
    period: Micros,
    round: u64,
    /// Holds stale entries too: one counts only if it matches its station's deadline.
    queue: BinaryHeap<Reverse<Wake>>,
    traffic: Traffic,
    frames: Vec<Frame>,
}

struct Station<D: ?Sized> {
    device: Box<D>,
    /// `None` while it is off.
    deadline: Option<Micros>,
    boots: u64,
    failure: Option<SolveError>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wake {
    time: Micros,
    node: usize,
}

impl<D: Device + ?Sized> Mesh<D> {
    /// A device per node of the radio, all of them off. A round lasts `period` microseconds.
    pub fn new(devices: Vec<Box<D>>, radio: Radio, period: u32) -> Self {
        let station = |device| Station { device, deadline: None, boots: 0, failure: None };
        Self {
            stations: devices.into_iter().map(station).collect(),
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
        let time = station.device.boot(Boot {
            now: self.round * self.period,
            entropy,
            epoch: station.boots.try_into().ok(),
        })?;
        (station.deadline, station.boots, station.failure) = (Some(time), station.boots + 1, None);
        self.queue.push(Reverse(Wake { time, node }));
        Ok(())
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
        while let Some(&Reverse(wake)) = self.queue.peek().filter(|next| next.0.time <= end) {
            self.queue.pop();
            if self.stations[wake.node].deadline == Some(wake.time) {
                self.wake(wake)?;
            }
        }
        self.round += 1;
        Ok(())
    }

    fn wake(&mut self, Wake { time, node }: Wake) -> Result<()> {
        self.frames.clear();
        let station = &mut self.stations[node];
        let polled = station.device.poll(time, &mut self.frames)?;
        let next = polled.deadline.max(time + 1);
        (station.deadline, station.failure) = (Some(next), polled.failure);
        self.queue.push(Reverse(Wake { time: next, node }));
        for (place, frame) in self.frames.iter().enumerate() {
            self.traffic.frames_sent += 1;
            self.traffic.bytes_sent += frame.len() as u64;
            self.traffic.max_frame_bytes = self.traffic.max_frame_bytes.max(frame.len());
            let noisy = self.radio.disturb(frame, self.traffic.frames_sent);
            for receiver in self.radio.receivers(self.round, node, place) {
                let station = &mut self.stations[receiver];
                if station.deadline.is_some() {
                    station.device.receive(time, noisy.as_ref().unwrap_or(frame));
                    self.traffic.frames_delivered += 1;
                }
            }
        }
        Ok(())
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

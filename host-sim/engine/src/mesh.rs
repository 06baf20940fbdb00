//! The event loop.

mod external;

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use proxmesh_common::Result;
use proxmesh_math::solve::SolveError;
use proxmesh_node::{Micros, SharedFrame, Timing};
use proxmesh_wire::Frame;
use rayon::prelude::*;

pub use self::external::{ExternalChannel, Heard};
use crate::capture::{Capture, Captured};
use crate::shards::Shards;
use crate::station::{Round, Station};
use crate::transit::{Departure, Sending, Transit};
use crate::{Device, Radio, RadioTime, Report, Traffic};

/// Devices on one radio, each polled at its own deadlines.
pub struct Mesh<D: ?Sized> {
    stations: Vec<Station<D>>,
    radio: Radio,
    transit: Option<Transit>,
    /// If given, it carries every frame.
    external: Option<Box<dyn ExternalChannel>>,
    period: Micros,
    /// Whether any node that has started lets its radio sleep.
    has_sleepers: bool,
    round: u64,
    /// Holds stale entries too: one counts only if it matches its station's deadline.
    queue: BinaryHeap<Reverse<Wake>>,
    shards: Option<Shards>,
    traffic: Traffic,
    frames: Vec<Frame>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wake {
    time: Micros,
    node: usize,
}

impl<D: Device + ?Sized> Mesh<D> {
    /// A device per node of the radio, all of them off. A round lasts `period` microseconds.
    pub fn new(devices: Vec<Box<D>>, radio: Radio, period: u32) -> Self {
        let station = |(node, device)| Station::new(node, device, &radio);
        Self {
            stations: devices.into_iter().enumerate().map(station).collect(),
            transit: Transit::new(&radio, period.into(), false),
            has_sleepers: false,
            external: None,
            radio,
            period: period.into(),
            round: 0,
            queue: BinaryHeap::new(),
            shards: None,
            traffic: Traffic::default(),
            frames: Vec::new(),
        }
    }

    /// Changes the length of a round, before the first has run.
    pub(super) fn set_period(&mut self, period: u32) {
        self.period = period.into();
        self.transit = Transit::new(&self.radio, self.period, self.has_sleepers);
    }

    /// Has every node told, each time it starts, that its driver keeps time this well.
    pub fn set_timing(&mut self, timing: Timing) {
        self.stations.iter_mut().for_each(|station| station.declared = Some(timing));
    }

    /// Starts a node, or restarts it with nothing in its RAM.
    pub fn boot(&mut self, node: usize) -> Result<()> {
        let (seed, period) = (self.radio.seed(), self.period);
        let time = self.stations[node].boot(seed, self.round * period, period)?;
        self.queue.push(Reverse(Wake { time, node }));
        if self.stations[node].is_duty_cycled() && !std::mem::replace(&mut self.has_sleepers, true)
        {
            self.transit = Transit::new(&self.radio, period, true);
        }
        Ok(())
    }

    /// The round in which the radio's conditions have this node switched on.
    pub fn first_round(&self, node: usize) -> u64 {
        self.stations[node].timing.first_round()
    }

    /// Brings a node's permit up to date. Returns the simulator's seconds in one of the node's.
    #[doc(hidden)]
    pub fn renew_permit(&mut self, node: usize) -> f64 {
        let Station { device, timing, .. } = &mut self.stations[node];
        device.renew_permit(timing.shown(self.round * self.period));
        timing.when(1_000_000) as f64 / 1e6
    }

    /// Switches a node off.
    pub fn halt(&mut self, node: usize) {
        self.stations[node].deadline = None;
        self.external.iter_mut().for_each(|channel| channel.halt(node));
    }

    /// The radio, which knows the links that are open.
    pub fn into_radio(self) -> Radio {
        self.radio
    }

    /// The radio, to cut and heal its links.
    pub fn radio_mut(&mut self) -> &mut Radio {
        &mut self.radio
    }

    /// Runs one round of the simulator's clock, waking the nodes in the order of their deadlines.
    pub fn run_round(&mut self) -> Result<()> {
        if self.external.is_some() {
            return self.run_external_round();
        }
        let Self { stations, radio, transit, queue, traffic, frames, .. } = self;
        let round = Round { radio, number: self.round, end: (self.round + 1) * self.period };
        stations.iter_mut().for_each(|station| station.begin_round(round));
        while let Some(mut first) = queue.peek_mut().filter(|first| first.0.time <= round.end) {
            let Wake { time, node } = first.0;
            if let Some(transit) = transit {
                transit.advance(radio, time, traffic);
                traffic.frames_delivered += deliver_due(transit, stations, time);
            }
            if stations[node].deadline != Some(time) {
                PeekMut::pop(first);
                continue;
            }
            frames.clear();
            first.0.time = stations[node].wake(round, time, frames)?;
            for frame in frames.iter_mut() {
                let origin = stations[node].send(round, frame, traffic);
                if transit.is_none() {
                    radio.record(time, frame);
                }
                match transit {
                    Some(transit) => transit.send(radio, Departure { time, origin, frame }),
                    None => {
                        let mut buffer = Frame::new();
                        let mut frame = SharedFrame::new(frame, &mut buffer);
                        radio.receivers(origin).for_each(|to| {
                            let heard = stations[to].hear(time, Some(&mut frame));
                            traffic.frames_delivered += u64::from(heard);
                        });
                    }
                }
            }
        }
        if let Some(transit) = transit {
            transit.advance(radio, round.end, traffic);
            traffic.frames_delivered += deliver_due(transit, stations, round.end);
            stations.iter_mut().for_each(|station| station.follow_windows(round.end));
        }
        self.round += 1;
        Ok(())
    }

    /// From now on, keeps every frame that goes on the air for [`captured`](Self::captured).
    pub fn start_capture(&mut self) {
        self.radio.capture = Some(Capture::default());
    }

    /// The frames since the last call.
    pub fn captured(&mut self) -> Vec<Captured> {
        self.radio.capture.as_ref().map(Capture::take).unwrap_or_default()
    }

    /// The rounds that have run.
    pub fn round(&self) -> u64 {
        self.round
    }

    /// What has gone on the air. Only the nodes know what they dropped, so that count is 0.
    pub fn traffic(&self) -> Traffic {
        self.external.as_ref().map_or(self.traffic, |channel| channel.traffic())
    }

    /// How each node has used its radio.
    pub fn radio_time(&self) -> Vec<RadioTime> {
        let measured = |node, powered| {
            Some(RadioTime { powered, ..self.external.as_ref()?.radio_time(node)? })
        };
        let times = self.stations.iter().map(|station| station.radio_time).enumerate();
        times.map(|(node, time)| measured(node, time.powered).unwrap_or(time)).collect()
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

impl<D: Device + Send + ?Sized> Mesh<D> {
    /// Like [`run_round`](Self::run_round), on up to `threads` threads, for all rounds of a large
    /// network. Frames that take time, collide or are captured need the one queue, and so one thread.
    pub fn run_round_on(&mut self, threads: usize) -> Result<()> {
        if self.transit.is_some() || self.external.is_some() || self.radio.capture.is_some() {
            return self.run_round();
        }
        self.queue = BinaryHeap::new();
        let Self { stations, radio, shards, traffic, .. } = self;
        let round = Round { radio, number: self.round, end: (self.round + 1) * self.period };
        let shards = shards.get_or_insert_with(|| Shards::new(radio.topology(), threads));
        shards.run(round, stations, traffic)?;
        self.round += 1;
        Ok(())
    }

    /// Each running node's report.
    pub fn reports(&mut self) -> Result<Vec<Option<Report>>> {
        let report = |station: &mut Station<D>| {
            station.deadline.map(|_| station.device.report()).transpose()
        };
        if self.shards.is_some() {
            self.stations.par_iter_mut().map(report).collect()
        } else {
            self.stations.iter_mut().map(report).collect()
        }
    }
}

/// Hearing makes no deadline earlier, so frames can wait until just before the next node wakes.
/// Returns how many were heard.
fn deliver_due<D: Device + ?Sized>(
    transit: &mut Transit,
    stations: &mut [Station<D>],
    time: Micros,
) -> u64 {
    transit.sendings.drain(..).for_each(|Sending { node, span }| stations[node].transmits(span));
    let arrivals = Vec::from_iter(std::iter::from_fn(|| transit.take_due(time)));
    let mut heard = 0;
    for copies in arrivals.chunk_by(|a, b| a.frame == b.frame) {
        let mut buffer = Frame::new();
        let mut frame = copies[0].frame.as_ref().map(|bytes| SharedFrame::new(bytes, &mut buffer));
        for it in copies {
            let station = &mut stations[it.to];
            // A sleeping radio that has caught a frame pays for all of it, also if it is spoiled.
            let is_whole = station.catches(it.time - it.airtime..it.time) && !it.has_collided();
            heard += u64::from(is_whole && station.hear(it.time, frame.as_mut()));
        }
    }
    heard
}

//! Frames on their way: late, twice, damaged, or into each other.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use proxmesh_node::Micros;
use proxmesh_wire::csma::{ASSESSMENT, SPACING, TURNAROUND};
use proxmesh_wire::{Frame, airtime_micros};

use crate::chance::{Chance, Purpose};
use crate::medium::{Medium, Signal, Transmission};
use crate::radio::Origin;
use crate::{Conditions, Radio, Traffic, bit_errors};

/// A frame as its sender hands it to the radio.
#[derive(Clone, Copy)]
pub(super) struct Departure<'a> {
    pub(super) time: Micros,
    pub(super) origin: Origin,
    pub(super) frame: &'a Frame,
}

/// A frame as it comes to a receiver.
#[derive(Clone)]
pub(super) struct Arrival {
    /// When it ends.
    pub(super) time: Micros,
    pub(super) airtime: Micros,
    pub(super) to: usize,
    /// `None` if it failed the radio's checksum. Unharmed copies share their bytes.
    pub(super) frame: Option<Rc<Frame>>,
    signal: Option<Signal>,
}

impl Arrival {
    pub(super) fn has_collided(&self) -> bool {
        self.signal.as_ref().is_some_and(Signal::is_spoiled)
    }
}

/// A time for which a node's radio was on to send a frame.
pub(super) struct Sending {
    pub(super) node: usize,
    pub(super) span: Range<Micros>,
}

/// All that has been sent and has not yet come.
pub(super) struct Transit {
    period: Micros,
    medium: Option<Medium>,
    /// With no shared channel, when each node's next frame can go. Empty if frames take no time.
    free_at: Vec<Micros>,
    /// For the caller to take.
    pub(super) sendings: Vec<Sending>,
    /// By time, and then in the order of sending.
    arrivals: BTreeMap<(Micros, u64), Arrival>,
    queued: u64,
    /// Whether the conditions can delay, repeat or damage a frame.
    is_harmful: bool,
}

impl Transit {
    /// `None` if every frame that arrives at all does so at once and unharmed. Where nodes
    /// `sleep`, frames always take their time on the air, since the windows count on it.
    pub(super) fn new(radio: &Radio, period: Micros, sleep: bool) -> Option<Self> {
        let Conditions { delay_ms, jitter_ms, reorder, duplicate, bit_errors, collisions, .. } =
            *radio.conditions();
        let harms = [delay_ms, jitter_ms, reorder, duplicate, bit_errors];
        let is_harmful = harms.iter().any(|&harm| harm > 0.0);
        (collisions || sleep || is_harmful).then(|| Self {
            is_harmful,
            period,
            medium: collisions.then(|| Medium::new(radio.topology().nodes(), period)),
            free_at: vec![0; if sleep { radio.topology().nodes() } else { 0 }],
            sendings: Vec::new(),
            arrivals: BTreeMap::new(),
            queued: 0,
        })
    }

    pub(super) fn send(&mut self, radio: &Radio, departure: Departure<'_>) {
        let Departure { time, origin, frame } = departure;
        match (&mut self.medium, self.free_at.get_mut(origin.from)) {
            (Some(medium), _) => medium.push(time, origin, frame.clone()),
            (None, Some(free_at)) => {
                let start = time.max(*free_at) + Micros::from(ASSESSMENT + TURNAROUND);
                let end = start + airtime_micros(1, frame.len() as u64);
                *free_at = end + Micros::from(SPACING);
                self.transmit(radio, departure, start..end);
            }
            (None, None) => self.transmit(radio, departure, time..time),
        }
    }

    /// Puts on the air the frames that find a shared channel clear by `time`.
    pub(super) fn advance(&mut self, radio: &Radio, time: Micros, traffic: &mut Traffic) {
        while let Some(medium) = &mut self.medium
            && let Some(Transmission { origin, frame, since, span }) =
                medium.next_transmission(radio, time, traffic)
        {
            self.transmit(radio, Departure { time: since, origin, frame: &frame }, span);
        }
    }

    /// The frame is on the air during `span`.
    fn transmit(&mut self, radio: &Radio, departure: Departure<'_>, span: Range<Micros>) {
        let origin @ Origin { round, from, .. } = departure.origin;
        radio.record(span.start, departure.frame);
        self.sendings.push(Sending { node: from, span: departure.time..span.end });
        let (time, airtime) = (span.end, span.end - span.start);
        let (mut receivers, frame) =
            (radio.receivers(origin).peekable(), Rc::new(departure.frame.clone()));
        for to in radio.in_range(round, from) {
            // A frame that is too weak to be read still spoils others.
            let signal = self.medium.as_mut().map(|medium| medium.reach(to, &span));
            if receivers.next_if_eq(&to).is_some() {
                let arrival = Arrival { time, airtime, to, frame: Some(frame.clone()), signal };
                if self.is_harmful {
                    self.harm(radio, origin, arrival);
                } else {
                    self.queue(arrival);
                }
            }
        }
    }

    fn harm(&mut self, radio: &Radio, origin: Origin, mut arrival: Arrival) {
        let conditions = radio.conditions();
        let subject = [radio.chance(origin).0, arrival.to as u64];
        let chance = |purpose| Chance::new(radio.seed(), purpose, subject);
        let period = self.period as f64;
        if conditions.bit_errors > 0.0 {
            let (rate, chance) = (conditions.bit_errors, chance(Purpose::BitError));
            arrival.frame =
                arrival.frame.and_then(|frame| bit_errors::expose(&frame, rate, chance));
        }
        let jitter = conditions.jitter_ms * chance(Purpose::Jitter).draw(0);
        arrival.time += (1e3 * (conditions.delay_ms + jitter)) as Micros;
        let (reorder, duplicate) = (chance(Purpose::Reorder), chance(Purpose::Duplicate));
        if reorder.draw(0) < conditions.reorder {
            // A node's turns are less than two rounds apart.
            arrival.time += ((2.0 + 2.0 * reorder.draw(1)) * period) as Micros;
        }
        if duplicate.draw(0) < conditions.duplicate {
            let time = arrival.time + (2.0 * duplicate.draw(1) * period) as Micros;
            self.queue(Arrival { time, ..arrival.clone() });
        }
        self.queue(arrival);
    }

    fn queue(&mut self, arrival: Arrival) {
        self.arrivals.insert((arrival.time, self.queued), arrival);
        self.queued += 1;
    }

    /// The next frame that has come by `time`.
    pub(super) fn take_due(&mut self, time: Micros) -> Option<Arrival> {
        Some(self.arrivals.first_entry().filter(|first| first.get().time <= time)?.remove())
    }
}

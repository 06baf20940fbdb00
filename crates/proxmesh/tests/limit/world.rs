//! Nodes on a hostile radio, for one seed. It has its own clocks, queue, draws and sum, and takes from
//! the product only the nodes under test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proxmesh::limit::{
    AllowanceParameters, Allowances, Charger, ChargerObjective, ChargerParameters,
};
use proxmesh::math::Fixed;
use proxmesh::node::{Boot, Credentials, Direction, Discovery, Node, PlannedLink, Settings};
use proxmesh::wire::{Key, Session};

type Storage = Fixed<36, 8>;
type TestNode = Node<f32, Storage, Allowances<f32, Storage>, Charger<f32, Storage>>;

pub const LIMIT: f64 = 10.0;
/// In microseconds, as all times here.
pub const LEASE: u64 = 4_000_000;

/// SplitMix64.
pub struct Draws(pub u64);

impl Draws {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.next() % bound.max(1)
    }

    pub fn chance(&mut self, percent: u64) -> bool {
        self.below(100) < percent
    }

    pub fn among<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }
}

/// What stays the same through one run.
#[derive(Clone, Debug)]
pub struct Plan {
    pub nodes: usize,
    pub links: Vec<[usize; 2]>,
    pub rounds_per_lease: u64,
    pub clock_ppm: u32,
    pub objective: ChargerObjective<'static>,
    pub secure: bool,
    pub discover: bool,
    /// Percentages of the frames.
    pub lost: u64,
    pub repeated: u64,
    /// Those that are held back for up to six leases.
    pub very_late: u64,
    /// The most that any other takes.
    pub delay: u64,
    /// Whether a node that starts is deceived into skipping its wait, by a leap of its clock.
    pub skips_the_wait: bool,
}

impl Plan {
    /// A line of nodes on which nothing goes wrong.
    pub fn calm(nodes: usize) -> Self {
        Self {
            nodes,
            links: (1..nodes).map(|node| [node - 1, node]).collect(),
            rounds_per_lease: 100,
            clock_ppm: 500,
            objective: ChargerObjective::Soonest,
            secure: false,
            discover: false,
            lost: 0,
            repeated: 0,
            very_late: 0,
            delay: 0,
            skips_the_wait: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// Starts a node, or restarts it with nothing in its RAM.
    Start(usize),
    Stop(usize),
    /// It neither runs nor hears for this long, and its clock goes on.
    Stall(usize, u64),
    /// Its clock changes to the fastest or the slowest rate that is allowed.
    Drift(usize, bool),
    /// No frame passes between the nodes whose bits are set and the others.
    Cut(u32),
    /// A car that wants so many Wh within so many seconds.
    Car(usize, u64, u64),
    Wake(usize),
    Frame(usize, Vec<u8>),
}

#[derive(Default)]
struct Station {
    node: Option<Box<TestNode>>,
    /// What its clock showed at the true time `set_at`, and its microseconds per true one since.
    shown: f64,
    set_at: u64,
    rate: f64,
    wake: u64,
    stalled_until: u64,
    starts: u32,
    car: [f64; 2],
    /// Every figure that it has given and that has not expired: kW, and the time on its clock.
    permits: Vec<(f64, f64)>,
}

impl Station {
    fn clock(&self, time: u64) -> f64 {
        self.shown + self.rate * (time - self.set_at) as f64
    }
}

pub struct World {
    plan: Plan,
    draws: Draws,
    now: u64,
    queue: BinaryHeap<Reverse<(u64, Event)>>,
    stations: Vec<Station>,
    cut: u32,
    /// The highest sum after any event.
    pub highest: f64,
    pub events: u64,
}

impl World {
    pub fn new(plan: Plan, seed: u64) -> Self {
        let stations =
            (0..plan.nodes).map(|_| Station { rate: 1.0, ..Station::default() }).collect();
        let (draws, queue) = (Draws(seed), BinaryHeap::new());
        Self { plan, draws, now: 0, queue, stations, cut: 0, highest: 0.0, events: 0 }
    }

    pub fn at(&mut self, time: u64, event: Event) {
        self.queue.push(Reverse((time, event)));
    }

    /// The most that each node's car could be drawing, by any figure that has not expired.
    pub fn powers(&self) -> impl Iterator<Item = f64> + '_ {
        self.stations.iter().map(|station| {
            let now = station.clock(self.now);
            let valid = station.permits.iter().filter(|&&(_, until)| until > now);
            valid.map(|&(power, _)| power).fold(0.0, f64::max)
        })
    }

    pub fn run_until(&mut self, end: u64) {
        while self.queue.peek().is_some_and(|first| first.0.0 <= end) {
            let Reverse((time, event)) = self.queue.pop().unwrap();
            self.now = time;
            self.handle(event);
            self.highest = self.highest.max(self.powers().sum());
            self.events += 1;
        }
        self.now = end;
    }

    fn handle(&mut self, event: Event) {
        let now = self.now;
        match event {
            Event::Start(index) => self.start(index),
            Event::Stop(index) => self.stations[index].node = None,
            Event::Stall(index, time) => self.stations[index].stalled_until = now + time,
            Event::Cut(side) => self.cut = side,
            Event::Drift(index, is_fast) => {
                let (station, error) =
                    (&mut self.stations[index], 1e-6 * f64::from(self.plan.clock_ppm));
                (station.shown, station.set_at) = (station.clock(now), now);
                station.rate = if is_fast { 1.0 + error } else { 1.0 - error };
            }
            Event::Car(index, watt_hours, seconds) => {
                let station = &mut self.stations[index];
                station.car = [watt_hours as f64 / 1e3, seconds as f64 / 3600.0];
                station.node.iter_mut().for_each(|node| node.observe(&station.car).unwrap());
            }
            Event::Wake(index) if self.stations[index].wake == now => self.wake(index),
            Event::Wake(_) => {}
            Event::Frame(index, frame) => {
                let station = &mut self.stations[index];
                let shown = station.clock(now) as u64;
                if let Some(node) = station.node.as_mut().filter(|_| station.stalled_until <= now) {
                    node.receive(shown, &frame);
                    self.read(index);
                }
            }
        }
    }

    fn start(&mut self, index: usize) {
        let (plan, station) = (&self.plan, &mut self.stations[index]);
        // Its clock starts anew. The car keeps to the figures that it has.
        let (before, shown) =
            (station.clock(self.now), self.draws.below(2) * self.draws.below(LEASE));
        station.permits.iter_mut().for_each(|(_, until)| *until += shown as f64 - before);
        (station.shown, station.set_at) = (shown as f64, self.now);
        station.starts += 1;

        let mut settings = Settings::new(index as u32);
        settings.period = (LEASE / plan.rounds_per_lease) as u32;
        settings.discovery = plan.discover.then_some(Discovery { wanted: 2, table: 3 });
        let peers = plan.links.iter().filter(|pair| !plan.discover && pair.contains(&index));
        let link = |&[a, b]: &[usize; 2]| PlannedLink {
            peer: (a + b - index) as u32,
            direction: Direction::Both,
            share: 2,
            delivery: 180,
        };
        let links: Vec<_> = peers.map(link).collect();
        let mut limit = AllowanceParameters::new(LIMIT, plan.nodes as u32, (LEASE / 1000) as u32);
        limit.clock_ppm = plan.clock_ppm;
        let method = Allowances::new(&limit, settings.slots(links.len())).unwrap();
        let mut charger = ChargerParameters::new(7.0);
        charger.objective = plan.objective;
        let boot = Boot { now: shown, entropy: self.draws.next(), epoch: Some(station.starts) };
        let credentials = (plan.secure).then(|| Credentials {
            key: Key::new([7; 16]),
            prefix: Session([0, 0, 0, 0, index as u8]),
        });
        let job = Charger::new(&charger).unwrap();
        let mut node =
            Node::with_credentials(credentials, settings, links, method, job, boot).unwrap();
        node.observe(&station.car).unwrap();
        if plan.skips_the_wait {
            while node.round() == 0 {
                let deadline = node.deadline();
                while node.poll(deadline).is_some() {}
            }
            let leap = 3.0 * LEASE as f64;
            station.permits.iter_mut().for_each(|(_, until)| *until += leap);
            station.shown += leap;
        }
        (station.node, station.stalled_until) = (Some(Box::new(node)), 0);
        self.wake(index);
    }

    fn wake(&mut self, index: usize) {
        let (now, station) = (self.now, &mut self.stations[index]);
        let shown = station.clock(now);
        let Some(node) = &mut station.node else { return };
        let mut frames = Vec::new();
        if station.stalled_until > now {
            station.wake = station.stalled_until;
        } else {
            while let Some(frame) = node.poll(shown as u64) {
                frames.push(frame.to_vec());
            }
            station.wake = now + 1 + ((node.deadline() as f64 - shown) / station.rate) as u64;
            self.read(index);
        }
        self.at(self.stations[index].wake, Event::Wake(index));
        frames.iter().for_each(|frame| self.send(index, frame));
    }

    /// Notes the figure of a node that has just been given the time.
    fn read(&mut self, index: usize) {
        let (station, mut estimate) = (&mut self.stations[index], [0.0; 3]);
        station.node.iter().for_each(|node| node.estimate(&mut estimate));
        let ([power, valid_for, ..], now) = (estimate, station.clock(self.now));
        let until = now.floor() + (1e6 * valid_for).round();
        if power > 0.0 && station.permits.last() != Some(&(power, until)) {
            station.permits.retain(|&(old, end)| end > now && (old > power || end > until));
            station.permits.push((power, until));
        }
    }

    fn send(&mut self, from: usize, frame: &[u8]) {
        let Self { plan, draws, queue, cut, now, .. } = self;
        for &[a, b] in plan.links.iter().filter(|pair| pair.contains(&from)) {
            if ((*cut >> a) ^ (*cut >> b)) & 1 == 1 || draws.chance(plan.lost) {
                continue;
            }
            for _ in 0..1 + u8::from(draws.chance(plan.repeated)) {
                let most = if draws.chance(plan.very_late) { 6 * LEASE } else { plan.delay };
                let event = Event::Frame(a + b - from, frame.to_vec());
                queue.push(Reverse((*now + draws.below(most), event)));
            }
        }
    }
}

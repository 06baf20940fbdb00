//! The passive node: its state, its start, and what it is given and asked for.

mod duty;
mod receive;
mod route;
mod transmit;

use proxmesh_jobs::{BuildJob, Job, ReadingError};
use proxmesh_math::solve::SolveError;
use proxmesh_math::{Buffer, Real, Storage};
use proxmesh_methods::{BuildMethod, Method};
use proxmesh_wire::secure::{Aes128, SoftwareAes};
use proxmesh_wire::{Frame, FrameVersion};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

use crate::counters::count;
use crate::discovery::{Change, Discoverer};
use crate::health::{HealthMonitor, ReadingChange};
use crate::mismatch::Mismatches;
use crate::neighbours::Neighbours;
use crate::outbox::Outbox;
use crate::schedule::Schedule;
use crate::security::Security;
use crate::sleep::Sleeper;
use crate::{
    Boot, Config, ConfigError, Counters, Credentials, Health, Neighbour, PlannedLink, Settings,
};

/// One node of a network: method `M` on job `J`, computing in `T`, with its vectors in `S`.
///
/// A driver does three things, in any order and for ever:
///
/// - It hands each frame from the radio to [`receive`](Self::receive).
/// - When it has readings, it calls [`begin_sample`](Self::begin_sample) once and then
///   [`observe`](Self::observe) for each.
/// - At [`deadline`](Self::deadline) it calls [`poll`](Self::poll) and transmits the frame, until
///   there is none. Until then it may sleep.
///
/// A driver on a battery also switches its receiver off between the node's [windows](Self::window).
///
/// [`estimate`](Self::estimate) can be read at any time, and reading it changes nothing.
/// [`health`](Self::health) says whether to trust it. A secure node encrypts with `C`.
pub struct Node<T: Real, S: Storage, M, J, C: Aes128 = SoftwareAes> {
    settings: Settings,
    method: M,
    job: J,
    neighbours: Neighbours<S>,
    /// `None` if the links are planned.
    discoverer: Option<Discoverer<S>>,
    security: Security<S, C>,
    mismatches: Mismatches<S>,
    /// `None` with frames of version 1.
    health: Option<HealthMonitor<T, S>>,
    schedule: Schedule,
    /// `None` if the receiver is always on.
    sleeper: Option<Sleeper<S>>,
    outbox: Outbox,
    rng: Xoshiro128PlusPlus,
    sequence: u16,
    /// Whether a time step has begun since the node's last turn.
    sample_is_pending: bool,
    /// Whether this round's turn was the first of its time step.
    round_has_new_sample: bool,
    failure: Option<SolveError>,
    counters: Counters,
    frame: Frame,
    /// One message, on its way in or out.
    scratch: S::Vector<T>,
}

impl<T: Real, S: Storage, M: BuildMethod<T>, J: BuildJob<T>> Node<T, S, M, J> {
    /// The node that a stored configuration describes.
    pub fn from_config(config: &Config<'_>, boot: Boot) -> Result<Self, ConfigError> {
        let mut job = config.build_job()?;
        let method = config.build_method(&mut job)?;
        Self::from_parts(config, method, job, boot)
    }
}

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>> Node<T, S, M, J> {
    /// The last step of [`from_config`](Self::from_config), after [`Config::build_job`] and
    /// [`Config::build_method`].
    ///
    /// A node that is built in one piece takes over three times its size in stack on the way. Where
    /// RAM is short, leave the job and the method where they were built, and pass `&mut` to each.
    pub fn from_parts(
        config: &Config<'_>,
        method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        Self::from_parts_with_cipher(config, method, job, boot)
    }

    /// A node with these neighbours. The method was made for the job's cost and [`Settings::slots`].
    pub fn new(
        settings: Settings,
        links: impl IntoIterator<Item = PlannedLink, IntoIter: Clone>,
        method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        Self::with_credentials(None, settings, links, method, job, boot)
    }

    /// Like [`new`](Self::new). With credentials, it seals its frames and takes only sealed ones.
    pub fn with_credentials(
        credentials: Option<Credentials>,
        settings: Settings,
        links: impl IntoIterator<Item = PlannedLink, IntoIter: Clone>,
        method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        let mut node = Self::start(credentials, settings, links.into_iter(), method, job, boot);
        node.as_mut().map_err(|error| *error)?.complete()?;
        node
    }
}

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128> Node<T, S, M, J, C> {
    /// [`from_parts`](Self::from_parts) for a node with another cipher, such as its chip's AES peripheral.
    pub fn from_parts_with_cipher(
        config: &Config<'_>,
        method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        let mut node = Self::incomplete(config, method, job, boot);
        node.as_mut().map_err(|error| *error)?.complete()?;
        node
    }

    /// A node that still needs [`complete`](Self::complete). The runtime calls that where the node
    /// lies, so that the stack never holds it twice.
    // No step is inlined, so that each one's copies leave the stack again.
    #[doc(hidden)]
    #[inline(never)]
    pub fn incomplete(
        config: &Config<'_>,
        method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        let Config { credentials, settings, links, .. } = *config;
        Self::start(credentials, settings, links.iter(), method, job, boot)
    }

    fn start(
        credentials: Option<Credentials>,
        mut settings: Settings,
        links: impl Iterator<Item = PlannedLink> + Clone,
        mut method: M,
        job: J,
        boot: Boot,
    ) -> Result<Self, ConfigError> {
        settings.frame_version = settings.version_in_use();
        let planned = links.clone().count();
        if !settings.are_valid(planned) {
            return Err(ConfigError::Malformed);
        }
        let mut rng = Xoshiro128PlusPlus::seed_from_u64(settings.seed);
        for ingredient in [settings.id.into(), boot.entropy] {
            rng = Xoshiro128PlusPlus::seed_from_u64(rng.next_u64() ^ ingredient);
        }
        let is_routed = method.on_tree().map(|method| method.router().start(settings.id)).is_some();
        // A sum is longer than the storage's vectors, so it passes through the stack.
        let longest = if is_routed { method.estimate().len() } else { method.longest_message() };
        let neighbours = Neighbours::new(settings.slots(planned), links)?;
        let schedule = Schedule::new(settings.period, boot.now, &mut rng);
        Ok(Self {
            settings,
            security: Security::new(credentials, &settings, neighbours.links(), boot)?,
            mismatches: Mismatches::new(neighbours.links().len())?,
            health: None,
            sleeper: None,
            neighbours,
            discoverer: None,
            schedule,
            outbox: Outbox::default(),
            sequence: 0,
            rng,
            sample_is_pending: true,
            round_has_new_sample: false,
            failure: None,
            counters: Counters::default(),
            frame: Frame::new(),
            scratch: Buffer::zeros(longest)?,
            method,
            job,
        })
    }

    /// Adds the parts that the settings ask for to an [`incomplete`](Self::incomplete) node.
    #[doc(hidden)]
    pub fn complete(&mut self) -> Result<(), ConfigError> {
        self.add_health_monitor()?;
        self.add_sleeper()?;
        if let Some(sleeper) = &mut self.sleeper {
            sleeper.begin_round(&mut self.schedule, &self.neighbours, None, &mut self.rng);
        }
        self.add_discoverer()?;
        // At random, so that neighbours do not take the frames after a restart for repeats.
        self.sequence = self.rng.next_u32() as u16;
        Ok(())
    }

    #[inline(never)]
    fn add_health_monitor(&mut self) -> Result<(), ConfigError> {
        if self.settings.frame_version != FrameVersion::V1 {
            self.health = Some(HealthMonitor::new(&self.settings, &self.method, &mut self.job)?);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_sleeper(&mut self) -> Result<(), ConfigError> {
        if self.settings.low_power {
            self.sleeper = Some(Sleeper::new(&self.settings, self.neighbours.links().len())?);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_discoverer(&mut self) -> Result<(), ConfigError> {
        if let Some(limits) = self.settings.discovery {
            self.discoverer = Some(Discoverer::new(self.settings.id, limits)?);
        }
        Ok(())
    }

    /// Carries out what discovery has decided.
    fn apply(&mut self, change: Option<Change>) {
        let Some(change) = change else { return };
        self.neighbours.apply(change);
        self.method.forget(change.slot());
        if self.is_routed() {
            self.route_around(change.slot());
        }
        if !matches!(change, Change::Connect { .. }) {
            self.security.reset(change.slot());
        }
    }

    /// A time step starts, at `time` seconds on the readings' clock. Call it also when the sensor
    /// has failed: once its last reading is too old, the node becomes a relay.
    pub fn begin_sample(&mut self, time: f64) {
        if let Some(method) = self.method.on_tree() {
            method.end_sample(self.job.cost());
        }
        self.sample_is_pending = true;
        if self.job.has_reading().is_none() {
            return self.job.begin_sample(time);
        }
        self.before_readings();
        self.job.begin_sample(time);
        self.after_readings(ReadingChange::TimeStep);
    }

    /// Takes in one reading of the current time step, in the form that the job documents.
    pub fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
        self.before_readings();
        self.job.observe(reading).inspect_err(|_| count(&mut self.counters.bad_readings))?;
        self.after_readings(ReadingChange::Taken { round_start: self.schedule.start() });
        Ok(())
    }

    /// Makes the node a relay until its next reading, as when its sensor is out of order.
    pub fn drop_readings(&mut self) {
        self.before_readings();
        self.job.drop_readings();
        self.after_readings(ReadingChange::Dropped);
    }

    #[inline(never)]
    fn before_readings(&mut self) {
        if let Some(health) = &mut self.health {
            health.before_readings(&self.method, &mut self.job);
        }
    }

    #[inline(never)]
    fn after_readings(&mut self, change: ReadingChange) {
        if let Some(health) = &mut self.health {
            health.after_readings(change, &self.method, &mut self.job);
        }
    }

    /// Brings the permit of the job's consumer up to date, as every poll does. With any other job
    /// it does nothing, and does not read the clock.
    #[inline(always)]
    pub fn renew_permit(&mut self, now: impl FnOnce() -> crate::Micros) {
        if let Some(consumer) = self.job.consumer() {
            self.method.serve(now(), consumer);
        }
    }

    /// The number of values in an estimate.
    pub fn outputs(&self) -> usize {
        self.job.outputs()
    }

    /// Writes the node's estimate, in the user's units, to [`outputs`](Self::outputs) values.
    pub fn estimate(&self, estimate: &mut [f64]) {
        self.job.express(self.method.estimate(), estimate);
    }

    /// Whether the estimate can be trusted. `None` with frames of version 1, which cannot tell.
    pub fn health(&self) -> Option<Health> {
        self.health.as_ref().map(|health| health.health(self.schedule.start()))
    }

    /// Why the method's latest step failed, if it did.
    ///
    /// The node tries again in every round. After [`SolveError::NonFinite`] only a new node recovers.
    pub fn failure(&self) -> Option<SolveError> {
        self.failure
    }

    /// Whether a secure node has used all 2³² − 1 nonces of its [epoch](Boot::epoch). It then sends
    /// nothing more, and the driver starts it again.
    pub fn is_exhausted(&self) -> bool {
        self.security.is_exhausted()
    }

    /// Leaves this many nonces unused, so that a test can reach their end.
    #[doc(hidden)]
    pub fn skip_nonces(&mut self, nonces: u32) {
        self.security.skip(nonces);
    }

    /// The neighbours whose values this node takes, and then any other node that is a
    /// [mismatch](Neighbour::mismatch). One with this node's own id is another node that has it too.
    pub fn neighbours(&self) -> impl Iterator<Item = Neighbour> + '_ {
        let listed = self.neighbours.iter().map(|neighbour| {
            let mismatch = self.mismatches.contains(neighbour.id);
            Neighbour { live: neighbour.live && !mismatch, mismatch, ..neighbour }
        });
        let strangers = self.mismatches.iter().filter(|&id| self.neighbours.slot_of(id).is_none());
        let others = strangers.chain(self.mismatches.has_twin().then_some(self.settings.id));
        listed.chain(others.map(|id| Neighbour { id, live: false, delivery: 0, mismatch: true }))
    }

    /// What it has sent, heard and refused.
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// Who it is, and how it uses the radio.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The number of the current round. After 2³² − 1 it goes on with 2³¹.
    pub fn round(&self) -> u32 {
        self.schedule.round()
    }

    /// Its method, for figures that only that method has.
    pub fn method(&self) -> &M {
        &self.method
    }

    /// Its job.
    pub fn job(&self) -> &J {
        &self.job
    }
}

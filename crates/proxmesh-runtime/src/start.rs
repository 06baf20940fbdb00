//! Starting a node: from flash, on provisioning, or for the simulator.

use proxmesh_board::console::{LINE, Refusal, Reply};
use proxmesh_board::store::{Flash, Store};
use proxmesh_board::{Installation, Source};
use proxmesh_node::{Boot, Config, Micros, Node};

use crate::console::{self, Framing};
use crate::event_loop::{EventLoop, Inbox, KnownWindow, Mode};
use crate::image::{Image, NodeOf};
use crate::indicator::Indicator;
use crate::requests::waiting;
use crate::sampler::Sampler;
use crate::transmitter::Transmitter;
use crate::{Board, Hardware, Radio, Sensor};

/// Which node to build. There is RAM for one at a time.
#[derive(Clone, Copy)]
pub(crate) enum Start {
    /// The one in flash, to run freely.
    Stored,
    /// The upload's, only to see that this image can run it before it is stored.
    Trial { checksum: u32 },
    /// The upload's, for the simulator.
    LockStep { checksum: u32, boot: Boot },
}

impl<B: Board, F: Flash, R: Radio, S: Sensor> Hardware<B, F, R, S> {
    /// Runs image `I` for good. With no configuration that it can run, it waits to be provisioned.
    pub fn run<I: Image>(self) -> ! {
        self.run_with_line::<I, LINE>()
    }

    /// The same, taking serial packets of up to `LINE` bytes as encoded: the simulator sends each
    /// reading whole.
    #[doc(hidden)]
    pub fn run_with_line<I: Image, const LINE: usize>(self) -> ! {
        let Self { board, flash, radio, sensor } = self;
        let (store, inbox) = (Store::new(flash), Inbox::<LINE>::default());
        Runtime { board, store, radio, sensor, inbox }.run::<I>()
    }
}

/// What outlasts a node.
struct Runtime<B, F, R, S, const LINE: usize> {
    board: B,
    store: Store<F>,
    radio: R,
    sensor: S,
    inbox: Inbox<LINE>,
}

/// How a node starts and runs.
struct Prepared {
    boot: Boot,
    mode: Mode,
    sampler: Sampler,
}

impl Prepared {
    fn lock_step(boot: Boot) -> Self {
        Self { boot, mode: Mode::LockStep, sampler: Sampler::idle() }
    }
}

impl<B: Board, F: Flash, R: Radio, S: Sensor, const LINE: usize> Runtime<B, F, R, S, LINE> {
    fn run<I: Image>(&mut self) -> ! {
        console::reply(self.board.serial(), &Reply::Started);
        let mut start = Start::Stored;
        loop {
            start = match (self.start::<I>(start), start) {
                (Ok(next), _) => next,
                (Err(refusal), Start::Stored) => {
                    log!(warn, "waiting for `proxmesh provision`: {}", refusal);
                    self.live::<I>(None, Mode::Idle(refusal), Sampler::idle(), 0)
                }
                (Err(refusal), _) => {
                    console::reply(self.board.serial(), &Reply::Refused(refusal));
                    Start::Stored
                }
            };
        }
    }

    /// Builds a node, runs it, and returns which is to follow it.
    fn start<I: Image>(&mut self, start: Start) -> Result<Start, Refusal> {
        let prepared = self.prepare(start)?;
        let config = self.config(start)?;
        // Each part stays in the result that it was built in. A move would need its room twice.
        let mut job = I::job(&config);
        let job = job.as_mut().map_err(|error| *error)?;
        let mut method = config.build_method::<I::Real, I::Method>(job);
        let method = method.as_mut().map_err(|error| *error)?;
        self.launch::<I>(start, prepared, method, job)
    }

    // Not inlined, so that the node takes no stack while its job and method are built.
    #[inline(never)]
    fn launch<I: Image>(
        &mut self,
        start: Start,
        Prepared { boot, mode, sampler }: Prepared,
        method: &mut I::Method,
        job: &mut I::Job,
    ) -> Result<Start, Refusal> {
        let mut node = Node::incomplete(&self.config(start)?, method, job, boot);
        let node = node.as_mut().map_err(|error| *error)?;
        node.complete()?;

        match start {
            Start::Stored => {
                node.set_timing(B::TIMING);
                log!(info, "node {=u32} starts", node.settings().id);
            }
            Start::LockStep { .. } => console::reply(self.board.serial(), &waiting::<I>(node)),
            Start::Trial { checksum } => {
                self.store.commit(checksum)?;
                console::reply(self.board.serial(), &Reply::Done);
                return Ok(Start::Stored);
            }
        }
        let seed = boot.entropy ^ u64::from(node.settings().id) << 16;
        Ok(self.live::<I>(Some(node), mode, sampler, seed))
    }

    #[inline(never)]
    fn config(&mut self, start: Start) -> Result<Config<'_>, Refusal> {
        Ok(Config::decode(match start {
            Start::Stored => Installation::decode(self.store.load()?)?.config,
            Start::Trial { checksum } => Installation::decode(self.store.draft(checksum)?)?.config,
            Start::LockStep { checksum, .. } => self.store.draft(checksum)?,
        })?)
    }

    #[inline(never)]
    fn prepare(&mut self, start: Start) -> Result<Prepared, Refusal> {
        match start {
            Start::Stored => {
                let noise = self.board.noise();
                let epoch = self.store.count_start(noise)?;
                let entropy = u64::from(noise) << 32 | u64::from(epoch);
                let boot = Boot { entropy, now: self.board.now(), epoch: Some(epoch) };
                let Installation { sample_period, channel, source, .. } =
                    Installation::decode(self.store.load()?)?;
                select(&mut self.sensor, source)?;
                self.radio.tune(channel);
                let sampler =
                    Sampler::new(source, 1000 * Micros::from(sample_period.get()), boot.now);
                Ok(Prepared { boot, mode: Mode::FreeRunning, sampler })
            }
            Start::Trial { checksum } => {
                let installation = Installation::decode(self.store.draft(checksum)?)?;
                select(&mut self.sensor, installation.source)?;
                // Nothing drives it, so it sends nothing, and any epoch serves.
                let boot = Boot { epoch: Some(0), ..Boot::default() };
                Ok(Prepared::lock_step(boot))
            }
            Start::LockStep { boot, .. } => Ok(Prepared::lock_step(boot)),
        }
    }

    /// `seed` is for the radio's backoffs.
    fn live<I: Image>(
        &mut self,
        node: Option<&mut NodeOf<'_, I, B::Aes>>,
        mode: Mode,
        sampler: Sampler,
        seed: u64,
    ) -> Start {
        let Self { board, store, radio, sensor, inbox } = self;
        let mut event_loop = EventLoop::<B, F, R, S, I> {
            board,
            store,
            radio,
            sensor,
            mode,
            node,
            sampler,
            transmitter: Transmitter::new(seed),
            indicator: Indicator::default(),
            window: KnownWindow::default(),
            node_time: 0,
            line_errors: 0,
            bridge: (!R::IS_PRESENT).then_some(Framing::Whole),
            next: None,
        };
        event_loop.run(inbox)
    }
}

fn select(sensor: &mut impl Sensor, source: Source) -> Result<(), Refusal> {
    let is_served = matches!(source, Source::Serial | Source::None) || sensor.select(source);
    is_served.then_some(()).ok_or(Refusal::Sensor(source))
}

//! Starting a node: from flash, on provisioning, or for the simulator.

use proxmesh_board::Installation;
use proxmesh_board::console::{Refusal, Reply, Stack};
use proxmesh_board::store::{Flash, Store};
use proxmesh_node::{Boot, Config, Micros, Node};
use proxmesh_wire::serial::Decoder;

use super::requests::waiting;
use super::{Life, Mode};
use crate::board::Board;
use crate::console;
use crate::image::{Image, NodeOf};

/// Which node to build. There is RAM for one at a time.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// The one in flash, to run freely.
    Stored,
    /// The upload's, only to see that this image can run it before it is stored.
    Trial { checksum: u32 },
    /// The upload's, for the simulator.
    LockStep { checksum: u32, boot: Boot },
}

/// What outlasts a node, on a line whose packets take up to `LINE` bytes.
pub struct Runtime<B, F, const LINE: usize> {
    board: B,
    store: Store<F>,
    decoder: Decoder<LINE>,
    measure_stack: fn() -> Stack,
}

impl<B: Board, F: Flash, const LINE: usize> Runtime<B, F, LINE> {
    pub fn new(board: B, flash: F, measure_stack: fn() -> Stack) -> Self {
        Self { board, store: Store::new(flash), decoder: Decoder::new(), measure_stack }
    }

    pub fn run<I: Image>(&mut self) -> ! {
        console::reply(self.board.serial(), &Reply::Started);
        let mut start = Start::Stored;
        loop {
            start = match (self.start::<I>(start), start) {
                (Ok(next), _) => next,
                (Err(refusal), Start::Stored) => {
                    defmt::warn!("waiting for `proxmesh provision`: {}", refusal);
                    self.live::<I>(None, Mode::Idle(refusal))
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
        let (config, boot, mode) = self.prepare(start)?;
        let config = Config::decode(config)?;
        // Each part stays in the result that it was built in. A move would need its room twice.
        let mut job = config.build_job::<I::Real, I::Job>();
        let job = job.as_mut().map_err(|error| *error)?;
        let mut method = config.build_method::<I::Real, I::Method>(job);
        let method = method.as_mut().map_err(|error| *error)?;
        let mut node = Node::from_parts(&config, method, job, boot);
        let node = node.as_mut().map_err(|error| *error)?;

        match start {
            Start::Stored => defmt::info!("node {=u32} starts", node.settings().id),
            Start::LockStep { .. } => console::reply(self.board.serial(), &waiting::<I>(node)),
            Start::Trial { checksum } => {
                self.store.commit(checksum)?;
                console::reply(self.board.serial(), &Reply::Done);
                return Ok(Start::Stored);
            }
        }
        Ok(self.live::<I>(Some(node), mode))
    }

    /// The encoded configuration, and how its node starts and runs.
    fn prepare(&mut self, start: Start) -> Result<(&[u8], Boot, Mode), Refusal> {
        match start {
            Start::Stored => {
                let noise = self.board.noise();
                let epoch = self.store.count_start(noise)?;
                let entropy = u64::from(noise) << 32 | u64::from(epoch);
                let boot = Boot { entropy, now: self.board.now(), epoch: Some(epoch) };
                let Installation { sample_period, channel, config } =
                    Installation::decode(self.store.load()?)?;
                self.board.tune(channel);
                let sample_period = 1000 * Micros::from(sample_period.get());
                Ok((config, boot, Mode::FreeRunning { sample_period, next_sample: boot.now }))
            }
            Start::Trial { checksum } => {
                // Nothing drives it, so it sends nothing, and any epoch serves.
                let boot = Boot { epoch: Some(0), ..Boot::default() };
                Ok((
                    Installation::decode(self.store.draft(checksum)?)?.config,
                    boot,
                    Mode::LockStep,
                ))
            }
            Start::LockStep { checksum, boot } => {
                Ok((self.store.draft(checksum)?, boot, Mode::LockStep))
            }
        }
    }

    fn live<I: Image>(&mut self, node: Option<&mut NodeOf<'_, I>>, mode: Mode) -> Start {
        let Self { board, store, decoder, measure_stack } = self;
        let mut life = Life::<B, F, I> {
            board,
            store,
            measure_stack: *measure_stack,
            mode,
            node,
            reading: None,
            line_errors: 0,
            is_bridged: false,
            next: None,
        };
        life.run(decoder)
    }
}

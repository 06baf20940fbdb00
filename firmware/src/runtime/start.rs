//! Starting a node: from flash, on provisioning, or for the simulator.

use proxmesh::board::Installation;
use proxmesh::board::console::Refusal;
use proxmesh::board::store::Flash;
use proxmesh::node::{Boot, Config, ConfigError, Micros, Node};

use super::{Mode, Runtime};
use crate::board::Board;
use crate::image::{Image, NodeOf};

impl<B: Board, F: Flash, I: Image> Runtime<B, F, I> {
    /// Runs the configuration in flash, or says why not and waits.
    pub(super) fn start_stored(&mut self) {
        self.mode = self.try_stored().unwrap_or_else(|refusal| {
            defmt::warn!("waiting for `proxmesh provision`: {}", refusal);
            self.node = None;
            Mode::Idle(refusal)
        });
    }

    fn try_stored(&mut self) -> Result<Mode, Refusal> {
        let installation = Installation::decode(self.store.load()?)?;
        let boot = Boot { entropy: self.board.entropy(), now: self.board.now(), epoch: None };
        build::<I>(&mut self.node, installation.config, boot)?;
        self.board.tune(installation.channel);
        let sample_period = 1000 * Micros::from(installation.sample_period.get());
        Ok(Mode::FreeRunning { sample_period, next_sample: boot.now })
    }

    /// Stores the upload only if a node can be built from it. Either way, what is stored restarts.
    pub(super) fn provision(&mut self, checksum: u32) -> Result<(), Refusal> {
        let config = Installation::decode(self.store.draft(checksum)?)?.config;
        // There is RAM for one node, so the trial takes the place of the running one.
        let trial = build::<I>(&mut self.node, config, Boot::default()).map_err(Refusal::from);
        let outcome = trial.and_then(|()| Ok(self.store.commit(checksum)?));
        self.start_stored();
        outcome
    }

    pub(super) fn start_lock_step(&mut self, checksum: u32, boot: Boot) -> Result<(), Refusal> {
        let outcome = build::<I>(&mut self.node, self.store.draft(checksum)?, boot);
        match outcome {
            Ok(()) => self.mode = Mode::LockStep,
            Err(_) => self.start_stored(),
        }
        Ok(outcome?)
    }
}

// Not inlined, so that the copies made on the way leave the stack again.
#[inline(never)]
fn build<I: Image>(
    place: &mut Option<NodeOf<I>>,
    config: &[u8],
    boot: Boot,
) -> Result<(), ConfigError> {
    let config = Config::decode(config)?;
    *place = Some(Node::from_config(&config, boot)?);
    defmt::info!("node {=u32} starts", config.settings.id);
    Ok(())
}

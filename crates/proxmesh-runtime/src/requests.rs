//! The board's answers to the host.

use proxmesh_board::console::{Call, Devices, PIECE, Refusal, Reply, Request, Status, VERSION};
use proxmesh_board::store::Flash;
use proxmesh_math::{Buffer, Packed};
use proxmesh_node::ConfigError;
use proxmesh_wire::secure::Aes128;

use crate::console::{self, Framing};
use crate::event_loop::{EventLoop, Mode};
use crate::image::{Image, NodeOf};
use crate::sampler::{Values, unpack};
use crate::start::Start;
use crate::{Board, Radio, Sensor};

/// The last reply to a request, if it gets one.
type Answer = Result<Option<Reply<'static>>, Refusal>;

impl<'parts, B: Board, F: Flash, R: Radio, S: Sensor, I: Image>
    EventLoop<'_, 'parts, B, F, R, S, I>
{
    pub(crate) fn serve(&mut self, request: Request<'_>) -> Answer {
        match request {
            Request::Identify => {
                let stack = self.board.stack();
                Ok(Some(Reply::Identity { version: VERSION, board: B::NAME, stack }))
            }
            Request::Status => Ok(Some(Reply::Status(self.status()?))),
            Request::Devices => Ok(Some(Reply::Devices(Devices {
                radio: R::IS_PRESENT.then_some(self.transmitter.counters),
                unit: if self.sampler.is_fed() { "" } else { S::UNIT },
                sensor_error: self.sampler.error,
            }))),
            Request::Feed { number, input } => {
                self.running()?;
                let node = self.node.as_deref_mut().ok_or(Refusal::Request)?;
                self.sampler.feed::<I>(self.board.now(), (number, input), node)?;
                Ok(Some(Reply::Done))
            }
            Request::Estimate => self.send_estimate(),
            Request::Neighbours => {
                let (node, board) = self.running()?;
                let mut parts = 0;
                for neighbour in node.neighbours() {
                    console::reply(board.serial(), &Reply::Neighbour(neighbour));
                    parts += 1;
                }
                Ok(Some(Reply::End { parts }))
            }
            Request::Health => {
                let (node, board) = self.running()?;
                let mut parts = 0;
                for neighbour in node.neighbours().filter(|neighbour| neighbour.mismatch) {
                    console::reply(board.serial(), &Reply::Mismatch(neighbour.id));
                    parts += 1;
                }
                Ok(Some(Reply::Health { health: node.health(), parts }))
            }
            Request::Upload { offset, bytes } => {
                self.store.append(offset as usize, bytes)?;
                Ok(Some(Reply::Done))
            }
            Request::Provision { checksum } => self.end(checksum, Start::Trial { checksum }),
            // It waits for the host without end, which the watchdog of a radio board would not bear.
            Request::LockStep { .. } if R::IS_PRESENT => Err(Refusal::Request),
            Request::LockStep { checksum, boot } => {
                self.end(checksum, Start::LockStep { checksum, boot })
            }
            Request::Call(call) if matches!(self.mode, Mode::LockStep) => self.call(call),
            Request::Call(_) => Err(Refusal::Request),
        }
    }

    fn status(&mut self) -> Result<Status, Refusal> {
        let (reading, line_errors) = (self.sampler.reading, self.line_errors);
        let unsent = self.transmitter.unsent();
        let (node, _) = self.running()?;
        // The node counts a frame as it hands it over.
        let mut counters = node.counters();
        counters.sent = counters.sent.wrapping_sub(unsent);
        let (id, round, failure) = (node.settings().id, node.round(), node.failure());
        Ok(Status { id, round, reading, failure, line_errors, counters })
    }

    /// Makes way for the upload's node, if the upload is whole. Its start answers the request.
    fn end(&mut self, checksum: u32, next: Start) -> Answer {
        self.store.draft(checksum)?;
        self.next = Some(next);
        Ok(None)
    }

    fn running(&mut self) -> Result<(&mut NodeOf<'parts, I, B::Aes>, &mut B), Refusal> {
        if let Mode::Idle(refusal) = self.mode {
            return Err(refusal);
        }
        Ok((self.node.as_deref_mut().ok_or(Refusal::Request)?, self.board))
    }

    #[inline(never)]
    fn send_estimate(&mut self) -> Answer {
        let is_lock_step = matches!(self.mode, Mode::LockStep);
        let (node, board) = self.running()?;
        let mut estimate: Values<I> = Buffer::zeros(node.outputs()).map_err(ConfigError::from)?;
        if !is_lock_step {
            node.renew_permit(|| board.now());
        }
        node.estimate(&mut estimate);
        let mut parts = 0;
        for piece in estimate.chunks(PIECE / size_of::<f64>()) {
            let mut bytes = heapless::Vec::<u8, PIECE>::new();
            Packed::write(piece.iter().copied(), &mut bytes);
            console::reply(board.serial(), &Reply::Values(Packed::new(&bytes)));
            parts += 1;
        }
        Ok(Some(Reply::End { parts }))
    }

    fn call(&mut self, call: Call<'_>) -> Answer {
        let (node, board) = self.running()?;
        match call {
            Call::Receive(now, frame) => node.receive(now, frame),
            Call::ReceiveDamaged => node.receive_damaged(),
            Call::BeginSample(time) => node.begin_sample(time),
            // The node counts a reading that it refuses.
            Call::Observe(packed) => _ = node.observe(&unpack::<I>(packed)?),
            Call::SetTiming(timing) => node.set_timing(timing),
            Call::Window(now) => {
                let window = node.window(now);
                return Ok(Some(Reply::Window { from: window.start, until: window.end }));
            }
            Call::Poll(now) => {
                while let Some(frame) = node.poll(now) {
                    console::frame(board.serial(), frame, Framing::Whole);
                }
                return Ok(Some(waiting::<I>(node)));
            }
        }
        Ok(None)
    }
}

pub(crate) fn waiting<I: Image>(node: &NodeOf<'_, I, impl Aes128>) -> Reply<'static> {
    Reply::Waiting { deadline: node.deadline(), failure: node.failure() }
}

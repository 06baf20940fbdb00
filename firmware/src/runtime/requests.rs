//! The board's answers to the host.

use proxmesh_board::console::{Call, PIECE, Refusal, Reply, Request, Status, VERSION};
use proxmesh_board::store::Flash;
use proxmesh_math::{Buffer, Packed, Storage};
use proxmesh_node::ConfigError;

use super::{Life, Mode, Start};
use crate::board::Board;
use crate::console;
use crate::image::{Image, NodeOf};

/// The last reply to a request, if it gets one.
type Answer = Result<Option<Reply<'static>>, Refusal>;

impl<'parts, B: Board, F: Flash, I: Image> Life<'_, 'parts, B, F, I> {
    pub(super) fn serve(&mut self, request: Request<'_>) -> Answer {
        match request {
            Request::Identify => {
                let stack = (self.measure_stack)();
                Ok(Some(Reply::Identity { version: VERSION, board: B::NAME, stack }))
            }
            Request::Status => {
                let (reading, line_errors) = (self.reading, self.line_errors);
                let (node, _) = self.running()?;
                let (id, round) = (node.settings().id, node.round());
                let (failure, counters) = (node.failure(), node.counters());
                Ok(Some(Reply::Status(Status {
                    id,
                    round,
                    reading,
                    failure,
                    line_errors,
                    counters,
                })))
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
            Request::Upload { offset, bytes } => {
                self.store.append(offset as usize, bytes)?;
                Ok(Some(Reply::Done))
            }
            Request::Provision { checksum } => self.end(checksum, Start::Trial { checksum }),
            Request::LockStep { checksum, boot } => {
                self.end(checksum, Start::LockStep { checksum, boot })
            }
            Request::Call(call) if self.mode == Mode::LockStep => self.call(call),
            Request::Call(_) => Err(Refusal::Request),
        }
    }

    /// Makes way for the upload's node, if the upload is whole. Its start answers the request.
    fn end(&mut self, checksum: u32, next: Start) -> Answer {
        self.store.draft(checksum)?;
        self.next = Some(next);
        Ok(None)
    }

    fn running(&mut self) -> Result<(&mut NodeOf<'parts, I>, &mut B), Refusal> {
        if let Mode::Idle(refusal) = self.mode {
            return Err(refusal);
        }
        Ok((self.node.as_deref_mut().ok_or(Refusal::Request)?, self.board))
    }

    #[inline(never)]
    fn send_estimate(&mut self) -> Answer {
        let (node, board) = self.running()?;
        let mut estimate = values::<I>(node.outputs())?;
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
            Call::Observe(packed) => {
                let mut reading = values::<I>(packed.len())?;
                reading.iter_mut().zip(packed.iter()).for_each(|(place, value)| *place = value);
                // The node counts a reading that it refuses.
                let _ = node.observe(&reading);
            }
            Call::Poll(now) => {
                while let Some(frame) = node.poll(now) {
                    console::frame(board.serial(), frame);
                }
                return Ok(Some(waiting::<I>(node)));
            }
        }
        Ok(None)
    }
}

pub(super) fn waiting<I: Image>(node: &NodeOf<'_, I>) -> Reply<'static> {
    Reply::Waiting { deadline: node.deadline(), failure: node.failure() }
}

/// Room for a reading or an estimate.
fn values<I: Image>(len: usize) -> Result<<I::Storage as Storage>::Vector<f64>, ConfigError> {
    Ok(Buffer::zeros(len)?)
}

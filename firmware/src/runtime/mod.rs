//! The main loop. It drives the passive node from the board's clock, or from the host's.

mod requests;
mod start;

use embedded_io::{Read, ReadReady};
use proxmesh_board::console::{self as protocol, Kind, Refusal, Reply};
use proxmesh_board::store::{Flash, Store};
use proxmesh_node::{Micros, Node};
use proxmesh_wire::serial::Decoder;

pub use self::start::Runtime;
use self::start::Start;
use crate::board::Board;
use crate::console;
use crate::image::{Image, NodeOf};

/// Short enough for the watchdog, and for the timers' wrapping.
const LONGEST_SLEEP: Micros = 1_000_000;

/// Who supplies time, readings and frames.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// The board.
    FreeRunning { sample_period: Micros, next_sample: Micros },
    /// The simulator.
    LockStep,
    /// Nobody: there is no node, and the board waits to be provisioned.
    Idle(Refusal),
}

/// The board from one start of its node to the next.
struct Life<'a, 'parts, B, F, I: Image> {
    board: &'a mut B,
    store: &'a mut Store<F>,
    measure_stack: fn() -> protocol::Stack,
    mode: Mode,
    /// Present unless the mode is idle.
    node: Option<&'a mut NodeOf<'parts, I>>,
    reading: Option<f32>,
    line_errors: u32,
    /// Whether a board with a radio has had a frame by its serial port. It then sends on both.
    is_bridged: bool,
    /// Set by a request that ends this life.
    next: Option<Start>,
}

impl<B: Board, F: Flash, I: Image> Life<'_, '_, B, F, I> {
    /// Serves the line and the node, until another node is to be started.
    // Not inlined, so that its variables are not on the stack while a node is built.
    #[inline(never)]
    fn run<const LINE: usize>(&mut self, decoder: &mut Decoder<LINE>) -> Start {
        loop {
            self.board.feed_watchdog();
            // A bounded amount, so that a flood on the line cannot keep the node from its turn.
            for _ in 0..LINE {
                let Some(byte) = self.next_byte() else { break };
                if let Some(packet) = decoder.push(byte) {
                    self.take(packet.ok().and_then(protocol::split));
                }
                if let Some(next) = self.next {
                    return next;
                }
            }
            if self.mode != Mode::LockStep {
                if self.node.as_deref().is_some_and(Node::is_exhausted) {
                    return Start::Stored;
                }
                let deadline = self.work();
                let time = deadline.saturating_sub(self.board.now()).min(LONGEST_SLEEP);
                if time > 0 {
                    self.board.sleep(time as u32);
                }
            }
        }
    }

    /// In lock-step nothing happens but by the host's word, so this sleeps until it comes.
    fn next_byte(&mut self) -> Option<u8> {
        let (serial, mut byte) = (self.board.serial(), [0]);
        let wanted = self.mode == Mode::LockStep || serial.read_ready().ok()?;
        (wanted && serial.read(&mut byte).ok()? == 1).then_some(byte[0])
    }

    fn take(&mut self, packet: Option<(Kind, &[u8])>) {
        let answer = match packet {
            Some((Kind::Frame, bytes)) => return self.take_frame(bytes),
            // Another board's, on a shared wire.
            Some((Kind::Reply, _)) => return,
            Some((Kind::Request, bytes)) => {
                protocol::decode(bytes).ok_or(Refusal::Request).and_then(|asked| self.serve(asked))
            }
            // The simulator must learn of a lost call, or the results would differ in silence.
            None if self.mode == Mode::LockStep => Err(Refusal::Request),
            None => return self.take_damaged(),
        };
        if let Some(reply) = answer.unwrap_or_else(|refusal| Some(Reply::Refused(refusal))) {
            console::reply(self.board.serial(), &reply);
        }
    }

    fn take_damaged(&mut self) {
        self.line_errors = self.line_errors.wrapping_add(1);
        if !B::HAS_RADIO {
            self.node.iter_mut().for_each(|node| node.receive_damaged());
        }
    }

    fn take_frame(&mut self, bytes: &[u8]) {
        if self.mode != Mode::LockStep
            && let (Some(node), Some(frame)) = (&mut self.node, protocol::decode(bytes))
        {
            node.receive(self.board.now(), frame);
            self.is_bridged = B::HAS_RADIO;
        }
    }

    /// Does what is due by the board's clock, and returns when more will be.
    fn work(&mut self) -> Micros {
        let now = self.board.now();
        self.board.hear(|frame| match (&mut self.node, frame) {
            (Some(node), Some(frame)) => node.receive(now, frame),
            (Some(node), None) => node.receive_damaged(),
            (None, _) => (),
        });
        let (Some(node), Mode::FreeRunning { sample_period, next_sample }) =
            (&mut self.node, &mut self.mode)
        else {
            return Micros::MAX;
        };
        if now >= *next_sample {
            // Readings that came due during a stall are not made up.
            *next_sample = (*next_sample + *sample_period).max(now + *sample_period / 2);
            self.reading = self.board.temperature();
            node.begin_sample(now as f64 * 1e-6);
            match self.reading.map(|degrees| node.observe(&[degrees.into()])) {
                Some(Ok(())) => defmt::debug!("read {} °C", self.reading),
                Some(Err(error)) => defmt::warn!("reading refused: {}", error),
                None => defmt::warn!("the sensor does not answer"),
            }
        }
        while let Some(frame) = node.poll(now) {
            if B::HAS_RADIO {
                self.board.broadcast(frame);
            }
            if !B::HAS_RADIO || self.is_bridged {
                console::frame(self.board.serial(), frame);
            }
        }
        node.deadline().min(*next_sample)
    }
}

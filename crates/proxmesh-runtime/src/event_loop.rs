//! The main loop. It drives the passive node from the board's clock, or from the host's.

use core::ops::Range;

use embedded_io::{Read, ReadReady};
use proxmesh_board::console::{self as protocol, Kind, Refusal, Reply};
use proxmesh_board::fragment::Joiner;
use proxmesh_board::store::{Flash, Store};
use proxmesh_node::{Micros, Node};
use proxmesh_wire::serial::Decoder;

use crate::console::{self, Framing};
use crate::image::{Image, NodeOf};
use crate::indicator::Indicator;
use crate::sampler::Sampler;
use crate::start::Start;
use crate::transmitter::Transmitter;
use crate::{Board, Radio, Reception, Sensor};

/// Short enough for a watchdog, and for the timers' wrapping.
const LONGEST_SLEEP: Micros = 1_000_000;
/// Frames that are taken between two polls, so that a flood cannot keep the node from its turn.
const MOST_FRAMES: usize = 16;

/// Who supplies time, readings and frames.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    /// The board.
    FreeRunning,
    /// The simulator.
    LockStep,
    /// Nobody: there is no node, and the board waits to be provisioned.
    Idle(Refusal),
}

/// Collects packets of up to `LINE` bytes from the serial port.
#[derive(Default)]
pub(crate) struct Inbox<const LINE: usize> {
    decoder: Decoder<LINE>,
    joiner: Joiner,
}

/// The node's next window. It is kept, since finding it takes a pass over all neighbours' turns.
#[derive(Default)]
pub(crate) struct KnownWindow {
    span: Range<Micros>,
    /// When it ends or the node is next polled. 0 once the node has been given a frame.
    valid_until: Micros,
}

/// The board from one start of its node to the next.
pub(crate) struct EventLoop<'a, 'parts, B: Board, F, R, S, I: Image> {
    pub(crate) board: &'a mut B,
    pub(crate) store: &'a mut Store<F>,
    pub(crate) radio: &'a mut R,
    pub(crate) sensor: &'a mut S,
    pub(crate) mode: Mode,
    /// Present unless the mode is idle.
    pub(crate) node: Option<&'a mut NodeOf<'parts, I, B::Aes>>,
    pub(crate) sampler: Sampler,
    pub(crate) transmitter: Transmitter,
    pub(crate) indicator: Indicator,
    pub(crate) window: KnownWindow,
    /// The latest time that the node was given. Its time must not go back.
    pub(crate) node_time: Micros,
    pub(crate) line_errors: u32,
    /// How frames go on the serial port, if they do: always with no radio, and with one as soon as
    /// a frame has come that way.
    pub(crate) bridge: Option<Framing>,
    /// Set by a request that ends this loop.
    pub(crate) next: Option<Start>,
}

impl<B: Board, F: Flash, R: Radio, S: Sensor, I: Image> EventLoop<'_, '_, B, F, R, S, I> {
    /// Serves the line and the node, until another node is to be started.
    // Not inlined, so that its variables are not on the stack while a node is built.
    #[inline(never)]
    pub(crate) fn run<const LINE: usize>(&mut self, inbox: &mut Inbox<LINE>) -> Start {
        let may_sleep = self.node.as_deref().is_some_and(|node| node.settings().low_power);
        self.board
            .let_serial_rest(may_sleep && R::IS_PRESENT && matches!(self.mode, Mode::FreeRunning));
        self.board.light(matches!(self.mode, Mode::Idle(_)));
        self.radio.listen(matches!(self.mode, Mode::FreeRunning));
        loop {
            self.board.feed_watchdog();
            // A bounded amount, so that a flood on the line cannot keep the node from its turn.
            for _ in 0..LINE {
                let Some(byte) = self.next_byte() else { break };
                if let Some(packet) = inbox.decoder.push(byte) {
                    self.take_packet(packet.ok(), &mut inbox.joiner);
                }
                if let Some(next) = self.next {
                    return next;
                }
            }
            if !matches!(self.mode, Mode::LockStep) {
                if self.node.as_deref().is_some_and(Node::is_exhausted) {
                    return Start::Stored;
                }
                let (deadline, now) = (self.work(), self.board.now());
                if deadline > now {
                    self.board.sleep_until(deadline.min(now + LONGEST_SLEEP));
                }
            }
        }
    }

    /// In lock-step nothing happens but by the host's word, so this sleeps until it comes.
    fn next_byte(&mut self) -> Option<u8> {
        let (serial, mut byte) = (self.board.serial(), [0]);
        let wanted = matches!(self.mode, Mode::LockStep) || serial.read_ready().ok()?;
        (wanted && serial.read(&mut byte).ok()? == 1).then_some(byte[0])
    }

    /// `None` stands for a damaged packet.
    fn take_packet(&mut self, packet: Option<&[u8]>, joiner: &mut Joiner) {
        let framing = match packet.and_then(protocol::split) {
            Some((Kind::Fragment, _)) => Framing::Fragments,
            _ => Framing::Whole,
        };
        let whole = match packet.map(|packet| joiner.push(packet)) {
            Some(Ok(None)) => return,
            Some(Ok(whole)) => whole,
            None | Some(Err(_)) => None,
        };
        let answer = match whole.and_then(protocol::split) {
            Some((Kind::Frame, bytes)) => return self.take_frame(bytes, framing),
            // Another board's, on a shared wire.
            Some((Kind::Reply, _)) => return,
            Some((Kind::Request, bytes)) => {
                protocol::decode(bytes).ok_or(Refusal::Request).and_then(|asked| self.serve(asked))
            }
            // The simulator must learn of a lost call, or the results would differ in silence.
            _ if matches!(self.mode, Mode::LockStep) => Err(Refusal::Request),
            _ => return self.take_damaged(),
        };
        if let Some(reply) = answer.unwrap_or_else(|refusal| Some(Reply::Refused(refusal))) {
            console::reply(self.board.serial(), &reply);
        }
    }

    fn take_damaged(&mut self) {
        self.line_errors = self.line_errors.wrapping_add(1);
        if !R::IS_PRESENT {
            self.node.iter_mut().for_each(|node| node.receive_damaged());
        }
    }

    fn take_frame(&mut self, bytes: &[u8], framing: Framing) {
        if !matches!(self.mode, Mode::LockStep)
            && let (Some(node), Some(frame)) = (&mut self.node, protocol::decode(bytes))
        {
            self.node_time = self.board.now();
            node.receive(self.node_time, frame);
            self.window.valid_until = 0;
            self.bridge = Some(framing);
        }
    }

    /// Does what is due by the board's clock, and returns when more will be.
    fn work(&mut self) -> Micros {
        let Self { board, radio, node: Some(node), node_time, sampler, transmitter, .. } = self
        else {
            // What was heard before the node stopped would keep the board from sleeping.
            while self.radio.receive(|_| ()) {}
            return Micros::MAX;
        };
        sampler.work::<I>(board.now(), self.sensor, node);
        loop {
            transmitter.work(*board, *radio);
            let mut hear = |Reception { time, frame }: Reception<'_>| {
                *node_time = time.max(*node_time);
                self.window.valid_until = 0;
                match frame {
                    Some(frame) => node.receive(*node_time, frame),
                    None => node.receive_damaged(),
                }
            };
            (0..MOST_FRAMES).all(|_| radio.receive(&mut hear));
            if let Some(retry) = transmitter.deadline() {
                // Whatever keeps the channel busy may be a neighbour.
                radio.listen(true);
                return retry;
            }
            *node_time = board.now();
            let Some(frame) = node.poll(*node_time) else { break };
            if R::IS_PRESENT {
                transmitter.push(frame);
            }
            if let Some(framing) = self.bridge {
                console::frame(board.serial(), frame, framing);
            }
        }
        let (now, wake_up) = (*node_time, Micros::from(R::WAKE_UP));
        let deadline = node.deadline();
        if now >= self.window.valid_until {
            let span = node.window(now);
            self.window = KnownWindow { valid_until: span.end.min(deadline), span };
        }
        let window = &self.window.span;
        let is_open = window.start <= now + wake_up;
        radio.listen(is_open);
        let switch = if is_open { window.end } else { window.start - wake_up };
        let flash = self.indicator.work(now, *board, || (node.health(), node.neighbours()));
        deadline.min(sampler.deadline()).min(switch).min(flash)
    }
}

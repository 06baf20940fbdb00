//! The host's end of a board's serial console.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use proxmesh_board::console::{self, Kind, LINE, PIECE, Refusal, Reply, Request, Stack, Status};
use proxmesh_board::store;
use proxmesh_node::Neighbour;
use proxmesh_wire::WireError;
use proxmesh_wire::serial::{self, Decoder};

use crate::heap::encode;

/// Packets that may wait: more than the longest answer. Later ones are dropped, since a board with
/// no radio keeps sending its frames while nobody asks.
const BACKLOG: usize = 4096;

/// Why an exchange with a board failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// No last reply came in time.
    #[error("the board does not answer")]
    Silent,
    /// The port is gone, or the emulator has ended.
    #[error("the line to the board has closed")]
    Closed,
    /// The board was reset in the middle of the exchange.
    #[error("the board has restarted")]
    Restarted,
    /// A packet was damaged, or was not one that the request gets.
    #[error("the board's answer is garbled")]
    Garbled,
    /// The board speaks another version of the console's messages.
    #[error(
        "the firmware has console version {0} and this program has {ours}: flash it again",
        ours = console::VERSION
    )]
    Version(u8),
    /// The board said no.
    #[error(transparent)]
    Refused(Refusal),
}

/// What a board says it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Its name, such as `microbit`.
    pub board: String,
    /// How deep its stack has been.
    pub stack: Stack,
}

/// One packet from a board.
pub(super) enum Heard<'a> {
    Frame(&'a [u8]),
    Reply(Reply<'a>),
}

/// Asks a board, and waits for its answers.
pub struct Console {
    writer: Box<dyn Write + Send>,
    packets: Receiver<Result<Vec<u8>, WireError>>,
    patience: Duration,
    /// The reading thread ends once this is dropped.
    _in_use: Arc<()>,
}

impl Console {
    /// The console on a line, on which an answer may take as long as `patience`.
    pub fn new(
        reader: impl Read + Send + 'static,
        writer: impl Write + Send + 'static,
        patience: Duration,
    ) -> Self {
        let ((sender, packets), in_use) = (mpsc::sync_channel(BACKLOG), Arc::new(()));
        let wanted = Arc::downgrade(&in_use);
        thread::spawn(move || read_packets(reader, &sender, &wanted));
        Self { writer: Box::new(writer), packets, patience, _in_use: in_use }
    }

    /// Waits for the greeting that follows a reset.
    pub fn await_start(&mut self) -> Result<(), Fault> {
        match self.listen(|_| Ok(None::<()>)) {
            Err(Fault::Restarted) => Ok(()),
            other => other,
        }
    }

    /// Forgets what has arrived so far, such as the late answer to a request that failed.
    pub fn discard_input(&mut self) {
        self.packets.try_iter().for_each(drop);
    }

    /// What the board is, if it speaks this version.
    pub fn identify(&mut self) -> Result<Identity, Fault> {
        self.ask(&Request::Identify, |reply| match reply {
            Reply::Identity { version: console::VERSION, board, stack } => {
                Ok(Some(Identity { board: board.escape_debug().to_string(), stack }))
            }
            Reply::Identity { version, .. } => Err(Fault::Version(version)),
            _ => Ok(None),
        })
    }

    /// How its node is doing.
    pub fn status(&mut self) -> Result<Status, Fault> {
        self.ask(&Request::Status, |reply| match reply {
            Reply::Status(status) => Ok(Some(status)),
            _ => Err(Fault::Garbled),
        })
    }

    /// Its node's estimate, in the user's units.
    pub fn estimate(&mut self) -> Result<Vec<f64>, Fault> {
        let mut estimate = Vec::new();
        self.until_done(&Request::Estimate, |reply| match reply {
            Reply::Values(values) => {
                estimate.extend(values.iter());
                Some(())
            }
            _ => None,
        })?;
        Ok(estimate)
    }

    /// Its node's neighbours.
    pub fn neighbours(&mut self) -> Result<Vec<Neighbour>, Fault> {
        let mut neighbours = Vec::new();
        self.until_done(&Request::Neighbours, |reply| match reply {
            Reply::Neighbour(neighbour) => {
                neighbours.push(neighbour);
                Some(())
            }
            _ => None,
        })?;
        Ok(neighbours)
    }

    /// Stores an encoded [`Installation`](proxmesh_board::Installation), and starts its node.
    pub fn provision(&mut self, record: &[u8]) -> Result<(), Fault> {
        let checksum = self.upload(record)?;
        self.until_done(&Request::Provision { checksum }, |_| None)
    }

    /// Sends a record, and returns its checksum.
    pub(super) fn upload(&mut self, record: &[u8]) -> Result<u32, Fault> {
        for (offset, bytes) in (0..).step_by(PIECE).zip(record.chunks(PIECE)) {
            self.until_done(&Request::Upload { offset, bytes }, |_| None)?;
        }
        Ok(store::checksum(record))
    }

    /// Sends a request, and waits for nothing.
    pub(super) fn send(&mut self, request: &Request<'_>) -> Result<(), Fault> {
        let packet = encode(&(Kind::Request, request));
        let mut line = vec![0; serial::encoded_size(packet.len())];
        let line = serial::encode(&packet, &mut line).expect("the line has the encoded size");
        self.writer.write_all(line).map_err(|_| Fault::Closed)
    }

    /// Hands each packet to `take` until that has an answer. A refusal or a restart ends the wait.
    pub(super) fn listen<A>(
        &mut self,
        mut take: impl FnMut(Heard<'_>) -> Result<Option<A>, Fault>,
    ) -> Result<A, Fault> {
        let deadline = Instant::now() + self.patience;
        loop {
            let left = deadline.checked_duration_since(Instant::now()).ok_or(Fault::Silent)?;
            let packet = self.packets.recv_timeout(left).map_err(|error| match error {
                RecvTimeoutError::Timeout => Fault::Silent,
                RecvTimeoutError::Disconnected => Fault::Closed,
            })?;
            let heard = match packet.as_deref().ok().and_then(console::split) {
                Some((Kind::Frame, bytes)) => console::decode(bytes).map(Heard::Frame),
                Some((Kind::Reply, bytes)) => console::decode(bytes).map(Heard::Reply),
                // A line that echoes.
                Some((Kind::Request, _)) => continue,
                None => None,
            };
            match heard.ok_or(Fault::Garbled)? {
                Heard::Reply(Reply::Started) => return Err(Fault::Restarted),
                Heard::Reply(Reply::Refused(refusal)) => return Err(Fault::Refused(refusal)),
                heard => {
                    if let Some(answer) = take(heard)? {
                        return Ok(answer);
                    }
                }
            }
        }
    }

    fn ask<A>(
        &mut self,
        request: &Request<'_>,
        mut take: impl FnMut(Reply<'_>) -> Result<Option<A>, Fault>,
    ) -> Result<A, Fault> {
        self.send(request)?;
        self.listen(|heard| match heard {
            Heard::Reply(reply) => take(reply),
            // A board with no radio sends its frames here.
            Heard::Frame(_) => Ok(None),
        })
    }

    /// `part` takes each reply before the last, and returns `None` for one that does not belong.
    fn until_done(
        &mut self,
        request: &Request<'_>,
        mut part: impl FnMut(Reply<'_>) -> Option<()>,
    ) -> Result<(), Fault> {
        self.ask(request, |reply| match reply {
            Reply::Done => Ok(Some(())),
            reply => part(reply).map(|()| None).ok_or(Fault::Garbled),
        })
    }
}

fn read_packets(
    mut reader: impl Read,
    packets: &SyncSender<Result<Vec<u8>, WireError>>,
    wanted: &Weak<()>,
) -> io::Result<()> {
    let (mut decoder, mut bytes) = (Decoder::<LINE>::new(), [0; 512]);
    while wanted.strong_count() > 0 {
        let count = match reader.read(&mut bytes) {
            Ok(0) => break,
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => 0,
            result => result?,
        };
        for &byte in &bytes[..count] {
            if let Some(packet) = decoder.push(byte) {
                _ = packets.try_send(packet.map(<[u8]>::to_vec));
            }
        }
    }
    Ok(())
}

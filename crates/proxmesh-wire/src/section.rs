//! What follows the header: sections, up to the end of the frame.

use serde::{Deserialize, Serialize};

use crate::beacon::Beacon;
use crate::fragment::SHORT;
use crate::secure::Echo;
use crate::turn::Turn;
use crate::{Clock, Fingerprint, Fragments, NodeId, Probe, Status, WireError};

/// One section of a frame. Its first byte is its place in this list, so a new one goes before `Status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Section<'a> {
    /// Pieces of a method's messages. Version 2 also has a short form of it.
    #[serde(borrow)]
    Values(Fragments<'a>),
    /// When the frame was sent, for methods whose neighbours keep their rounds in step.
    Clock(Clock),
    /// A step of the handshake between secure nodes.
    Echo(Echo),
    /// The state of a node that finds its own neighbours.
    Beacon(Beacon<'a>),
    /// What the sender has to have in common with its neighbours.
    Fingerprint(Fingerprint),
    /// A projection of the sender's point.
    Probe(Probe),
    /// What is unusual about a sleeping node's turn.
    Turn(Turn),
    /// The network's progress. It has no type byte of its own, which saves a byte in every frame.
    #[serde(skip)]
    Status(Status),
}

impl<'a> Section<'a> {
    /// Its fragments, if it is a section of values.
    #[inline]
    pub fn values(self) -> Option<Fragments<'a>> {
        if let Self::Values(fragments) = self { Some(fragments) } else { None }
    }
}

/// A frame's sections, in order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sections<'a>(&'a [u8]);

impl<'a> Iterator for Sections<'a> {
    type Item = Section<'a>;

    #[inline]
    fn next(&mut self) -> Option<Section<'a>> {
        let (section, rest) = match *self.0.first()? {
            SHORT.. => {
                let (fragments, rest) = Fragments::take_short(self.0)?;
                (Section::Values(fragments), rest)
            }
            Status::MARK.. => {
                let (&bytes, rest) = self.0.split_first_chunk()?;
                (Section::Status(Status::from_bytes(bytes)), rest)
            }
            _ => postcard::take_from_bytes(self.0).ok()?,
        };
        self.0 = rest;
        Some(section)
    }
}

/// The sections of a frame, all of them checked. It is the same for every receiver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Body<'a> {
    /// The sender's clock.
    pub clock: Option<Clock>,
    /// The sender's beacon.
    pub beacon: Option<Beacon<'a>>,
    /// The sender's fingerprint.
    pub fingerprint: Option<Fingerprint>,
    /// The sender's probe.
    pub probe: Option<Probe>,
    /// What is unusual about a sleeping sender's turn.
    pub turn: Option<Turn>,
    /// The network's progress, as the sender knows it.
    pub status: Option<Status>,
    /// The first section of values. Most frames have no other.
    pub values: Fragments<'a>,
    /// The sections after that one.
    pub after_values: Sections<'a>,
    /// Whether any of those holds values.
    pub has_more_values: bool,
    has_echoes: bool,
    all: Sections<'a>,
}

impl<'a> Body<'a> {
    /// Checks the bytes after a header. One fault anywhere refuses them all.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, WireError> {
        let mut rest = Sections(bytes);
        let mut body = Self { all: rest, ..Self::default() };
        while !rest.0.is_empty() {
            match rest.next().ok_or(WireError::Malformed)? {
                Section::Values(fragments) => {
                    fragments.check()?;
                    if body.values.bytes.is_empty() {
                        (body.values, body.after_values) = (fragments, rest);
                    } else {
                        body.has_more_values = true;
                    }
                }
                Section::Clock(clock) => body.clock = Some(clock),
                Section::Echo(_) => body.has_echoes = true,
                Section::Beacon(beacon) => {
                    beacon.entries.check()?;
                    body.beacon = Some(beacon);
                }
                Section::Fingerprint(fingerprint) => body.fingerprint = Some(fingerprint),
                Section::Probe(probe) if probe.value().is_finite() => body.probe = Some(probe),
                Section::Probe(_) => return Err(WireError::NonFinite),
                Section::Turn(turn) => body.turn = Some(turn),
                Section::Status(status) => body.status = Some(status),
            }
        }
        Ok(body)
    }

    /// The echo for the node `id`, if there is one.
    #[inline]
    pub fn echo_for(&self, id: NodeId) -> Option<Echo> {
        self.has_echoes.then_some(self.all)?.find_map(|section| match section {
            Section::Echo(echo) if echo.to == id => Some(echo),
            _ => None,
        })
    }
}

impl<'a> IntoIterator for Body<'a> {
    type Item = Section<'a>;
    type IntoIter = Sections<'a>;

    fn into_iter(self) -> Sections<'a> {
        self.all
    }
}

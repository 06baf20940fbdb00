//! How `auto` spends a frame: on how many neighbours, and in how many bits.

use proxmesh_methods::CostFacts;
use proxmesh_wire::secure::OVERHEAD;
use proxmesh_wire::{
    Fingerprint, Format, Frame, FrameBuilder, FrameVersion, Header, NodeId, Outgoing, Section,
    Status,
};

/// More neighbours than this cost memory and gain little.
pub(super) const MOST_NEIGHBOURS: usize = 8;
/// With fewer the network mixes poorly, so neighbours take turns instead.
const FEWEST_NEIGHBOURS: usize = 4;

/// What there is to send, and what the scenario has fixed.
pub(super) struct FrameLoad<'a> {
    pub(super) cost: &'a CostFacts,
    /// Whether the job asks for one frame per round.
    pub(super) one_frame: bool,
    /// The format that loses nothing.
    pub(super) exact: Format,
    pub(super) given: Option<Format>,
    pub(super) largest_id: NodeId,
    /// The most links that any node could use.
    pub(super) most_links: usize,
    pub(super) version: FrameVersion,
    pub(super) secure: bool,
}

/// How a frame is spent.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub format: Format,
    pub one_frame: bool,
    /// How many links a node gets, unless the scenario says.
    pub neighbours: usize,
}

/// How far a format may round a value, as a share of the largest one in its message.
pub(super) fn rounding(format: Format) -> f64 {
    match format {
        Format::F64 => f64::EPSILON,
        Format::F32 => f32::EPSILON.into(),
        Format::I16 => 1.0 / f64::from(i16::MAX),
        Format::I8 => 1.0 / f64::from(i8::MAX),
    }
}

impl FrameLoad<'_> {
    pub(super) fn pack(&self) -> Packing {
        let formats =
            self.given.map_or(vec![self.exact, Format::F32, Format::I16], |given| vec![given]);
        // A moving answer needs every neighbour in every round more than it needs the last digits.
        let wanted = if self.cost.online { self.most_links.clamp(1, MOST_NEIGHBOURS) } else { 1 };
        let ample = formats.iter().find(|&&format| self.per_frame(format) >= wanted);
        let fitting = ample
            .or(formats.last())
            .filter(|&&format| self.one_frame && self.per_frame(format) > 0);
        match fitting {
            Some(&format) => {
                let neighbours = self.per_frame(format).clamp(FEWEST_NEIGHBOURS, MOST_NEIGHBOURS);
                Packing { format, one_frame: true, neighbours }
            }
            None => Packing { format: formats[0], one_frame: false, neighbours: MOST_NEIGHBOURS },
        }
    }

    /// How many neighbours' messages fit in one frame.
    fn per_frame(&self, format: Format) -> usize {
        let (mut frame, values) = (Frame::new(), vec![0.0; self.cost.dimension.max(1)]);
        let header = Header { version: self.version, sender: self.largest_id, ..Header::default() };
        let reserved = if self.secure { OVERHEAD } else { 0 };
        let mut builder = FrameBuilder::new(&mut frame, header, reserved);
        if self.version != FrameVersion::V1 {
            builder.section(&Section::Status(Status::default()));
            if !self.secure {
                builder.section(&Section::Fingerprint(Fingerprint::NONE));
            }
        }
        let message =
            Outgoing { to: Some(self.largest_id), tag: 0, offset: 0, format, values: &values };
        (0..).take_while(|_| builder.values(message) == Ok(values.len())).count()
    }
}

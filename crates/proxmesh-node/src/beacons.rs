//! The spanning tree as beacons tell of it.

use proxmesh_methods::Link;
use proxmesh_methods::tree::{Label, Place, Router, SpanningTree};
use proxmesh_wire::beacon::{self, Beacon, Entries, Entry, Role};
use proxmesh_wire::{FrameBuilder, Section};

/// The most unheard neighbours that a beacon for planned links names.
const MOST_UNHEARD: usize = 6;

/// Where the sender of a beacon is.
pub(crate) fn place_in(beacon: &Beacon<'_>) -> Place {
    let beacon::Label { generation, root } = beacon.label;
    Place { label: Label { generation, root }, hops: beacon.hops }
}

/// The beacon of a node in this tree.
pub(crate) fn beacon_of<'a>(tree: &SpanningTree, entries: Entries<'a>) -> Beacon<'a> {
    let Label { generation, root } = tree.label;
    let label = beacon::Label { generation, root };
    Beacon { label, hops: tree.hops, settled: tree.is_settled(), entries }
}

/// Adds a beacon for planned links to `frame`, and says whether it fitted.
///
/// It names the parent, and with quality 0 the neighbours that this node does not hear, so that
/// none of them sends its sums here.
pub(crate) fn announce(router: &Router, frame: &mut FrameBuilder<'_>, links: &[Link]) -> bool {
    let parent = router.tree().parent.and_then(|slot| links.get(slot));
    let unheard = links.iter().filter(|link| router.is_warm() && !link.is_live());
    let entries = (parent.map(|link| (link.peer, Role::Parent, Entry::PERFECT)).into_iter())
        .chain(unheard.take(MOST_UNHEARD).map(|link| (link.peer, Role::Member, 0)));
    let (mut bytes, mut len) = ([0; (MOST_UNHEARD + 1) * Entry::MAX_SIZE], 0);
    for (id, role, quality) in entries {
        len += Entry { id, role, quality }.write(&mut bytes[len..]).unwrap_or(0);
    }
    frame.section(&Section::Beacon(beacon_of(router.tree(), Entries(&bytes[..len]))))
}

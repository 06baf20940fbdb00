//! A good parent, and turns in the tree's order.
//!
//! The tree is the one that discovery keeps, with the same labels and beacons. Here a beacon's `hops`
//! is the length of a path. Within one label a node's length never rises, and its parent's is
//! shorter, so a change of parent cannot close a loop (the feasibility condition of RFC 8966, 2.4).

use proxmesh_math::random;
use rand_core::Rng;

use super::contract::{Delivery, PERFECT_LINK, Sweep, link_length};
use super::spanning::{Place, SpanningTree};
use crate::Link;

/// With planned links, the beacons that follow a change, one per round.
const HURRIED_BEACONS: u8 = 6;
/// The rounds between later ones, which ride with values. After twice as many one goes alone.
const CALM: u8 = 20;
/// After this many rounds, a planned neighbour that has not been heard counts as unheard.
const WARM_UP: u8 = 64;

/// A neighbour that is nearer to the root.
#[derive(Clone, Copy)]
struct Upstream {
    slot: usize,
    distance: u32,
}

impl Upstream {
    fn path_length(self, delivery: Delivery<'_>) -> u32 {
        self.distance.saturating_add(link_length(delivery(self.slot)))
    }
}

/// One node's choice of a parent, and the timing of its turns and beacons.
pub struct Router {
    tree: SpanningTree,
    /// The id of the node that is the root whenever it can be.
    root: u32,
    /// The length of path that values climb or descend within one round.
    span: u32,
    parent_distance: u32,
    /// The best neighbour that could stand in for the parent.
    spare: Option<Upstream>,
    /// What the round's next turn is.
    sweep: Sweep,
    /// How far into the round its second turn comes.
    down_offset: u32,
    /// Rounds since the node started, and since its last beacon.
    age: u8,
    pause: u8,
    /// How many beacons are still hurried.
    hurried: u8,
}

impl Router {
    pub(super) fn new(root: u32, span: u32) -> Self {
        Self {
            tree: SpanningTree::new(root),
            root,
            span,
            parent_distance: 0,
            spare: None,
            sweep: Sweep::Both,
            down_offset: 0,
            age: 0,
            pause: 1,
            hurried: HURRIED_BEACONS,
        }
    }

    /// Tells the router which node it serves, before any other call.
    pub fn start(&mut self, id: u32) {
        self.tree = SpanningTree::new(id);
        if id == self.root {
            self.tree.start_anew();
        }
    }

    /// The node's part of the tree.
    pub fn tree(&self) -> &SpanningTree {
        &self.tree
    }

    /// Takes in the newest place of the neighbour in `slot`, and whether this node is heard there.
    pub fn hear(&mut self, slot: usize, place: Place, is_heard: bool, delivery: Delivery<'_>) {
        let offer = Upstream { slot, distance: place.hops };
        if place.label.beats(self.tree.label) && is_heard {
            self.tree.join(place.label, slot, offer.path_length(delivery));
            (self.parent_distance, self.spare) = (offer.distance, None);
            self.hurried = HURRIED_BEACONS;
        } else if place.label != self.tree.label || place.hops >= self.tree.hops || !is_heard {
            self.lose(slot);
            let could_gain = || place.hops > self.path_through(slot, delivery);
            if is_heard && (place.label != self.tree.label || could_gain()) {
                self.hurried = self.hurried.max(1);
            }
        } else if let Some(parent) = self.parent() {
            self.consider(offer, parent, delivery);
        }
    }

    /// The distance at which the neighbour in `slot` would clearly do better with this node as its parent.
    fn path_through(&self, slot: usize, delivery: Delivery<'_>) -> u32 {
        self.tree.hops.saturating_add(link_length(delivery(slot)) * 3 / 2)
    }

    fn parent(&self) -> Option<Upstream> {
        self.tree.parent.map(|slot| Upstream { slot, distance: self.parent_distance })
    }

    /// A change of parent disturbs the sums, so the new path has to be clearly shorter, and more so
    /// once the links have been measured for long.
    fn consider(&mut self, offer: Upstream, parent: Upstream, delivery: Delivery<'_>) {
        let length = offer.path_length(delivery);
        let margin = link_length(delivery(parent.slot)) / if self.age < u8::MAX { 4 } else { 2 };
        if offer.slot != parent.slot {
            if length.saturating_add(margin) >= parent.path_length(delivery) {
                let is_better =
                    |it: Upstream| it.slot != offer.slot && it.path_length(delivery) < length;
                self.spare = self.spare.filter(|&spare| is_better(spare)).or(Some(offer));
                return;
            }
            (self.spare, self.hurried) = (Some(parent), HURRIED_BEACONS);
        }
        if length.saturating_add(PERFECT_LINK / 2) < self.tree.hops {
            self.hurried = HURRIED_BEACONS;
        }
        (self.tree.parent, self.parent_distance) = (Some(offer.slot), offer.distance);
        self.tree.hops = self.tree.hops.min(length);
    }

    /// The link in `slot` does not lead to the root.
    pub fn lose(&mut self, slot: usize) {
        self.spare.take_if(|spare| spare.slot == slot);
        if self.tree.parent != Some(slot) {
            return;
        }
        match self.spare.take().filter(|spare| spare.distance < self.tree.hops) {
            Some(spare) => {
                (self.tree.parent, self.parent_distance) = (Some(spare.slot), spare.distance)
            }
            None => self.tree.start_anew(),
        }
        self.hurried = HURRIED_BEACONS;
    }

    /// A round has passed.
    pub fn tick(&mut self, links: &[Link]) {
        (self.age, self.pause) = (self.age.saturating_add(1), self.pause.saturating_add(1));
        self.tree.tick();
        for slot in [self.spare.map(|spare| spare.slot), self.tree.parent].into_iter().flatten() {
            if !links.get(slot).is_some_and(Link::is_live) {
                self.lose(slot);
            }
        }
        // The node that lost its parent may be at the rim, from where paths are twice as long.
        if self.tree.id == self.root && self.tree.parent.is_some() && self.tree.is_settled() {
            self.tree.start_anew();
            (self.spare, self.hurried) = (None, HURRIED_BEACONS);
        }
    }

    /// Plans a round of two turns, and returns how far into it the first comes.
    ///
    /// In the first half of a round the farthest nodes speak first, and in the second half the
    /// nearest. Each speaks at a random place in the far half of its link to the parent, so siblings
    /// seldom collide. Paths that are longer than the span wrap around, and take another round.
    pub fn order_turns(&mut self, period: u32, rng: &mut dyn Rng) -> u32 {
        const STEPS: u64 = 256;
        let link = match self.tree.parent {
            Some(_) => self.tree.hops.saturating_sub(self.parent_distance).min(self.span),
            None => 0,
        };
        let back = random::below(rng, link.saturating_mul(STEPS as u32 / 2));
        let span = STEPS * u64::from(self.span.clamp(1, 1 << 20));
        let place = (STEPS * u64::from(self.tree.hops) - u64::from(back)) % span;
        let (middle, half) = (period / 2, u64::from(period / 16 * 7));
        let apart = 1 + (half * place / span) as u32;
        (self.sweep, self.down_offset) = (Sweep::Up, middle + apart);
        middle - apart
    }

    /// The sweep of the turn that has come, and how far into the round another follows, if one does.
    pub fn take_turn(&mut self) -> (Sweep, Option<u32>) {
        let is_first = self.sweep == Sweep::Up;
        let next = if is_first { Sweep::Down } else { Sweep::Both };
        (core::mem::replace(&mut self.sweep, next), is_first.then_some(self.down_offset))
    }

    /// Whether the node's place has changed since this was last asked. Discovery then sends the beacon.
    pub fn take_change(&mut self) -> bool {
        core::mem::take(&mut self.hurried) == HURRIED_BEACONS
    }

    /// With planned links, whether a beacon has to go out now, even in a frame of its own.
    ///
    /// It waits for the way down, on which a new label or a shorter path spreads within the round.
    pub fn is_urgent(&self) -> bool {
        self.sweep != Sweep::Down && (self.pause >= 2 * CALM || self.pause > 0 && self.hurried > 0)
    }

    /// With planned links, whether the next frame should carry a beacon.
    pub fn is_due(&self) -> bool {
        self.pause >= CALM || self.is_urgent()
    }

    /// Whether the node has run for long enough to have heard every neighbour that it can.
    pub fn is_warm(&self) -> bool {
        self.age > WARM_UP
    }

    /// A frame with a beacon has gone out.
    pub fn announced(&mut self) {
        (self.pause, self.hurried) = (0, self.hurried.saturating_sub(1));
    }
}

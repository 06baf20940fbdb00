//! Allowances: a shared upper limit that holds at every moment, and not only in the end.
//!
//! Time is cut into leases. Each node brings an equal share of the limit to each lease, and trades
//! it with its neighbours while the lease before runs. `ledger` keeps the sum within the limit,
//! `market` decides who gets what, and `docs/live-charging.md` states what both assume.

mod bids;
mod ledger;
mod market;
mod note;
mod timeline;
mod tree;

use core::marker::PhantomData;

use proxmesh_math::consumer::Consumer;
use proxmesh_math::solve::SolveError;
use proxmesh_math::{BuildError, Cost, Real, Recipe, Storage, random};
use rand_core::Rng;
use serde::{Deserialize, Serialize};

use self::ledger::{Ledger, Trade};
use self::market::Market;
use self::note::{Echo, Gift, Note};
use self::timeline::{Bound, Drift, Micros};
use self::tree::{Peer, Place, Tree};
use crate::{BuildMethod, Context, Message, Method, Part, Recipient};

/// The tags of the two messages.
const NOTE: u32 = 0;
const BIDS: u32 = 1;

/// Names and stamps are drawn below 2 to this power.
const RANDOM_BITS: u32 = 47;
/// No timeline gets this far, in milliseconds: 35,000 years. It keeps all sums of times in range.
const END_OF_TIME: u64 = 1 << 50;
/// A neighbour on the same timeline gets an echo in one of this many rounds.
const ECHO_ROUNDS: u32 = 4;

/// What all nodes under one limit are told. They must all be told the same.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllowanceParameters {
    /// On the sum of what the nodes draw.
    pub limit: f64,
    /// The most nodes that ever run, up to 100,000. Each brings that part of the limit.
    pub nodes: u32,
    /// The length of a lease: from 10 ms to a day.
    pub lease_ms: u32,
    /// The most that any node's clock is fast or slow, in parts per million: up to 200,000.
    pub clock_ppm: u32,
}

impl AllowanceParameters {
    /// The code of this method's recipe. No scenario names it, so it is not in the catalogue.
    pub const CODE: u8 = 128;

    /// For clocks within 500 ppm, as a calibrated RC oscillator is.
    pub const fn new(limit: f64, nodes: u32, lease_ms: u32) -> Self {
        Self { limit, nodes, lease_ms, clock_ppm: 500 }
    }
}

/// The method that shares a limit among the nodes' [consumers](Consumer).
///
/// The permits that are in force never add up to more than the limit, whatever frames are lost, late
/// or repeated, and whichever nodes are cut off or restarted. That assumes clocks that keep running
/// within `clock_ppm`, a distinct id for each node, a `Boot::entropy` that differs between all
/// starts, and no forged frames. Links must work both ways. A lease should last for about 15 rounds
/// per hop across the network, and no fewer than 40.
pub struct Allowances<T, S: Storage> {
    id: u32,
    now: Micros,
    ledger: Ledger<S>,
    tree: Tree<S>,
    market: Market,
    /// Whether the consumer has bid since the node came to its timeline.
    has_bid: bool,
    /// A stamp less the node's clock. It is random, so that an echo to an earlier life does not fit.
    stamp_offset: u64,
    /// This round's.
    note: Option<Note>,
    parent_slot: Option<usize>,
    real: PhantomData<T>,
}

impl<T: Real, S: Storage> Allowances<T, S> {
    /// One node's state, for a neighbour table of `slots` slots. It permits nothing for two leases.
    pub fn new(parameters: &AllowanceParameters, slots: usize) -> Result<Self, BuildError> {
        let AllowanceParameters { limit, nodes, lease_ms, clock_ppm } = *parameters;
        let is_valid = (1e-12..=1e12).contains(&limit)
            && (1..=100_000).contains(&nodes)
            && (10..=86_400_000).contains(&lease_ms)
            && clock_ppm <= 200_000;
        if !is_valid {
            return Err(BuildError::Parameters);
        }
        let (lease, drift) = (1000 * Micros::from(lease_ms), Drift::between_clocks_of(clock_ppm));
        Ok(Self {
            id: 0,
            now: 0,
            ledger: Ledger::new(limit / f64::from(nodes), lease, drift, slots)?,
            tree: Tree::new(lease, slots)?,
            market: Market::default(),
            has_bid: false,
            stamp_offset: 0,
            note: None,
            parent_slot: None,
            real: PhantomData,
        })
    }

    /// Founds a timeline at the start, and when the founder has not been heard of for a lease.
    fn keep_a_timeline(&mut self, rng: &mut dyn Rng) {
        let (now, lease) = (self.now, self.ledger.lease());
        let is_needed = match self.ledger.timeline() {
            // Only once a lease has begun, when the least has been given.
            Some(timeline) => {
                let lease_start = (self.ledger.next_number() - 1) * lease;
                !timeline.is_own && 1000 * self.tree.place.heartbeat + lease < lease_start
            }
            None => {
                self.stamp_offset = draw(rng);
                true
            }
        };
        if is_needed {
            let timeline = draw(rng);
            self.ledger.found(now, timeline);
            (self.tree.place, self.has_bid) =
                (Place { timeline, since: now, ..Place::default() }, false);
        }
    }

    /// The upper bound in an echo, if it answers a stamp that this node made within the last lease.
    fn upper_bound(&self, echo: Echo) -> Option<Bound> {
        let at = echo.stamp.checked_sub(self.stamp_offset)?.checked_mul(1000)?;
        let is_recent = self.now.checked_sub(at)? <= self.ledger.lease();
        let fits = echo.to == self.id && is_recent && echo.latest < END_OF_TIME;
        fits.then(|| Bound { at, time: 1000 * echo.latest })
    }

    /// Whether a note's timeline goes before this node's. Older ones do, so that a node which has
    /// restarted, or was cut off, comes to the others and does not make them all change.
    fn is_senior(&self, note: &Note) -> bool {
        let theirs = (note.traded_lease(self.ledger.lease()).ilog2(), note.timeline);
        theirs > (self.ledger.next_number().ilog2(), self.tree.place.timeline)
    }

    fn take_note(&mut self, slot: usize, note: &Note) {
        if self.ledger.timeline().is_none() || note.earliest >= END_OF_TIME {
            return;
        }
        let (now, lease) = (self.now, self.ledger.lease());
        let upper = note.echo.and_then(|echo| self.upper_bound(echo));
        self.tree.hear(now, slot, note);
        if note.timeline == self.tree.place.timeline {
            self.ledger.narrow(now, 1000 * note.earliest, upper);
            for gift in note.gifts.iter().flatten().filter(|gift| gift.to == self.id) {
                self.ledger.receive(note.sender, note.traded_lease(lease), gift.total);
            }
        } else if let Some(upper) = upper
            && self.is_senior(note)
            && 1000 * u64::from(note.age) < lease
        {
            self.ledger.join(
                now,
                note.timeline,
                Bound { at: now, time: 1000 * note.earliest },
                upper,
            );
            self.tree.place = Place {
                timeline: note.timeline,
                since: now,
                heartbeat: note.earliest.saturating_sub(note.age.into()),
                hops: note.hops.saturating_add(1),
                parent: Some(note.sender),
            };
            self.has_bid = false;
        }
    }

    /// An echo for a neighbour that could join this timeline, or now and then for a child.
    fn echo(&self, context: &mut Context<'_, T>) -> Option<Echo> {
        let timeline = self.ledger.timeline()?;
        let wants_one = |peer: &&Peer| match peer.note.timeline == timeline.name {
            true => peer.note.parent == Some(self.id) && context.round.is_multiple_of(ECHO_ROUNDS),
            // Not in every round, since a neighbour that cannot hear would crowd out the gifts.
            false => !self.is_senior(&peer.note) && context.round % ECHO_ROUNDS != 1,
        };
        let candidates = self.tree.peers.iter().flatten().filter(wants_one);
        let peer = from_anywhere(candidates, context.rng).next()?;
        // Clocks are read in steps, for which a whole millisecond is added.
        let latest = timeline.latest(peer.heard_at).div_ceil(1000) + 1;
        Some(Echo { to: peer.note.sender, stamp: peer.note.stamp, latest })
    }

    /// The totals that are not known to have arrived.
    fn gifts(&self, rng: &mut dyn Rng) -> [Option<Gift>; 3] {
        let (lease, number) = (self.ledger.lease(), self.ledger.next_number());
        let has_arrived = |trade: &Trade| {
            self.tree.children(self.id).any(|(Peer { note, .. }, position)| {
                (note.sender, note.traded_lease(lease)) == (trade.peer, number)
                    && position.received == trade.given
            })
        };
        let open = self.ledger.trades().filter(|trade| trade.given > 0 && !has_arrived(trade));
        let mut open = from_anywhere(open, rng);
        core::array::from_fn(|_| open.next().map(|it| Gift { to: it.peer, total: it.given }))
    }
}

impl<T: Real, S: Storage> BuildMethod<T> for Allowances<T, S> {
    fn build(recipe: Recipe<'_>, _: &mut dyn Cost<T>, slots: usize) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(AllowanceParameters::CODE)?, slots)
    }
}

impl<T: Real, S: Storage> Method<T> for Allowances<T, S> {
    fn serve(&mut self, now: u64, consumer: &mut dyn Consumer) {
        self.now = self.now.max(now);
        self.ledger.tick(self.now);
        consumer.permit(self.now, self.ledger.permit());
        if !self.market.is_fresh {
            self.consult(consumer);
        }
    }

    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        (self.id, self.market.is_fresh) = (context.node, false);
        self.keep_a_timeline(context.rng);
        // A note that was heard may have moved the bounds, and with them the lease that is traded.
        self.ledger.tick(self.now);
        let Some(&timeline) = self.ledger.timeline() else { return Ok(()) };
        self.tree.mend(self.now, self.id, timeline.is_own);
        let (Place { heartbeat, hops, parent, .. }, position) = (self.tree.place, self.trade());
        let earliest = timeline.earliest(self.now) / 1000;
        let age = if timeline.is_own { 0 } else { earliest.saturating_sub(heartbeat) };
        self.parent_slot =
            context.links.iter().position(|link| link.sends() && Some(link.peer) == parent);
        self.note = Some(Note {
            sender: self.id,
            stamp: self.stamp_offset + self.now / 1000,
            timeline: timeline.name,
            earliest,
            age: age.try_into().unwrap_or(u32::MAX),
            hops,
            parent,
            position,
            echo: self.echo(context),
            gifts: self.gifts(context.rng),
        });
        Ok(())
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        let note = self.note.as_ref().filter(|_| index == 0)?;
        match to {
            Recipient::All => Some(Message { tag: NOTE, len: note.encode(values)?, exact: true }),
            Recipient::Link(slot) if self.parent_slot == Some(slot) && note.position?.has_bids => {
                let total = bids::values(&self.market.total);
                values.iter_mut().zip(total).for_each(|(to, value)| *to = T::of_f32(value));
                Some(Message { tag: BIDS, len: bids::VALUES, exact: false })
            }
            Recipient::Link(_) => None,
        }
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        if (part.tag, part.offset) == (NOTE, 0) {
            Note::decode(part.values).iter().for_each(|note| self.take_note(slot, note));
        } else if let (BIDS, Some(Some(peer))) = (part.tag, self.tree.peers.get_mut(slot)) {
            let places = bids::values_mut(&mut peer.bids).skip(part.offset);
            places.zip(part.values).for_each(|(to, value)| *to = value.to_f32());
        }
    }

    /// The consumer has the permit, so there is nothing here.
    fn estimate(&self) -> &[T] {
        &[]
    }

    fn longest_message(&self) -> usize {
        bids::VALUES.max(note::MOST_VALUES)
    }
}

fn draw(rng: &mut dyn Rng) -> u64 {
    rng.next_u64() >> (u64::BITS - RANDOM_BITS)
}

/// All the items, round from a random one.
fn from_anywhere<I: Iterator + Clone>(
    items: I,
    rng: &mut dyn Rng,
) -> impl Iterator<Item = I::Item> + use<I> {
    let count = items.clone().count();
    items.cycle().skip(random::below(rng, count as u32) as usize).take(count)
}

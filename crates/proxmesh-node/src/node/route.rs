//! What a node does for a method that runs on the spanning tree.
//!
//! Each caller asks the method first, so an image whose method has no use for a tree holds none of this.

use proxmesh_jobs::Job;
use proxmesh_math::{Real, Storage};
use proxmesh_methods::Method;
use proxmesh_methods::tree::{Coverage, Need, OnTree, Turn};
use proxmesh_wire::beacon::{Beacon, Role};
use proxmesh_wire::secure::Aes128;

use super::Node;
use crate::Micros;
use crate::beacons::place_in;
use crate::discovery::Discoverer;
use crate::neighbours::Neighbours;
use crate::sleep::Attention;

/// A link counts as worse than expected once it has lately delivered this many 255ths less.
const LUCK: u8 = 32;

/// The 255ths of frames that the link in `slot` is expected to deliver in its worse direction.
fn expected<S: Storage>(
    neighbours: &Neighbours<S>,
    discoverer: Option<&Discoverer<S>>,
    slot: usize,
) -> u8 {
    discoverer.map_or_else(|| neighbours.planned_delivery(slot), |it| it.delivery(slot))
}

/// How much the node needs the frames of the neighbour in `slot`.
fn need<T: Real, S: Storage>(
    method: &dyn OnTree<T>,
    neighbours: &Neighbours<S>,
    slot: usize,
) -> Need {
    let is_live = neighbours.links().get(slot).is_some_and(|link| link.is_live());
    if is_live { method.need(slot) } else { Need::Always }
}

impl<T: Real, S: Storage, M: Method<T>, J: Job<T>, C: Aes128> Node<T, S, M, J, C> {
    #[inline]
    pub(super) fn is_routed(&mut self) -> bool {
        self.method.on_tree().is_some()
    }

    /// A new frame has come from the neighbour in `slot`.
    #[inline(never)]
    pub(super) fn route_frame(&mut self, slot: usize, sequence: u16, beacon: Option<Beacon<'_>>) {
        // Most neighbours never send this node values, so any frame shows that they are there.
        self.neighbours.heard(slot, || 1);
        let Some(beacon) = beacon.filter(|_| self.neighbours.is_newest(slot, sequence)) else {
            return;
        };
        let entry = { beacon.entries }.find(|entry| entry.id == self.settings.id);
        if entry.is_none_or(|entry| entry.role != Role::Parent) {
            self.method.forget(slot);
        }
        let Some(method) = self.method.on_tree() else { return };
        let delivery = |slot| expected(&self.neighbours, self.discoverer.as_ref(), slot);
        let is_heard = entry.is_none_or(|entry| entry.quality > 0);
        method.router().hear(slot, place_in(&beacon), is_heard, &delivery);
        self.share_tree();
    }

    /// The slot has been given to another neighbour, or to none.
    pub(super) fn route_around(&mut self, slot: usize) {
        self.method.on_tree().into_iter().for_each(|method| method.router().lose(slot));
        self.share_tree();
    }

    /// Discovery announces the tree, and keeps the links that it needs.
    fn share_tree(&mut self) {
        if let (Some(method), Some(discoverer)) = (self.method.on_tree(), &mut self.discoverer) {
            let has_changed = method.router().take_change();
            discoverer.follow(method.router().tree(), has_changed);
        }
    }

    /// A round has begun.
    #[inline(never)]
    pub(super) fn route_round(&mut self, now: Micros) {
        let Some(method) = self.method.on_tree() else { return };
        method.router().tick(self.neighbours.links());
        // Nodes that are all still alone would all speak at once.
        if self.settings.keep_step && method.is_joined() {
            self.schedule
                .set_turn(method.router().order_turns(self.settings.period, &mut self.rng));
        }
        if let Some(sleeper) = self.sleeper.as_mut().filter(|sleeper| sleeper.is_grown()) {
            for slot in 0..self.neighbours.links().len() {
                // The frames that the node sleeps through say nothing about the link.
                if need(method, &self.neighbours, slot) != Need::Always
                    && !sleeper.misses(self.neighbours.links()[slot].peer)
                {
                    self.neighbours.excuse(slot);
                    self.discoverer.iter_mut().for_each(|it| it.pause_estimate(slot));
                }
            }
        }
        self.share_tree();
        self.route_windows(now);
    }

    /// A sleeping node wakes seldom for the neighbours that it has no need of.
    #[inline(never)]
    pub(super) fn route_windows(&mut self, now: Micros) {
        let (Some(sleeper), Some(method)) = (&mut self.sleeper, self.method.on_tree()) else {
            return;
        };
        let is_grown = sleeper.is_grown();
        sleeper.attend(now, |id| {
            let slot = self.neighbours.slot_of(id).filter(|_| is_grown);
            match slot.map(|slot| need(method, &self.neighbours, slot)) {
                Some(Need::Seldom) => Attention::Seldom,
                _ => Attention::Full,
            }
        });
    }

    /// A sleeping node has planned its round. It looks less for strangers while no node is missing.
    #[inline(never)]
    pub(super) fn route_search(&mut self) {
        if let (Some(sleeper), Some(method)) = (&mut self.sleeper, self.method.on_tree())
            && method.coverage() == Coverage::Whole
        {
            sleeper.search_less(&self.schedule);
        }
    }

    /// A turn has come. Returns whether the node may send in it.
    #[inline(never)]
    pub(super) fn route_turn(&mut self) -> bool {
        let Some(method) = self.method.on_tree() else { return true };
        let (sweep, next) = method.router().take_turn();
        next.into_iter().for_each(|offset| self.schedule.set_turn(offset));
        let delivery = |slot| {
            let lately = self.neighbours.measured_delivery(slot).saturating_add(LUCK);
            expected(&self.neighbours, self.discoverer.as_ref(), slot).min(lately)
        };
        method.prepare(Turn { sweep, delivery: &delivery, frames_sent: self.counters.sent })
    }
}

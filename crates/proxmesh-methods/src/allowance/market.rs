//! Who gets the next lease's allowance.
//!
//! Bids are summed up the tree. The top node finds the price at which they meet the supply, and that
//! price comes down. Each node then wishes for its own demand at that price, and allowance flows
//! along the tree from the parts that have more than they wish for to those that have less.

use proxmesh_math::consumer::{Bids, Consumer};
use proxmesh_math::{Real, Storage};

use super::ledger::SHARE;
use super::note::{Note, Position};
use super::{Allowances, bids};

/// The bids are final from this part of a lease on, which leaves the rest for the allowance to flow.
const BIDDING: (u64, u64) = (7, 16);
/// A node gives nothing in its first such part of a lease on a timeline. It may yet hear of an older
/// one, and what it gives would keep it out of that for longer.
const SETTLING: u64 = 4;

/// The node's view of the market for the next lease.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Market {
    /// Whether the consumer has been asked in this round.
    pub is_fresh: bool,
    own: Bids,
    /// Of this node and those below it.
    pub total: Bids,
    nodes: u32,
    /// What those should use together, if there is nobody above.
    volume: f32,
}

impl<T: Real, S: Storage> Allowances<T, S> {
    /// Asks the consumer for its bids and, at the top of a tree, for the volume.
    pub(super) fn consult(&mut self, consumer: &dyn Consumer) {
        let Some(lease) = self.ledger.next_lease() else { return };
        let (length, market) = (self.ledger.lease(), &mut self.market);
        if self.now + length - length * BIDDING.0 / BIDDING.1 <= lease.start || !self.has_bid {
            let mut own = Bids::default();
            consumer.bid(lease.clone(), &mut own);
            market.own = Bids::default();
            bids::add(&mut market.own, &own);
            self.has_bid = true;
        }
        if self.tree.parent().is_none() {
            let supply = (f64::from(market.nodes) * f64::from(SHARE) * self.ledger.unit()) as f32;
            market.volume = consumer.volume(lease, &market.total, supply).min(supply);
        }
        market.is_fresh = true;
    }

    /// Sums, prices and gives. `None` if the node takes no part in the next lease.
    pub(super) fn trade(&mut self) -> Option<Position> {
        let Self { ledger, tree, market, id, .. } = self;
        (market.total, market.nodes) = (market.own, 1);
        for (child, position) in tree.children(*id) {
            market.nodes = market.nodes.saturating_add(position.nodes);
            if position.has_bids {
                bids::add(&mut market.total, &child.bids);
            }
        }
        if !ledger.takes_part() {
            return None;
        }
        let price = match tree.parent() {
            Some((_, position)) => position.price,
            None => bids::clearing_price(&market.total, market.volume),
        };
        ledger.wish((f64::from(bids::demand_at(&market.own, price)) / ledger.unit()) as u32);

        let (length, number) = (ledger.lease(), ledger.next_number());
        let trades_the_same = |note: &Note| note.traded_lease(length) == number;
        let may_give = self.now - tree.place.since >= length / SETTLING;
        let mut lacking = 0;
        for (child, position) in tree.children(*id).filter(|(it, _)| trades_the_same(&it.note)) {
            let child = child.note.sender;
            let owed = i64::from(position.need) + ledger.trade(child).inflow();
            if may_give {
                ledger.give(child, units(owed.min(ledger.surplus())));
            }
            lacking += i64::from(position.need) + ledger.trade(child).inflow();
        }
        let parent = tree.parent().map(|(parent, _)| parent.note);
        if let Some(parent) = parent.filter(|note| may_give && trades_the_same(note)) {
            ledger.give(parent.sender, units(ledger.surplus().min(ledger.surplus() - lacking)));
        }
        let above = parent.map(|parent| ledger.trade(parent.sender)).unwrap_or_default();
        let need = lacking - ledger.surplus() + above.inflow();
        Some(Position {
            price,
            nodes: market.nodes,
            has_bids: market.total != Bids::default(),
            need: need.clamp(i32::MIN.into(), i32::MAX.into()) as i32,
            received: above.received,
        })
    }
}

fn units(amount: i64) -> u32 {
    amount.clamp(0, u32::MAX.into()) as u32
}

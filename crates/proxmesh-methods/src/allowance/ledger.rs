//! A node's allowances. The safety of the limit rests on this file and on its timeline alone.
//!
//! Lease k of a timeline lasts while that timeline shows from k to k + 1 lease lengths.
//!
//! 1. A node puts its share into a lease only if that lease surely begins after all that the node
//!    has given or permitted before has surely ended. So at any moment a share is in at most one
//!    running lease.
//! 2. Within a lease, allowance only moves. A giver lowers its own first, and then states the total
//!    that it has given to that peer. The peer takes no more than the largest total that it heard.
//! 3. A permit is for the least that the node holds in any lease that may be running before the
//!    permit ends. The node gives nothing more from such a lease.
//!
//! A node that starts does not know what it gave. That ends within two leases, so it waits as long.

use core::ops::Range;

use proxmesh_math::consumer::Permit;
use proxmesh_math::{Buffer, CapacityError, Storage};

use super::timeline::{Bound, Drift, Micros, Timeline};

/// A node's share, in the whole units that are traded, so that no rounding can make any.
pub(super) const SHARE: u32 = 4096;

/// A permit ends this part of a lease early, which is the consumer's time to obey.
const GUARDS_PER_LEASE: u64 = 32;
/// Trading stops this many guards before a lease begins, so that permits can reach into it.
const NOTICE: u64 = 3;

/// The totals of one lease with one peer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trade {
    pub peer: u32,
    pub given: u32,
    pub received: u32,
}

impl Trade {
    fn is_blank(&self) -> bool {
        self.given == 0 && self.received == 0
    }

    /// What has come from the peer, less what has gone to it.
    pub fn inflow(&self) -> i64 {
        i64::from(self.received) - i64::from(self.given)
    }
}

/// The node's part in one lease.
struct Account<S: Storage> {
    /// Whether it takes part at all.
    is_open: bool,
    /// Whether permits may rest on it. It then only grows.
    is_sealed: bool,
    held: u32,
    /// What the consumer wants of that.
    wish: u32,
    /// By id and not by slot, since a total must outlast the neighbour's place in the table.
    trades: S::List<Trade>,
}

impl<S: Storage> Account<S> {
    fn new(peers: usize) -> Result<Self, CapacityError> {
        let trades = Buffer::zeros(peers)?;
        Ok(Self { is_open: false, is_sealed: false, held: 0, wish: 0, trades })
    }

    fn close(&mut self) {
        (self.is_open, self.is_sealed, self.held, self.wish) = (false, false, 0, 0);
        self.trades.fill(Trade::default());
    }

    /// `None` if there is no room for another peer. Blank entries come last.
    fn trade_mut(&mut self, peer: u32) -> Option<&mut Trade> {
        let trade = self.trades.iter_mut().find(|trade| trade.is_blank() || trade.peer == peer)?;
        trade.peer = peer;
        Some(trade)
    }

    fn usable(&self) -> u32 {
        self.held.min(self.wish)
    }
}

pub(super) struct Ledger<S: Storage> {
    /// One traded unit, in the limit's.
    unit: f64,
    lease: Micros,
    drift: Drift,
    /// `None` until the node has founded its first.
    timeline: Option<Timeline>,
    /// The number of the latest lease that has surely begun.
    number: u64,
    current: Account<S>,
    next: Account<S>,
    /// When all that the node has given or permitted has ended, in this life and in the last.
    committed_until: Micros,
    /// The same, for what it did before it came to this timeline.
    free_from: Micros,
    permit: Permit,
}

impl<S: Storage> Ledger<S> {
    pub fn new(
        share: f64,
        lease: Micros,
        drift: Drift,
        peers: usize,
    ) -> Result<Self, CapacityError> {
        Ok(Self {
            unit: share / f64::from(SHARE),
            lease,
            drift,
            timeline: None,
            number: 0,
            current: Account::new(peers)?,
            next: Account::new(peers)?,
            committed_until: 0,
            free_from: 0,
            permit: Permit::default(),
        })
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }

    pub fn lease(&self) -> Micros {
        self.lease
    }

    pub fn timeline(&self) -> Option<&Timeline> {
        self.timeline.as_ref()
    }

    /// The number of the lease that is traded.
    pub fn next_number(&self) -> u64 {
        self.number + 1
    }

    /// Roughly when that lease runs.
    pub fn next_lease(&self) -> Option<Range<Micros>> {
        let start = self.timeline?.not_after(self.next_number() * self.lease);
        Some(start..start.saturating_add(self.lease))
    }

    /// Starts a timeline of the node's own, in which a lease begins as soon as its share is free.
    pub fn found(&mut self, now: Micros, name: u64) {
        if self.timeline.is_none() {
            // The rule for restarts.
            self.committed_until = now.saturating_add(self.drift.longest(2 * self.lease));
        }
        let free_in = self.drift.longest(self.committed_until.saturating_sub(now)) + self.guard();
        let start = Bound { at: now, time: self.lease - free_in % self.lease };
        self.change_to(now, Timeline::found(name, self.drift, start));
    }

    /// Leaves the node's timeline for another node's.
    pub fn join(&mut self, now: Micros, name: u64, lower: Bound, upper: Bound) {
        if self.timeline.is_some() {
            self.change_to(now, Timeline::follow(name, self.drift, lower, upper));
        }
    }

    fn change_to(&mut self, now: Micros, timeline: Timeline) {
        self.free_from = self.committed_until;
        self.current.close();
        self.next.close();
        (self.timeline, self.number) = (Some(timeline), timeline.earliest(now) / self.lease);
        self.tick(now);
    }

    /// Takes bounds on the node's timeline. The lower one holds at `now`.
    pub fn narrow(&mut self, now: Micros, earliest: Micros, upper: Option<Bound>) {
        if let Some(timeline) = &mut self.timeline {
            timeline.raise(Bound { at: now, time: earliest });
            upper.into_iter().for_each(|upper| timeline.cap(now, upper));
        }
    }

    /// Moves on to `now`, which never goes back.
    pub fn tick(&mut self, now: Micros) {
        let Some(timeline) = &mut self.timeline else { return };
        timeline.tick(now);
        let timeline = *timeline;
        let number = timeline.earliest(now) / self.lease;
        if number > self.number {
            core::mem::swap(&mut self.current, &mut self.next);
            self.next.close();
            if number > self.next_number() {
                self.current.close();
            }
            self.number = number;
        }
        let start = timeline.not_before(self.next_number() * self.lease);
        if !self.next.is_open && start >= self.free_from {
            (self.next.is_open, self.next.held) = (true, SHARE);
        }
        self.next.is_sealed |= now.saturating_add(NOTICE * self.guard()) >= start;
        self.renew_permit(now, &timeline);
    }

    fn renew_permit(&mut self, now: Micros, timeline: &Timeline) {
        let (units, last_lease) = match self.next.is_sealed {
            true => (self.current.usable().min(self.next.usable()), self.next_number()),
            false => (self.current.usable(), self.number),
        };
        let end = (last_lease + 1) * self.lease;
        let until = timeline.not_before(end).saturating_sub(self.guard());
        if units > 0 && until > now {
            self.committed_until = self.committed_until.max(timeline.not_after(end));
            self.permit = Permit::new(f64::from(units) * self.unit, until);
        } else if self.current.is_open || self.permit.until <= now {
            // With no account, the last permit from the timeline before runs to its end.
            self.permit = Permit::new(0.0, now);
        }
    }

    fn guard(&self) -> Micros {
        self.lease / GUARDS_PER_LEASE
    }

    /// As of the last [`tick`](Self::tick).
    pub fn permit(&self) -> Permit {
        self.permit
    }

    /// Whether the node takes part in the next lease.
    pub fn takes_part(&self) -> bool {
        self.next.is_open
    }

    /// Sets what the consumer wants in the next lease, unless that is settled.
    pub fn wish(&mut self, units: u32) {
        if !self.next.is_sealed {
            self.next.wish = units;
        }
    }

    /// What it holds for the next lease beyond that wish. Negative if it lacks some.
    pub fn surplus(&self) -> i64 {
        i64::from(self.next.held) - i64::from(self.next.wish)
    }

    /// The totals of the next lease.
    pub fn trades(&self) -> impl Iterator<Item = Trade> + Clone + '_ {
        self.next.trades.iter().copied().take_while(|trade| !trade.is_blank())
    }

    /// Those with one peer.
    pub fn trade(&self, peer: u32) -> Trade {
        self.trades().find(|trade| trade.peer == peer).unwrap_or_default()
    }

    /// Gives up to `units` of the next lease to `peer`.
    pub fn give(&mut self, peer: u32, units: u32) {
        let units = units.min(self.next.held);
        let Some(timeline) = self.timeline.filter(|_| units > 0 && !self.next.is_sealed) else {
            return;
        };
        if let Some(trade) = self.next.trade_mut(peer)
            && let Some(given) = trade.given.checked_add(units)
        {
            trade.given = given;
            self.next.held -= units;
            let end = timeline.not_after((self.next_number() + 1) * self.lease);
            self.committed_until = self.committed_until.max(end);
        }
    }

    /// `peer` has given this node `total` in all, of the lease with this number on this timeline.
    pub fn receive(&mut self, peer: u32, number: u64, total: u32) {
        let account = match number.checked_sub(self.number) {
            Some(0) => &mut self.current,
            Some(1) => &mut self.next,
            _ => return,
        };
        if account.is_open
            && let Some(trade) = account.trade_mut(peer)
            && let Some(new) = total.checked_sub(trade.received)
        {
            trade.received = total;
            account.held = account.held.saturating_add(new);
        }
    }
}

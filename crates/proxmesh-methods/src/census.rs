//! Keeps a site's limit whole in a plan when nodes are off.
//!
//! Each node that has a part of the limit is counted, up a tree whose root has the least id. The total
//! comes down again, and those that are there enlarge their parts to make up for the rest. Nodes
//! that are cut off look the same as nodes that are off, so each side of a cut plans with all of it.
//! That is why a scenario has to ask for this.

use proxmesh_math::consumer::Consumer;
use proxmesh_math::solve::SolveError;
use proxmesh_math::{Buffer, BuildError, Cost, Real, Recipe, Storage};
use serde::{Deserialize, Serialize};

use crate::tree::OnTree;
use crate::{BuildMethod, Context, Link, Message, Method, Part, Recipient};

/// The default method's own tags are below it.
const TAG: u32 = 128;
/// A count goes out in one of this many rounds.
const ROUNDS_PER_COUNT: u32 = 2;
/// While the tree forms or mends, counts are too low. So a lower total must stand for this many rounds.
const STEADY_ROUNDS: u32 = 32;

/// What [`Census`] is told.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CensusParameters<'a> {
    /// All nodes of the network.
    pub nodes: u32,
    /// Those among which the limit was dealt out, in equal parts.
    pub holders: u32,
    /// The method that does the planning.
    #[serde(borrow)]
    pub method: Recipe<'a>,
}

impl CensusParameters<'_> {
    /// The code of this recipe. No scenario names it, so it is not in the catalogue.
    pub const CODE: u8 = 129;
}

/// What one node tells its neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Count {
    root: u32,
    /// Its own id, at the root.
    parent: u32,
    hops: u32,
    /// The holders among the node and those below it.
    below: u32,
    /// Those in the whole tree.
    total: u32,
}

impl Count {
    const VALUES: usize = 7;

    /// As whole numbers that an `f32` holds.
    fn encode<T: Real>(self) -> [T; Self::VALUES] {
        let Self { root, parent, hops, below, total } = self;
        [root >> 16, root & 0xffff, parent >> 16, parent & 0xffff, hops, below, total]
            .map(|number| T::of_i32(number as i32))
    }

    fn decode<T: Real>(values: &[T]) -> Option<Self> {
        let numbers = <[T; Self::VALUES]>::try_from(values).ok()?;
        let [a, b, c, d, hops, below, total] = numbers.map(|value| value.to_i32() as u32);
        Some(Self { root: a << 16 | b, parent: c << 16 | d, hops, below, total })
    }
}

struct Counter<T, S: Storage> {
    nodes: u32,
    holders: u32,
    /// This node's part while all are there.
    planned: T,
    /// By slot.
    heard: S::List<Option<Count>>,
    own: Count,
    /// The rounds for which its total has stood.
    steady: u32,
    /// The holders that the node reckons with.
    present: u32,
    is_due: bool,
}

impl<T: Real, S: Storage> Counter<T, S> {
    fn count(&mut self, id: u32, links: &[Link]) {
        let neighbours = links.iter().zip(&*self.heard).filter(|(link, _)| link.is_live());
        let neighbours = neighbours.filter_map(|(link, count)| Some((link.peer, (*count)?)));
        // The hops to a root that has gone rise without end, until they pass the number of nodes.
        let above = neighbours
            .clone()
            .filter(|(_, count)| count.root < id && count.parent != id && count.hops < self.nodes)
            .min_by_key(|&(peer, count)| (count.root, count.hops, peer));
        let children = neighbours.filter(|(_, count)| count.parent == id);
        let own = u32::from(self.planned > T::ZERO);
        let below =
            children.fold(own, |sum, (_, it)| sum.saturating_add(it.below)).min(self.holders);
        let count = match above {
            Some((parent, count)) => Count { parent, hops: count.hops + 1, below, ..count },
            None => Count { root: id, parent: id, hops: 0, below, total: below },
        };
        let stands = (count.root, count.total) == (self.own.root, self.own.total);
        (self.own, self.steady) = (count, if stands { self.steady.saturating_add(1) } else { 0 });
        if count.total > self.present || self.steady >= STEADY_ROUNDS {
            self.present = count.total.min(self.holders).max(1);
        }
    }
}

/// Method `M`, and beside it a count of the nodes, if the recipe asks for one.
pub struct Census<T, S: Storage, M> {
    method: M,
    counter: Option<Counter<T, S>>,
}

impl<T: Real, S: Storage, M: BuildMethod<T>> BuildMethod<T> for Census<T, S, M> {
    fn build(recipe: Recipe<'_>, cost: &mut dyn Cost<T>, slots: usize) -> Result<Self, BuildError> {
        let (mut recipe, mut counter) = (recipe, None);
        if recipe.code == CensusParameters::CODE {
            let CensusParameters { nodes, holders, method } = recipe.decode(recipe.code)?;
            if !(1..=nodes).contains(&holders) || nodes >= 1 << 24 {
                return Err(BuildError::Parameters);
            }
            recipe = method;
            counter = Some(Counter {
                nodes,
                holders,
                planned: *part_of_limit(cost).ok_or(BuildError::Unsuited)?,
                heard: Buffer::zeros(slots)?,
                own: Count::default(),
                steady: 0,
                present: holders,
                is_due: false,
            });
        }
        M::build(recipe, cost, slots).map(|method| Self { method, counter })
    }
}

fn part_of_limit<T: Real>(cost: &mut dyn Cost<T>) -> Option<&mut T> {
    cost.party()?.share.part_of_limit()
}

#[deny(clippy::missing_trait_methods, reason = "a default would hide the method's own")]
impl<T: Real, S: Storage, M: Method<T>> Method<T> for Census<T, S, M> {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        if let Some(counter) = &mut self.counter {
            counter.count(context.node, context.links);
            counter.is_due = context.round.is_multiple_of(ROUNDS_PER_COUNT);
            if let Some(part) = part_of_limit(context.cost) {
                let [all, present] =
                    [counter.holders, counter.present].map(|n| T::of_i32(n as i32));
                *part = counter.planned * (all / present);
            }
        }
        self.method.begin(context)
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        match &self.counter {
            // The default method broadcasts nothing. The count is sent only while that speaks at all.
            Some(counter) if to == Recipient::All && index == 0 && counter.is_due => {
                self.method.compose(Recipient::Link(0), 0, values)?;
                Some(Message { exact: true, ..Message::copy(TAG, &counter.own.encode(), values) })
            }
            _ => self.method.compose(to, index, values),
        }
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        match &mut self.counter {
            Some(counter) if part.tag == TAG => {
                if let Some((heard, count)) =
                    counter.heard.get_mut(slot).zip(Count::decode(part.values))
                {
                    *heard = Some(count);
                }
            }
            _ => self.method.hear(slot, part),
        }
    }

    fn end(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.method.end(context)
    }

    fn forget(&mut self, slot: usize) {
        if let Some(heard) = self.counter.as_mut().and_then(|it| it.heard.get_mut(slot)) {
            *heard = None;
        }
        self.method.forget(slot);
    }

    fn serve(&mut self, now: u64, consumer: &mut dyn Consumer) {
        self.method.serve(now, consumer);
    }

    fn estimate(&self) -> &[T] {
        self.method.estimate()
    }

    fn longest_message(&self) -> usize {
        let count = if self.counter.is_some() { Count::VALUES } else { 0 };
        self.method.longest_message().max(count)
    }

    fn pace(&self) -> u16 {
        self.method.pace()
    }

    fn disagreement(&self) -> Option<T> {
        self.method.disagreement()
    }

    #[inline]
    fn on_tree(&mut self) -> Option<&mut dyn OnTree<T>> {
        self.method.on_tree()
    }
}

//! A vector cut into blocks, and the order in which a node takes them.

use core::ops::Range;

use serde::{Deserialize, Serialize};

/// Consecutive blocks whose lengths differ by at most one. The longer ones come first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    len: usize,
    count: usize,
}

impl Blocks {
    /// `count` blocks of `len` entries in all, or fewer if some would be empty.
    pub(crate) fn new(len: usize, count: usize) -> Self {
        Self { len, count: count.min(len).max(1) }
    }

    pub(crate) fn count(self) -> usize {
        self.count
    }

    pub(crate) fn longest(self) -> usize {
        self.len.div_ceil(self.count)
    }

    /// The entries of one block.
    pub(crate) fn range(self, block: usize) -> Range<usize> {
        let start =
            |block: usize| block * (self.len / self.count) + block.min(self.len % self.count);
        start(block)..start(block + 1)
    }
}

/// Which block a node takes in an iteration. Under either rule it goes through them in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Selection {
    /// All nodes take the same one.
    #[default]
    Together,
    /// Each node is ahead by its id, so neighbours mostly take different ones.
    Staggered,
}

impl Selection {
    pub(crate) fn block(self, blocks: Blocks, node: u32, iteration: u32) -> usize {
        let lead = if self == Self::Staggered { node as usize % blocks.count } else { 0 };
        (lead + iteration as usize % blocks.count) % blocks.count
    }
}

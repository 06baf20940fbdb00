//! Which method `auto` stands for. `docs/tree.md` has the measurements behind the rule.

use std::ops::RangeInclusive;

use proxmesh_common::Result;
use proxmesh_engine::Conditions;
use proxmesh_math::summable::MOST_UNKNOWNS;
use proxmesh_methods::Models;
use proxmesh_tables::scenario::Scenario;
use proxmesh_wire::{Format, FrameVersion};

use super::Frozen;
use super::methods::{AUTO, Entry};
use super::packing::FrameLoad;
use super::tree::Outline;

/// The sizes of a field at which `tree` has been measured to be better.
const FIELD_NODES: RangeInclusive<usize> = 16..=1000;
/// The most nodes that locate targets at which it has.
const LOCATE_NODES: usize = 100;
/// With fewer rounds in a time step it sends more frames than ADMM.
const LEAST_ROUNDS: u32 = 5;

/// All that the choice depends on.
pub(super) struct Situation<'a> {
    pub scenario: &'a Scenario,
    pub load: &'a FrameLoad<'a>,
    pub conditions: &'a Conditions,
    pub nodes: usize,
    pub rounds: u32,
    pub sleeps: bool,
    /// Works out the tree, which takes time in a large network.
    pub outline: &'a dyn Fn() -> Outline,
    pub frozen: Option<&'a Frozen>,
}

impl Situation<'_> {
    /// The method to run, where the scenario names this one.
    pub(super) fn choose(&self, named: &'static Entry) -> Result<&'static Entry> {
        let tree = Entry::tree();
        let is_filtered = self.load.cost.models == Models::Filtered;
        let is_open = named.name == AUTO && self.scenario.method.parse::<toml::Table>()?.is_empty();
        let takes_tree = match self.frozen {
            Some(frozen) => frozen.method.borrow().code == tree.code,
            None => self.suits_tree(),
        };
        let chosen = if is_open && (is_filtered || takes_tree) { tree } else { named };
        if is_filtered && !chosen.is_tree() {
            let cause = "needs the method `tree`, or `auto` with no other key under `[method]`";
            return Err(self.scenario.problem.error("acceleration", cause));
        }
        Ok(chosen)
    }

    fn suits_tree(&self) -> bool {
        let FrameLoad { cost, given, version, .. } = *self.load;
        let is_better = match self.scenario.kind.as_str() {
            "field" => cost.models == Models::Exact && FIELD_NODES.contains(&self.nodes),
            "locate" => given != Some(Format::I16) && !self.sleeps && self.nodes <= LOCATE_NODES,
            _ => false,
        };
        let Conditions { noise, burst_rounds, outage, sleep, .. } = *self.conditions;
        // A disturbed H may have no minimum.
        let is_disturbed = noise > 0.0 || given == Some(Format::I8);
        // A sum's copies are counted for frames that get lost one by one.
        let has_gaps = burst_rounds.is_some() || outage > 0.0 || sleep > 0.0;
        let is_held_back = self.scenario.keeps_admm() || version == FrameVersion::V1;
        is_better
            && cost.online
            && cost.dimension <= MOST_UNKNOWNS
            && self.rounds >= LEAST_ROUNDS
            && !(is_disturbed || has_gaps || is_held_back)
            && (self.outline)().delay(self.sleeps) <= f64::from(self.rounds)
    }
}

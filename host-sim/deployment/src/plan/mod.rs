//! From a scenario to each node's configuration.
//!
//! Planning uses what a person who deploys the network would know: positions, links, sizes and rough
//! magnitudes. It never uses the central solution or a trial run.

mod assumptions;
mod choice;
mod conditions;
mod discovery;
pub(crate) mod faults;
mod frozen;
mod links;
mod live;
mod methods;
mod packing;
mod power;
mod range;
mod secure;
mod settings;
mod states;
mod tree;

use std::sync::Arc;
use std::time::Duration;

use proxmesh_problems::SharedValues;
use proxmesh_tables::NodeName;

pub(crate) use methods::can_sleep;
pub use methods::{method_names, suits};
use proxmesh_math::Packed;
use proxmesh_methods::{Facts, Links, Profile};
use proxmesh_node::{Config, Credentials, Precision, Settings};
use proxmesh_wire::Format;

pub use self::methods::{Entry, MethodPlan, TREE};
use proxmesh_common::{Result, Warnings};
use proxmesh_engine::Conditions;
use proxmesh_engine::heap::{OwnedRecipe, encode};
use proxmesh_engine::network::{Graph, Topology};
use proxmesh_problems::{Problem, Scaling};
use proxmesh_tables::scenario::Scenario;

use self::choice::Situation;
pub(crate) use self::frozen::Frozen;
pub(crate) use self::packing::Packing;
use self::packing::{FrameLoad, MOST_NEIGHBOURS};
pub(crate) use self::power::Power;
use self::settings::{NetworkKeys, RunKeys};
use self::tree::Outline;
use crate::plan::faults::{Fault, Target};

/// A scenario with one time step runs hundreds of rounds on one reading. A real node keeps reading.
const MOST_ROUNDS_PER_SAMPLE: u32 = 60;

/// A planned network, ready to be simulated or flashed. A node is an index into the problem's nodes.
pub struct Deployment {
    /// What the nodes solve.
    pub problem: Arc<dyn Problem>,
    /// The method's name, as the scenario gives it.
    pub method: &'static str,
    /// What the method needs and can do.
    pub(crate) profile: Profile,
    /// What the nodes run: for `auto` the method that it chose, and otherwise the same name.
    pub algorithm: &'static str,
    /// Rounds per time step.
    pub rounds: u32,
    /// Fixes every random choice of a run.
    pub seed: u64,
    /// The nodes that take part, in rising order.
    pub members: Vec<usize>,
    /// How values go on the air.
    pub values: Format,
    /// The type that the nodes compute in.
    pub precision: Precision,
    /// Whether frames are sealed.
    pub secure: bool,
    /// The members' links, with `loss` counted in.
    pub(crate) topology: Topology,
    /// Those that the method uses. Where nodes find their own, those that they are likely to find.
    pub(crate) graph: Graph,
    /// Whether the problem itself names those links, so that no other path can stand in for one.
    pub(crate) has_required_links: bool,
    /// Whether the method takes a few links of its choice, and not all.
    pub(crate) chooses_links: bool,
    /// Every node's settings, but for its id.
    pub settings: Settings,
    /// What the simulator does to the radio and the clocks.
    pub conditions: Conditions,
    /// What the nodes run on.
    pub(crate) power: Power,
    /// In the order that they strike.
    pub(crate) faults: Vec<Fault>,
    /// What all jobs have in common.
    pub shared: SharedValues,
    pub(crate) packing: Packing,
    pub(crate) method_recipe: OwnedRecipe,
    pub(crate) job_recipes: Vec<OwnedRecipe>,
}

impl Deployment {
    /// Loads the scenario's tables and plans its network.
    pub fn plan(scenario: &Scenario, warnings: &mut Warnings) -> Result<Self> {
        Self::plan_for(proxmesh_problems::load(scenario, warnings)?.into(), scenario, warnings)
    }

    /// Plans the scenario's network for a problem that is already loaded.
    pub fn plan_for(
        problem: Arc<dyn Problem>,
        scenario: &Scenario,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        Self::plan_with(problem, scenario, None, warnings)
    }

    /// The same, keeping the choices of an earlier plan if there is one.
    pub(crate) fn plan_with(
        problem: Arc<dyn Problem>,
        scenario: &Scenario,
        frozen: Option<&Frozen>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (conditions, network) = conditions::read(&scenario.network)?;
        let (mut network, mut run) = (NetworkKeys::read(&network)?, RunKeys::read(&scenario.run)?);
        if let Some(site) = problem.live() {
            live::fit_rounds(site, scenario, &mut network, &mut run)?;
        }
        let method = Entry::of(scenario)?;
        let is_default = method.profile.links == Links::Chosen;
        let scaling = if is_default { Scaling::Conditioned } else { Scaling::AsGiven };
        let mut shared = frozen.map_or_else(SharedValues::default, |frozen| frozen.job.clone());
        let mut jobs = problem.plan(scaling, &mut shared);
        let method = method.for_coupling(jobs.facts.coupling);
        assumptions::check(scenario, method, &*problem, &jobs.facts)?;
        let power = Power::read(scenario, &network, &conditions, method)?;

        let listed = links::topology(&scenario.network, &network, &*problem, warnings)?;
        let members = links::members(&*problem, &listed, warnings);
        let listed = listed.among(|node| members.binary_search(&node).is_ok());
        let with_cost = members.iter().filter(|&&node| !problem.is_relay(node)).count();
        jobs.count_relays(with_cost as f64 / members.len() as f64);
        let load = FrameLoad {
            cost: &jobs.facts,
            one_frame: jobs.one_frame && is_default,
            exact: if run.precision == Precision::F64 { Format::F64 } else { Format::F32 },
            given: network.values.format(),
            largest_id: members.iter().map(|&node| problem.nodes()[node]).max().unwrap_or(0),
            most_links: members.iter().map(|&node| listed.hops(node).len()).max().unwrap_or(0),
            version: network.frame_version(),
            secure: network.secure,
        };
        let rounds = run.rounds.or(frozen.map(|frozen| frozen.rounds));
        let rounds = rounds.unwrap_or(if problem.steps() > 1 { 10 } else { 1000 });
        let topology = listed.with_loss(network.loss);
        let outline =
            || Outline::new(&topology, &members, network.neighbours.unwrap_or(MOST_NEIGHBOURS));
        let situation = Situation {
            scenario,
            load: &load,
            conditions: &conditions,
            nodes: members.len(),
            rounds,
            sleeps: network.low_power,
            outline: &outline,
            frozen,
        };
        let method = situation.choose(method)?;
        let packing = (frozen.map(|frozen| frozen.packing))
            .filter(|packing| load.given.is_none_or(|given| given == packing.format))
            .unwrap_or_else(|| {
                let is_field = scenario.kind == "field";
                if method.is_tree() {
                    tree::packing(&load, is_field, &topology)
                } else {
                    load.pack()
                }
            });
        let Packing { format, one_frame, neighbours } = packing;
        let discovery = discovery::limits(&scenario.network, &network, &jobs.facts, neighbours)?;
        power::check_table(&scenario.network, &network, load.largest_id)?;
        let required = links::required(&scenario.network, &network, &*problem, &listed)?;
        let has_required_links = required.is_some();
        let most_links = network.neighbours.unwrap_or(neighbours);
        let outline = method.is_tree().then(outline);
        let graph = required.unwrap_or_else(|| match (discovery, method.profile.links) {
            (Some(limits), _) => Graph::chosen(&listed, limits.wanted.into()),
            (None, Links::Chosen) => {
                let ids = problem.nodes();
                let is_kept = |a: usize, b: usize| match frozen {
                    Some(frozen) => frozen.has_link(ids[a], ids[b]),
                    None => outline.as_ref().is_some_and(|outline| outline.has_link(a, b)),
                };
                Graph::chosen_keeping(&listed, most_links, &is_kept)
            }
            (None, Links::OneWay) => Graph::one_way(&listed),
            (None, _) => Graph::two_way(&listed),
        });

        let mut facts = Facts {
            cost: jobs.facts,
            graph: graph.facts(&members, &topology),
            rounds,
            ..Facts::default()
        };
        facts.graph.rounding = packing::rounding(format);
        if let Some(outline) = outline {
            facts.graph.rounding = facts.graph.rounding.max(packing::rounding(load.exact));
            facts.graph.sleeps = network.low_power;
            facts.graph.centre = problem.nodes()[outline.root];
            facts.graph.radius = outline.radius(&graph, &topology);
        }
        let mut planned = method.plan(&scenario.method, &facts)?;
        if let Some(site) = problem.live() {
            let settled = live::Settled { nodes: members.len(), rounds, conditions: &conditions };
            planned.recipe = live::recipe(site, scenario, settled, &mut shared, warnings)?;
        } else if let Some(holders) = problem.limit_holders() {
            planned.recipe = methods::with_census(&planned.recipe, members.len(), holders);
        }
        if let Some(frozen) = frozen {
            planned.recipe = frozen.method.clone();
        }
        let is_disturbed = network.loss > 0.0
            || network.discover
            || network.low_power
            || !scenario.faults.is_empty()
            || conditions.can_miss_values(network.round_ms * 1000);
        for assumption in assumptions::broken(&method.profile, &facts, is_disturbed) {
            warnings.warn(format_args!(
                "`{}` assumes {assumption}, which does not hold here",
                method.name
            ));
        }
        planned
            .caution
            .iter()
            .for_each(|caution| warnings.warn(format_args!("`{}`: {caution}", method.name)));

        let total = problem.steps() as u64 * u64::from(rounds);
        if u64::from(conditions.start_rounds) > total {
            let cause = format!("the run ends after {total} rounds, so some nodes may never start");
            warnings.warn(scenario.network.error("start_rounds", cause));
        }
        let target = Target { roster: problem.roster(), members: &members, rounds: total };
        let faults = target.read(&scenario.faults, warnings)?;
        let seed = run.seed.unwrap_or(1);
        let period = network.round_ms * 1000;
        let mut settings = Settings::new(0);
        (settings.network, settings.seed, settings.period) = (network.id, seed, period);
        (settings.format, settings.one_frame) = (format, one_frame);
        (settings.keep_step, settings.discovery) =
            (method.profile.needs_rounds || (method.is_tree() && !network.low_power), discovery);
        settings.low_power = network.low_power;
        settings.frame_version = network.frame_version();
        settings.fingerprint =
            states::fingerprint(&settings, &planned.recipe, &jobs.recipes, &shared);
        settings.flood_rounds = states::flood_rounds(&facts.graph, &settings);
        settings.tolerance = match network.tolerance {
            Some(tolerance) => tolerance as f32,
            None => states::default_tolerance(&facts.cost, &jobs.recipes),
        };
        if let Some(frozen) = frozen {
            settings.flood_rounds = frozen.flood_rounds;
            settings.tolerance = network.tolerance.map_or(frozen.tolerance, |given| given as f32);
        }
        let algorithm = if problem.live().is_some() { "allowances" } else { method.algorithm() };
        let plan = Self {
            problem,
            method: Entry::of(scenario)?.name,
            algorithm,
            profile: method.profile,
            rounds,
            seed,
            members,
            values: format,
            precision: run.precision,
            secure: network.secure,
            topology,
            graph,
            has_required_links,
            chooses_links: is_default,
            settings,
            conditions,
            power,
            faults,
            shared,
            packing,
            method_recipe: planned.recipe,
            job_recipes: jobs.recipes,
        };
        secure::checked(plan, &scenario.network)
    }

    /// The members' links, with `loss` counted in.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// The member with this id.
    pub fn member(&self, id: &NodeName) -> Result<usize> {
        let roster = self.problem.roster();
        roster.find(id).filter(|node| self.members.contains(node)).ok_or_else(|| {
            let known = roster.list(self.members.iter().copied());
            proxmesh_common::Error::new(format_args!(
                "the network has no node {id} (its nodes: {known})"
            ))
        })
    }

    /// The members with these ids, or else all.
    pub fn members_among(&self, ids: Option<&[NodeName]>) -> Result<Vec<usize>> {
        ids.map_or(Ok(self.members.clone()), |ids| ids.iter().map(|id| self.member(id)).collect())
    }

    /// The time from one reading of a real node to the next, unless the user gives another.
    pub fn sample_period(&self) -> Duration {
        if let Some(site) = self.problem.live() {
            return Duration::from_millis(site.lease_ms().into());
        }
        Duration::from_micros(self.settings.period.into()) * self.rounds.min(MOST_ROUNDS_PER_SAMPLE)
    }

    /// A node's encoded configuration: all that it is told.
    ///
    /// Its key, if any, follows from the seed. Real nodes get theirs from a [`Provisioner`](crate::provision::Provisioner).
    pub fn config(&self, node: usize) -> Vec<u8> {
        self.config_with(node, self.secure.then(|| secure::throw_away(self.seed, node)))
    }

    pub(crate) fn config_with(&self, node: usize, credentials: Option<Credentials>) -> Vec<u8> {
        let ids = self.problem.nodes();
        let mut links = Vec::new();
        if self.settings.discovery.is_none() {
            let mut planned = self.graph.planned_links(node, ids, &self.topology);
            if self.algorithm == TREE {
                for (link, other) in planned.iter_mut().zip(self.graph.neighbours(node)) {
                    link.delivery = tree::delivery(&self.topology, node, other.node);
                }
            }
            Packed::write(planned, &mut links);
        }
        let mut settings = self.settings;
        settings.id = ids[node];
        let config = Config {
            settings,
            precision: self.precision,
            links: Packed::new(&links),
            method: self.method_recipe.borrow(),
            job: self.job_recipes[node].borrow(),
            credentials,
        };
        encode(&config.versioned())
    }
}

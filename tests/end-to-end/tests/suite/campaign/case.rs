//! From a seed to a scenario.

use std::path::Path;
use std::{fmt, fs, io};

use proxmesh_common::{Result, Warnings};
use proxmesh_deployment::plan::Deployment;
use proxmesh_engine::draws::Draws;
use proxmesh_math::vector::norm;
use proxmesh_node::Config;
use proxmesh_tables::scenario::Scenario;

use super::network::{Network, Shape, has_tree};
use super::surface::NewReadings;
use super::{KINDS, Kind, Problem, faults};

/// Discovery promises a whole network if a tree fits the table with a slot to spare, and the
/// smallest table has four.
const TREE_DEGREE: usize = 3;

/// Where a problem has this table, its nodes are planned from it, and then get other readings.
pub const PLANNING_TABLE: &str = "planning.csv";

const MOST_TRIES: usize = 10_000;

/// All that one seed stands for.
pub struct Case {
    pub network: Network,
    pub problem: Problem,
    /// Once the survivors have settled, they may get these, and then these may be cut off.
    pub new_readings: Option<NewReadings>,
    pub cut: Option<Vec<usize>>,
    outline: Outline,
    links: String,
    conditions: String,
    faults: String,
}

/// What stays the same while a seed's networks are drawn and refused.
#[derive(Clone, Copy)]
struct Outline {
    seed: u64,
    kind: &'static Kind,
    discover: bool,
    secure: bool,
    low_power: bool,
    nodes: usize,
    shape: Shape,
    algorithm: Algorithm,
}

/// The method under test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    /// On every kind of problem.
    Admm,
    /// On regressions and fields. Its planned root always fails, and often for good.
    Tree,
}

impl Case {
    pub fn draw(seed: u64, algorithm: Algorithm) -> Self {
        let is_summable = |kind: &&Kind| ["regression", "field", "huber"].contains(&kind.name);
        let kinds = KINDS.iter().filter(|kind| algorithm == Algorithm::Admm || is_summable(kind));
        let kinds: Vec<_> = kinds.collect();
        let (mut draws, kind) = (Draws::new(seed), kinds[(seed / 4) as usize % kinds.len()]);
        let outline = Outline {
            seed,
            algorithm,
            kind,
            discover: seed & 1 != 0 && kind.can_discover,
            secure: seed & 2 != 0,
            // After each pass through the kinds, so that every combination comes up.
            low_power: (seed / 4) as usize / kinds.len() % 2 == 1,
            nodes: (5.0 * libm::pow(f64::from(kind.most_nodes + 1) / 5.0, draws.uniform(0.0, 1.0)))
                as usize,
            shape: [Shape::Scattered, Shape::Random, Shape::Ring, Shape::Clusters][draws.below(4)],
        };
        let case = (0..MOST_TRIES).find_map(|_| Self::attempt(outline, &mut draws));
        let mut case = case.unwrap_or_else(|| panic!("seed {seed} draws no case with an answer"));
        let surface = case.problem.surface.as_ref().filter(|_| draws.below(2) == 0);
        case.new_readings =
            surface.and_then(|it| it.redraw(&case.network, case.size(), &mut draws));
        case.cut = faults::last_cut(&case.network, &mut draws);
        case
    }

    /// `None` if the survivors cannot be joined, or have no unique optimum.
    fn attempt(outline: Outline, draws: &mut Draws) -> Option<Self> {
        let network = Network::draw(outline.nodes, outline.shape, draws);
        let all: Vec<_> = (0..outline.nodes).collect();
        (has_tree(&all, &network.links, usize::MAX) && can_join(outline, &network)).then_some(())?;
        let mut case = Self {
            problem: (outline.kind.draw)(&network, draws)?,
            links: network.table([1.0, 0.7][draws.below(2)], draws),
            conditions: faults::conditions(outline.low_power, draws),
            faults: faults::schedule(&network, draws),
            new_readings: None,
            cut: None,
            network,
            outline,
        };
        if outline.algorithm == Algorithm::Tree {
            case.strike_root(draws)?;
        }
        (outline.discover || case.plan_joins_the_survivors()).then_some(case)
    }

    /// Switches the planned root off: for a while, or in half the seeds that can spare it for good.
    fn strike_root(&mut self, draws: &mut Draws) -> Option<()> {
        let config = self.plan(1).unwrap().config(self.network.survivors[0]);
        // The parameters start with the root's id.
        let id: u32 =
            postcard::from_bytes(Config::decode(&config).unwrap().method.parameters).unwrap();
        let root = self.network.ids.binary_search(&id).unwrap();
        if !self.network.survives(root) {
            return Some(());
        }
        let survivors = self.network.survivors.clone();
        self.network.survivors.retain(|&node| node != root);
        if draws.below(2) == 0 && can_join(self.outline, &self.network) {
            self.problem = (self.outline.kind.draw)(&self.network, draws)?;
            self.faults = faults::schedule(&self.network, draws);
        } else {
            self.network.survivors = survivors;
            self.faults += &faults::outage(id, draws);
        }
        Some(())
    }

    /// Nodes that are told their links use no others. A scenario that is refused fails later.
    fn plan_joins_the_survivors(&self) -> bool {
        let Ok(deployment) = self.plan(1) else { return true };
        let mut links = Vec::new();
        for &node in &self.network.survivors {
            let bytes = deployment.config(node);
            let planned = Config::decode(&bytes).unwrap().links.iter();
            let index = |id| self.network.ids.binary_search(&id).unwrap();
            links.extend(planned.map(|link| [node, index(link.peer)]));
        }
        has_tree(&self.network.survivors, &links, usize::MAX)
    }

    /// A run that lasts this many rounds after the last fault.
    pub fn plan(&self, rounds: u32) -> Result<Deployment> {
        let (text, files, warnings) =
            (self.scenario(rounds), self.files(), &mut Warnings::default());
        let scenario = Scenario::from_text(&text, &files)?;
        if files.iter().all(|(name, _)| *name != PLANNING_TABLE) {
            return Deployment::plan(&scenario, warnings);
        }
        let planning = scenario.with_overrides(&[format!("problem.readings={PLANNING_TABLE}")])?;
        let mut deployment = Deployment::plan(&planning, warnings)?;
        deployment.problem = proxmesh_problems::load(&scenario, warnings)?.into();
        Ok(deployment)
    }

    /// The norm of the largest optimum.
    pub fn size(&self) -> f64 {
        self.problem.answers.survivors.iter().map(|x| norm(x)).fold(0.0, f64::max)
    }

    /// The nodes' tolerance: 1% of that, unless a large offset makes that meaningless.
    pub fn tolerance(&self) -> f64 {
        (0.01 * self.size()).min(0.2)
    }

    /// Writes that run's scenario and tables.
    pub fn write(&self, folder: &Path, rounds: u32) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        fs::write(folder.join("scenario.toml"), self.scenario(rounds))?;
        self.files().into_iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
    }

    fn scenario(&self, rounds: u32) -> String {
        let Self { outline: Outline { seed, discover, secure, .. }, conditions, faults, .. } = self;
        let (keys, rounds) = (self.problem.keys.as_str(), faults::END + rounds);
        let tolerance = self.tolerance();
        let discover = if *discover { "discover = true\n" } else { "" };
        let method = if self.outline.algorithm == Algorithm::Tree { "tree" } else { "admm" };
        format!(
            "[problem]\n{keys}\n[method]\nname = '{method}'\n[run]\nrounds = {rounds}\nseed = {seed}\n[network]\n\
             links = 'links.csv'\ntolerance = {tolerance:e}\n{discover}secure = {secure}\n{conditions}{faults}"
        )
    }

    fn files(&self) -> Vec<(&str, &str)> {
        let files = self.problem.files.iter().map(|(name, text)| (*name, text.as_str()));
        files.chain([("links.csv", self.links.as_str())]).collect()
    }
}

/// Whether the survivors' links are enough for them to come together.
fn can_join(outline: Outline, network: &Network) -> bool {
    let most = if outline.discover { TREE_DEGREE } else { usize::MAX };
    has_tree(&network.survivors, &network.links, most)
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outline { kind: Kind { name, .. }, discover, secure, low_power, nodes, shape, .. } =
            self.outline;
        write!(
            f,
            "{name}, {nodes} nodes, {shape:?}, discover = {discover}, secure = {secure}, low_power = {low_power}"
        )
    }
}

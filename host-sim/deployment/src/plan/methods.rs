//! The catalogue of methods, by name.

use std::sync::LazyLock;

use proxmesh_common::Result;
use proxmesh_engine::heap::{Heap, OwnedRecipe};
use proxmesh_math::summable::MOST_UNKNOWNS;
use proxmesh_methods::census::CensusParameters;
use proxmesh_methods::{Catalogued, Coupling, Facts, Models, Profile, Visitor, visit_catalogue};
use proxmesh_problems::{Problem, Scaling, SharedValues};
use proxmesh_tables::scenario::{Scenario, Section};

/// The name of the method that sums models along a tree.
pub const TREE: &str = "tree";
/// The default name. Under it the catalogue lists ADMM, as stored configurations and libraries know it.
pub(super) const AUTO: &str = "auto";
/// The name that always means ADMM.
const ADMM: &str = "admm";

static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Entries(Vec::new());
    visit_catalogue::<f64, Heap>(&mut entries);
    entries.0
});

/// Every `method.name` but `admm`, which would name `auto`'s method a second time.
pub fn method_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for entry in CATALOGUE.iter() {
        if entry.name != ADMM && !names.contains(&entry.name) {
            names.push(entry.name);
        }
    }
    names
}

/// Whether the method with this name can run on a problem with this one's coupling.
pub fn suits(name: &str, problem: &dyn Problem) -> bool {
    let cost = problem.plan(Scaling::AsGiven, &mut SharedValues::default()).facts;
    CATALOGUE.iter().any(|entry| entry.name == name && entry.profile.suits(&cost))
        && (name != TREE || (cost.models != Models::None && cost.dimension <= MOST_UNKNOWNS))
}

/// False if the method with this name needs its rounds in step, and so cannot run with `low_power`.
pub(crate) fn can_sleep(name: &str) -> bool {
    !CATALOGUE.iter().any(|entry| entry.name == name && entry.profile.needs_rounds)
}

/// One method, with its types erased.
pub struct Entry {
    /// Its `method.name`.
    pub name: &'static str,
    /// What it assumes and needs.
    pub profile: Profile,
    pub(super) code: u8,
    planner: fn(u8, &Section, &Facts) -> Result<MethodPlan>,
}

/// A method's parameters, and what is doubtful about them.
pub struct MethodPlan {
    /// What every node is given.
    pub recipe: OwnedRecipe,
    /// A warning for the user.
    pub caution: Option<&'static str>,
}

impl Entry {
    /// The method that the scenario names.
    pub fn of(scenario: &Scenario) -> Result<&'static Self> {
        let name = &scenario.method_name;
        let found = CATALOGUE.iter().find(|entry| entry.name == name);
        found.ok_or_else(|| {
            let mut names = method_names();
            names.insert(1, ADMM);
            scenario.method.unknown_value("name", name, &names)
        })
    }

    /// The method of the same name that is made for this coupling, or else this one.
    pub fn for_coupling(&'static self, coupling: Coupling) -> &'static Self {
        let mut namesakes = CATALOGUE.iter().filter(|entry| entry.name == self.name);
        namesakes.find(|entry| entry.profile.couplings.contains(&coupling)).unwrap_or(self)
    }

    pub(super) fn tree() -> &'static Self {
        CATALOGUE.iter().find(|entry| entry.is_tree()).expect("the catalogue lists it")
    }

    pub(super) fn is_tree(&self) -> bool {
        self.name == TREE
    }

    /// The name of what the nodes run.
    pub(super) fn algorithm(&self) -> &'static str {
        if self.name == AUTO { ADMM } else { self.name }
    }

    /// Its parameters, from the keys of `[method]` and, where those are silent, from the facts.
    pub fn plan(&self, section: &Section, facts: &Facts) -> Result<MethodPlan> {
        (self.planner)(self.code, section, facts)
    }
}

/// The recipe of a method beside which the nodes count themselves, to keep a limit whole.
pub(super) fn with_census(method: &OwnedRecipe, nodes: usize, holders: usize) -> OwnedRecipe {
    let (nodes, holders, method) = (nodes as u32, holders as u32, method.borrow());
    OwnedRecipe::new(CensusParameters::CODE, &CensusParameters { nodes, holders, method })
}

struct Entries(Vec<Entry>);

impl Visitor<f64> for Entries {
    fn visit<M: Catalogued<f64>>(&mut self, name: &'static str, code: u8) {
        for name in [name].into_iter().chain((name == "auto").then_some(ADMM)) {
            self.0.push(Entry { name, profile: M::PROFILE, code, planner: plan::<M> });
        }
    }
}

fn plan<M: Catalogued<f64>>(code: u8, section: &Section, facts: &Facts) -> Result<MethodPlan> {
    let parameters =
        M::plan(&section.parse()?, facts).map_err(|error| section.error(error.key, error.cause))?;
    Ok(MethodPlan {
        recipe: OwnedRecipe::new(code, &parameters),
        caution: M::caution(&parameters, facts),
    })
}

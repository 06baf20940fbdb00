//! The catalogue of methods, by name.

use std::sync::LazyLock;

use proxmesh_methods::{Catalogued, Coupling, Facts, Profile, Visitor, visit_catalogue};

use crate::error::Result;
use crate::heap::{Heap, OwnedRecipe};
use crate::problem::{Problem, Scaling};
use crate::scenario::{Scenario, Section};

static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries = Entries(Vec::new());
    visit_catalogue::<f64, Heap>(&mut entries);
    entries.0
});

/// Every `method.name`.
pub fn method_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for entry in CATALOGUE.iter() {
        if !names.contains(&entry.name) {
            names.push(entry.name);
        }
    }
    names
}

/// Whether the method with this name can run on a problem with this one's coupling.
pub fn suits(name: &str, problem: &dyn Problem) -> bool {
    let cost = problem.plan(Scaling::AsGiven).facts;
    CATALOGUE.iter().any(|entry| entry.name == name && entry.profile.suits(&cost))
}

/// One method, with its types erased.
pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) profile: Profile,
    code: u8,
    planner: fn(u8, &Section, &Facts) -> Result<MethodPlan>,
}

/// A method's parameters, and what is doubtful about them.
pub(crate) struct MethodPlan {
    pub(crate) recipe: OwnedRecipe,
    pub(crate) caution: Option<&'static str>,
}

impl Entry {
    pub(crate) fn of(scenario: &Scenario) -> Result<&'static Self> {
        let name = &scenario.method_name;
        let found = CATALOGUE.iter().find(|entry| entry.name == name);
        found.ok_or_else(|| scenario.method.unknown_value("name", name, &method_names()))
    }

    /// The method of the same name that is made for this coupling, or else this one.
    pub(crate) fn for_coupling(&'static self, coupling: Coupling) -> &'static Self {
        let mut namesakes = CATALOGUE.iter().filter(|entry| entry.name == self.name);
        namesakes.find(|entry| entry.profile.couplings.contains(&coupling)).unwrap_or(self)
    }

    pub(crate) fn plan(&self, section: &Section, facts: &Facts) -> Result<MethodPlan> {
        (self.planner)(self.code, section, facts)
    }
}

struct Entries(Vec<Entry>);

impl Visitor<f64> for Entries {
    fn visit<M: Catalogued<f64>>(&mut self, name: &'static str, code: u8) {
        self.0.push(Entry { name, profile: M::PROFILE, code, planner: plan::<M> });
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

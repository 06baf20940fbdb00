//! Heat pumps flatten their joint peak, after section 5.6.2 of Notarnicola's thesis.
//!
//! The thesis gives the model, the spell of extra loss and the power ratings. The other numbers are
//! chosen here, so that every room can hold its temperature alone.

use super::agents::{self, Agent};
use super::generate::{self, Draws};
use super::{Example, ExampleFile};

pub(super) const EXAMPLE: Example = Example {
    name: "thermostats",
    summary: "20 heat pumps keep their rooms warm with the least joint peak",
    scenario: SCENARIO,
    tables,
};

const SCENARIO: &str = r#"# 20 heat pumps plan 24 slots. Each keeps its room between 19 and 23 degrees through a spell of
# extra heat loss, and together they draw the least possible peak. Each variable is the share of
# a slot in which the pump runs.
# All the data here is generated. Replace the files with your own, then:
#     proxmesh run scenario.toml --out out

[problem]
kind = "program"
# With "peak": true, the largest of the sums of Gx - h over all agents is added to the cost.
file = "program.json"

[network]
links = "links.csv"          # from,to and optionally delivery
two_way = true               # each row also stands for the reverse link
loss = 0.3                   # share of frames lost

[run]
rounds = 500                 # chances to transmit per node
seed = 1                     # the same seed loses the same frames
"#;

/// In °C: outside, the comfortable range, and where full power would hold a room above the outside.
const OUTSIDE: f64 = 12.0;
const COMFORT: [f64; 2] = [19.0, 23.0];
const LIFT: f64 = 25.0;
/// The slots that a room's spell of extra loss lasts.
const SPELL: usize = 5;

fn tables() -> Vec<ExampleFile> {
    vec![agents::program(&pumps(20, 24, &mut Draws::new(7)), true), generate::ring(20, 4)]
}

/// Heat pumps with ids from 1. Each has a term in one sum per slot: the power that it draws.
pub(crate) fn pumps(count: u32, slots: usize, draws: &mut Draws) -> Vec<Agent> {
    let ratings = draws.uniforms(5, 1.0, 3.0);
    let pump = |node| {
        let mut pump = Agent::new(node, vec![0.0; slots]);
        let (rating, kept) = (ratings[draws.below(ratings.len())], draws.uniform(0.8, 0.9));
        let first = (slots as f64 * draws.uniform(0.4, 0.6)) as usize;
        let spell = first.saturating_sub(SPELL / 2)..=first + SPELL / 2;
        let (loss, mut unheated) = (draws.uniform(10.0, 16.0), draws.uniform(20.0, 22.0));
        for slot in 0..slots {
            let surroundings = OUTSIDE - if spell.contains(&slot) { loss } else { 0.0 };
            unheated = kept * unheated + (1.0 - kept) * surroundings;
            let warmth = |run: usize| (1.0 - kept) * LIFT * libm::pow(kept, (slot - run) as f64);
            let [coldest, warmest] = COMFORT.map(|limit| limit - unheated);
            pump.constrain((0..=slot).map(|run| (run, warmth(run))), coldest, warmest);
            pump.constrain([(slot, 1.0)], 0.0, 1.0);
            pump.limit_rows.push(pump.row([(slot, rating)]));
        }
        pump
    };
    (1..=count).map(pump).collect()
}

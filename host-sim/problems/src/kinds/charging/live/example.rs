//! A garage's chargers share a fuse through an evening and a night.

use proxmesh_engine::draws::Draws;

use super::super::example::time;
use crate::example::{Example, ExampleFile, generate};

pub(in super::super) const EXAMPLE: Example = Example {
    name: "live-charging",
    summary: "12 chargers share a fuse as cars come and go, and never exceed it",
    scenario: SCENARIO,
    tables,
};

const SCENARIO: &str = r#"# 12 chargers share a fuse that could feed three. Each learns of a car when it arrives, and together
# they never allow more than the limit. That keeps a breaker from tripping, and does not replace it.
# All the data here is generated. Replace the files with your own, then:
#     proxmesh run scenario.toml --out out

[problem]
kind = "charging"
live = true
visits = "visits.csv"        # node,arrive,depart,energy in kWh, and optionally max_power in kW
start = 2025-03-10T16:00:00
max_power = 7.2              # kW, for a visit that gives none
limit = 22                   # kW, for all cars together
objective = "soonest"        # or "peak", or "cost" with `prices`
period = 300                 # the seconds for which power is shared out at a time

[network]
links = "links.csv"          # from,to and optionally delivery
two_way = true               # each row also stands for the reverse link
loss = 0.3                   # share of frames lost
secure = true                # whoever can forge a frame can forge an allowance

[run]
rounds = 100                 # chances to transmit per node in each period
seed = 1                     # the same seed loses the same frames
"#;

const CHARGERS: u32 = 12;

fn tables() -> Vec<ExampleFile> {
    let (mut draws, mut visits) = (Draws::new(5), Vec::new());
    for node in 1..=CHARGERS {
        // In hours after noon.
        let mut arrive = draws.uniform(4.0, 7.0);
        // Every third charger has a brief visit before the one that stays the night.
        if node.is_multiple_of(3) {
            let (depart, energy) = (arrive + draws.uniform(2.0, 3.0), draws.uniform(6.0, 11.0));
            visits.push(format!("{node},{},{},{energy:.1}", time(arrive), time(depart)));
            arrive = depart + draws.uniform(0.2, 2.0);
        }
        let (depart, energy) = (draws.uniform(18.0, 20.0), draws.uniform(8.0, 30.0));
        visits.push(format!("{node},{},{},{energy:.1}", time(arrive), time(depart)));
    }
    let header = "node,arrive,depart,energy";
    vec![
        generate::table("visits.csv", "energy in kWh", header, visits.into_iter()),
        generate::ring(CHARGERS, 4),
    ]
}

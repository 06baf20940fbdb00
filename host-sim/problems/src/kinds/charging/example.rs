//! A garage's cars plan a night's charging.

use proxmesh_engine::draws::Draws;

use crate::example::{Example, ExampleFile, generate};

pub(super) const EXAMPLE: Example = Example {
    name: "charging",
    summary: "20 cars in one garage plan their charging for the least peak",
    scenario: SCENARIO,
    tables,
};

const SCENARIO: &str = r#"# 20 cars in one garage plan a day's charging. Each gets its energy before it leaves, and together
# they draw the least possible peak. They exchange only a price for each slot.
# All the data here is generated. Replace the files with your own, then:
#     proxmesh run scenario.toml --out out

[problem]
kind = "charging"
visits = "visits.csv"        # node,arrive,depart,energy in kWh, and optionally max_power in kW
start = 2025-03-10T12:00:00
slots = 24
slot_minutes = 60
max_power = 7.2              # kW, for a visit that gives none
limit = 35                   # kW, for all cars together
objective = "peak"           # or "cost": the least bill under the limit, with the next line
# prices = "prices.csv"      # time,price per kWh; or a list with a price for each slot

[network]
links = "links.csv"          # from,to and optionally delivery
two_way = true               # each row also stands for the reverse link
loss = 0.3                   # share of frames lost

[method]
name = "auto"                # needs no tuning

[run]
rounds = 500                 # chances to transmit per node
seed = 1                     # the same seed loses the same frames
"#;

const CARS: u32 = 20;

/// The time that is this many hours after noon of the first day, to the minute.
pub(super) fn time(hours: f64) -> String {
    let minutes = (60.0 * (12.0 + hours)) as u32;
    format!("2025-03-{} {:02}:{:02}", 10 + minutes / 1440, minutes / 60 % 24, minutes % 60)
}

fn tables() -> Vec<ExampleFile> {
    let mut draws = Draws::new(5);
    let visit = |node: u32| {
        let arrive = (5.5 + draws.normal(1.5)).clamp(1.0, 10.0);
        // Most cars stay the night, and some leave again the same evening.
        let is_brief = node.is_multiple_of(5);
        let depart =
            if is_brief { arrive + draws.uniform(2.0, 4.0) } else { draws.uniform(18.0, 21.0) };
        let energy = if is_brief { draws.uniform(4.0, 12.0) } else { draws.uniform(8.0, 35.0) };
        let power = if node.is_multiple_of(4) { "11" } else { "" };
        format!("{node},{},{},{energy:.1},{power}", time(arrive), time(depart))
    };
    let visits = (1..=CARS).map(visit);
    let prices = (0..24).map(f64::from).map(|hour| {
        let bump = |at: f64, width: f64| libm::exp(-(hour - at) * (hour - at) / (width * width));
        let price = 0.24 + 0.14 * bump(6.5, 2.5) - 0.1 * bump(15.0, 3.5) + 0.08 * bump(20.0, 2.0);
        format!("{},{price:.3}", time(hour))
    });
    let header = "node,arrive,depart,energy,max_power";
    vec![
        generate::table("visits.csv", "energy in kWh, power in kW", header, visits),
        generate::table("prices.csv", "the price of a kWh from each time on", "time,price", prices),
        generate::ring(CARS, 4),
    ]
}

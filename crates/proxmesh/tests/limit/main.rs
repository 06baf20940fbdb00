//! A limit under allowances: seeded schedules of every fault, with the sum checked after each event.
//!
//! `PROXMESH_LIMIT_SEEDS=10000` makes the campaign longer, and `--nocapture` shows its figures.

mod world;

use proxmesh::limit::ChargerObjective;

use self::world::{Draws, Event, LEASE, LIMIT, Plan, World};

/// The sum of a few `f64` may be off by this much.
const ROUNDING: f64 = 1e-9;
const LEASES: u64 = 16;

/// Runs the schedule of one seed.
fn hostile(seed: u64, skips_the_wait: bool) -> World {
    let mut draws = Draws(!seed);
    let nodes = 2 + draws.below(5) as usize;
    let mut links: Vec<_> = (1..nodes).map(|to| [draws.below(to as u64) as usize, to]).collect();
    for pair in (0..nodes).flat_map(|to| (0..to).map(move |from| [from, to])) {
        if draws.chance(25) && !links.contains(&pair) {
            links.push(pair);
        }
    }
    let plan = Plan {
        links,
        rounds_per_lease: draws.among(&[20, 40, 40]),
        clock_ppm: draws.among(&[0, 500, 20_000, 100_000]),
        objective: draws.among(&[
            ChargerObjective::Soonest,
            ChargerObjective::Soonest,
            ChargerObjective::Peak,
        ]),
        secure: draws.chance(15),
        discover: draws.chance(15),
        lost: draws.among(&[0, 10, 30, 60]),
        repeated: draws.among(&[0, 5, 40]),
        very_late: draws.among(&[0, 2, 20]),
        delay: draws.among(&[0, LEASE / 1000, LEASE / 50, LEASE / 8]),
        skips_the_wait,
        ..Plan::calm(nodes)
    };
    let mut world = World::new(plan, seed);
    // Most cars want more than they can get, so that any allowance too many would be drawn.
    let car = |draws: &mut Draws, node| {
        let watt_hours = if draws.chance(30) { draws.below(10) } else { draws.below(50_000) };
        Event::Car(node, watt_hours, draws.below(30_000))
    };
    for node in 0..nodes {
        world.at(0, Event::Drift(node, draws.chance(50)));
        world.at(0, car(&mut draws, node));
        world.at(draws.below(LEASE), Event::Start(node));
    }
    for _ in 0..draws.below(30) {
        let (time, node) = (draws.below(LEASES * LEASE), draws.below(nodes as u64) as usize);
        let length = draws.below(4 * LEASE);
        match draws.below(20) {
            0..3 => world.at(time, Event::Start(node)),
            3 => (0..nodes).for_each(|node| world.at(time, Event::Start(node))),
            4 => {
                world.at(time, Event::Stop(node));
                world.at(time + length, Event::Start(node));
            }
            5 | 6 => {
                world.at(time, Event::Cut(draws.next() as u32));
                world.at(time + 2 * length, Event::Cut(0));
            }
            7 => world.at(time, Event::Stall(node, length)),
            8..11 => world.at(time, Event::Drift(node, draws.chance(50))),
            _ => world.at(time, car(&mut draws, node)),
        }
    }
    world.run_until(LEASES * LEASE);
    world
}

fn seeds() -> u64 {
    std::env::var("PROXMESH_LIMIT_SEEDS").map_or(200, |seeds| seeds.parse().unwrap())
}

#[test]
fn no_schedule_of_faults_exceeds_the_limit() {
    let (mut reached, mut events) = (0, 0);
    for seed in 0..seeds() {
        let world = hostile(seed, false);
        assert!(world.highest <= LIMIT + ROUNDING, "seed {seed}: {} of {LIMIT}", world.highest);
        reached += u64::from(world.highest > 0.99 * LIMIT);
        events += world.events;
    }
    println!("{} seeds, {events} events; {reached} seeds came within 1% of the limit", seeds());
    // Nodes that permit nothing would be safe too.
    assert!(reached > seeds() / 4, "{reached}");
}

#[test]
fn the_campaign_finds_an_excess_without_the_rule_for_restarts() {
    let exceeds = |&seed: &u64| hostile(seed, true).highest > 1.01 * LIMIT;
    let found = (0..200).filter(exceeds).count();
    println!("{found} of 200 seeds exceed the limit");
    assert!(found > 0);
}

/// A line of five at 30% loss, with cars that each want so many Wh within so many seconds.
fn line(cars: [(u64, u64); 5]) -> World {
    let mut world = World::new(Plan { lost: 30, ..Plan::calm(5) }, 1);
    for (node, (watt_hours, seconds)) in cars.into_iter().enumerate() {
        world.at(0, Event::Car(node, watt_hours, seconds));
        world.at(0, Event::Start(node));
    }
    world
}

#[track_caller]
fn assert_powers(world: &mut World, leases: u64, expected: [f64; 5]) {
    world.run_until(leases * LEASE + LEASE / 2);
    let powers: Vec<_> = world.powers().collect();
    assert!(powers.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.02), "{powers:?}");
    assert!(world.highest <= LIMIT + ROUNDING);
}

const URGENT: (u64, u64) = (28_000, 5 * 3600);
const PATIENT: (u64, u64) = (28_000, 20 * 3600);
const NONE: (u64, u64) = (0, 0);

#[test]
fn power_goes_through_idle_nodes_to_the_car_with_the_least_time_to_spare() {
    let mut world = line([PATIENT, NONE, NONE, NONE, URGENT]);
    assert_powers(&mut world, 1, [0.0; 5]);
    assert_powers(&mut world, 4, [3.0, 0.0, 0.0, 0.0, 7.0]);
    world.at(5 * LEASE, Event::Car(4, 0, 0));
    assert_powers(&mut world, 7, [7.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_node_that_is_cut_off_keeps_its_share_and_nobody_else_gets_it() {
    let mut world = line([URGENT, URGENT, NONE, NONE, PATIENT]);
    assert_powers(&mut world, 4, [5.0, 5.0, 0.0, 0.0, 0.0]);
    world.at(5 * LEASE, Event::Cut(1 << 4));
    assert_powers(&mut world, 10, [4.0, 4.0, 0.0, 0.0, 2.0]);
    world.at(11 * LEASE, Event::Cut(0));
    assert_powers(&mut world, 16, [5.0, 5.0, 0.0, 0.0, 0.0]);
}

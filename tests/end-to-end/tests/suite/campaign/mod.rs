//! Draws a network, a problem and faults from each seed, and requires the survivors' optimum once
//! the faults have ended, and states that tell the truth about it. `docs/faults.md` describes it.

mod case;
mod central;
mod consensus;
mod faults;
mod link_changes;
mod long_cuts;
mod network;
mod partitioned;
mod pieces;
mod resource;
mod stages;
mod states;
mod surface;

use std::ops::Range;
use std::path::Path;

use proxmesh_engine::draws::Draws;
use rayon::prelude::*;

use self::case::{Algorithm, Case};
use self::network::Network;
use self::pieces::Piece;
use self::stages::{MOST_ROUNDS, Pass};
use self::states::Lateness;
use self::surface::Surface;

/// Every kind of problem. Seeds take them in turn.
const KINDS: &[Kind] = &[
    Kind { name: "regression", draw: consensus::regression, can_discover: true, most_nodes: 100 },
    Kind { name: "field", draw: surface::field, can_discover: true, most_nodes: 100 },
    Kind { name: "program", draw: consensus::program, can_discover: true, most_nodes: 100 },
    Kind { name: "resource", draw: resource::program, can_discover: true, most_nodes: 100 },
    // A unique plan leaves all but a few cars no choice, and large networks of that sort are slow.
    Kind { name: "charging", draw: resource::charging, can_discover: true, most_nodes: 20 },
    Kind { name: "partitioned", draw: partitioned::program, can_discover: false, most_nodes: 100 },
    Kind { name: "linear", draw: consensus::linear_program, can_discover: true, most_nodes: 20 },
    Kind { name: "huber", draw: surface::far_huber, can_discover: true, most_nodes: 30 },
];

/// A kind of problem.
struct Kind {
    name: &'static str,
    /// A problem for all of the network's nodes, or `None` if its survivors have no unique optimum.
    draw: fn(&Network, &mut Draws) -> Option<Problem>,
    can_discover: bool,
    most_nodes: u32,
}

/// A problem and its answers, which are found with none of the product's code.
struct Problem {
    /// The keys under `[problem]`.
    keys: String,
    /// The name and text of each file that they name.
    files: Vec<(&'static str, String)>,
    answers: Answers,
    /// If it is a field, which can get new readings.
    surface: Option<Surface>,
}

impl Problem {
    /// That of a `program.json` with this text.
    fn program(file: String, answers: Answers) -> Self {
        let keys = "kind = 'program'\nfile = 'program.json'".into();
        Self { keys, files: vec![("program.json", file)], answers, surface: None }
    }
}

/// For each of some nodes, its row of `estimates.csv` at their optimum.
type Optimum = Vec<Vec<f64>>;

/// Gives a piece's optimum, or `None` if that is not unique.
type Solver = dyn Fn(&Piece) -> Option<Optimum>;

struct Answers {
    survivors: Optimum,
    of_piece: Box<Solver>,
}

impl Answers {
    fn new(survivors: Optimum, of_piece: impl Fn(&Piece) -> Option<Optimum> + 'static) -> Self {
        Self { survivors, of_piece: Box::new(of_piece) }
    }

    /// Where an optimum depends on the members alone. `None` if the survivors' is not unique.
    fn of_members(
        network: &Network,
        solve: impl Fn(&[usize]) -> Option<Optimum> + 'static,
    ) -> Option<Self> {
        Some(Self::new(solve(&network.survivors)?, move |piece| solve(&piece.members)))
    }
}

/// `PROXMESH_SEEDS` is `FIRST..END`, or one seed.
fn seeds(usual: u64) -> Range<u64> {
    let Ok(text) = std::env::var("PROXMESH_SEEDS") else { return 0..usual };
    let number = |text: &str| text.parse().expect("PROXMESH_SEEDS is like 17 or 0..10000");
    match text.split_once("..") {
        Some((first, end)) => number(first)..number(end),
        None => number(&text)..number(&text) + 1,
    }
}

/// Leaves the scenario of a seed that fails where `proxmesh run` can repeat it.
fn try_seed(seed: u64, algorithm: Algorithm) -> Option<Pass> {
    let case = Case::draw(seed, algorithm);
    let report = |cause: &String| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed-{seed}"));
        case.write(&folder, MOST_ROUNDS).expect("the scenario is written");
        println!("seed {seed} ({case}): {cause}; see {}", folder.display());
    };
    stages::run(&case).inspect_err(report).ok()
}

#[test]
fn survivors_reach_their_optimum_once_the_faults_end() {
    run(Algorithm::Admm, seeds(200));
}

/// On these linear programs, a penalty that may double or halve without end keeps the nodes circling.
#[test]
fn an_adapting_penalty_comes_to_rest() {
    for seed in [1690, 5976] {
        assert!(Case::draw(seed, Algorithm::Admm).to_string().starts_with("linear"));
        assert!(try_seed(seed, Algorithm::Admm).is_some(), "seed {seed}");
    }
}

#[test]
fn a_tree_mends_though_its_root_is_among_the_victims() {
    run(Algorithm::Tree, seeds(24));
}

fn run(algorithm: Algorithm, seeds: Range<u64>) {
    assert!(!seeds.is_empty(), "the range of seeds is empty");
    let passes: Vec<_> =
        seeds.clone().into_par_iter().filter_map(|seed| try_seed(seed, algorithm)).collect();
    println!("{:?}", passes.iter().map(|it| it.lateness).fold(Lateness::default(), Lateness::max));
    for rounds in [150, 600, 2400, 9600] {
        let count = passes.iter().filter(|it| it.recovery <= rounds).count();
        println!("{count} seeds had settled {rounds} rounds after their last fault");
    }
    let pieces: usize = passes.iter().map(|it| it.settled_pieces).sum();
    println!("{pieces} pieces settled at their own optimum after a last cut");
    assert_eq!(passes.len(), seeds.count(), "seeds that passed");
    assert!(pieces >= passes.len() / 10, "too few pieces were judged");
}

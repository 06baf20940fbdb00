//! The programs that one node solves, round after round.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use proxmesh::jobs::{ChargingParameters, ProgramParameters};
use proxmesh::math::operator::Bounds;
use proxmesh::math::solve::{ActiveSet, Budget, Program};
use proxmesh::math::{Packed, Pull};
use proxmesh::node::Config;
use proxmesh_sim::draws::Draws;
use proxmesh_sim::heap::Heap;

use crate::pulls::{self, Pulls};
use crate::words::Words;
use crate::{Result, plan};

const PROX_TRACKING_LP: &str = r#"
problem = { kind = "program", file = "program.json" }
network = { links = "links.csv", two_way = true }
method = { name = "prox-tracking", step = 0.01 }
run = { rounds = 500 }
"#;

const CHARGING: &str = r#"
network = { links = "links.csv", two_way = true, loss = 0.3 }
run = { rounds = 200 }
[problem]
kind = "charging"
visits = "visits.csv"
start = 2030-01-01T12:00:00
slots = 24
slot_minutes = 60
max_power = 7.2
objective = "peak"
"#;

/// A linear cost on a polyhedron, and the pulls on it.
#[derive(Default)]
pub struct Sequence {
    linear: Vec<f64>,
    rows: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    pulls: Pulls,
}

impl Sequence {
    /// Writes `stem.bin` as `firmware/bench/c/sequence.h` lays it out, and each call's x in `f64`
    /// to `stem.answers`.
    pub fn write(&self, stem: &Path) -> Result<()> {
        let Self { linear, rows, lower, upper, row_lower, row_upper, pulls } = self;
        let mut input = Words::default();
        let sizes = [linear.len(), row_lower.len(), lower.len(), pulls.linear.len()];
        sizes.into_iter().for_each(|size| input.word(size as u32));
        input.floats(&[pulls.weight]);
        let data = [linear, rows, lower, upper, row_lower, row_upper];
        data.into_iter().chain(&pulls.linear).for_each(|values| input.floats(values));

        let row_bounds = Bounds { lower: row_lower, upper: row_upper };
        let program =
            Program { hessian: &[], linear, rows, row_bounds, bounds: Bounds { lower, upper } };
        let mut solver = ActiveSet::<f64, Heap>::new(linear.len(), row_lower.len())?;
        let (mut x, mut answers) = (vec![0.0; linear.len()], Vec::new());
        for linear in &pulls.linear {
            solver.solve(
                &program,
                Pull { weight: pulls.weight, linear },
                &mut x,
                Budget::tight(1000),
            )?;
            answers.extend(x.iter().flat_map(|x| x.to_le_bytes()));
        }
        fs::write(stem.with_extension("bin"), input.0)?;
        Ok(fs::write(stem.with_extension("answers"), answers)?)
    }
}

/// One of 50 agents in the experiment `prox-tracking-lp`, each with 10 unknowns and 50 rows.
pub fn prox_tracking_lp() -> Result<Sequence> {
    let draws = &mut Draws::new(1);
    let agent = |node| {
        let rows: Vec<_> = (0..50).map(|_| draws.normals(10, 1.0)).collect();
        let (linear, upper) = (draws.normals(10, 1.0), draws.uniforms(50, 0.0, 10.0));
        let lower = ["null"; 50].join(",");
        format!(
            r#"{{"node": {node}, "q": {linear:?}, "A": {rows:?}, "l": [{lower}], "u": {upper:?}}}"#
        )
    };
    let agents = (0..50).map(agent).collect::<Vec<_>>().join(",");
    let file = format!(r#"{{"coupling": "consensus", "agents": [{agents}]}}"#);
    let deployment = plan(PROX_TRACKING_LP, &[("program.json", &file), ("links.csv", &links(50))])?;

    // Most agents' rows soon stop mattering. The one that is held back hardest has the most to do.
    let sequence = |(node, pulls)| -> Result<Sequence> {
        let config = deployment.config(node);
        let job: ProgramParameters<'_> =
            Config::decode(&config)?.job.decode(ProgramParameters::CODE)?;
        let [linear, rows, row_lower, row_upper] =
            [job.linear, job.rows, job.row_lower, job.row_upper].map(list);
        Ok(Sequence { linear, rows, row_lower, row_upper, pulls, ..Sequence::default() })
    };
    let sequences = pulls::record(&deployment)?.into_iter().enumerate().map(sequence);
    let sequences = sequences.collect::<Result<Vec<_>>>()?;
    let busiest = sequences.into_iter().max_by_key(Sequence::calls_that_meet_a_row);
    Ok(busiest.ok_or("there is no agent")?)
}

impl Sequence {
    fn calls_that_meet_a_row(&self) -> usize {
        let Pulls { weight, linear: pulls } = &self.pulls;
        let meets = |pull: &&Vec<f64>| {
            let free: Vec<_> =
                pull.iter().zip(&self.linear).map(|(pull, q)| (pull - q) / weight).collect();
            let mut rows = self.rows.chunks(free.len()).zip(&self.row_upper);
            rows.any(|(row, &upper)| proxmesh::math::vector::dot(row, &free) > upper)
        };
        pulls.iter().filter(meets).count()
    }
}

/// The first of 20 cars that `auto` plans over 24 slots for the least peak.
pub fn charging() -> Result<Sequence> {
    let (draws, mut visits) = (&mut Draws::new(2), "node,arrive,depart,energy\n".to_owned());
    for node in 0..20 {
        let [arrive, depart, minute] = [14 + draws.below(8), 5 + draws.below(5), draws.below(60)];
        let energy = draws.uniform(8.0, 35.0);
        writeln!(
            visits,
            "{node},2030-01-01 {arrive}:{minute:02},2030-01-02 {depart:02}:30,{energy}"
        )?;
    }
    let deployment = plan(CHARGING, &[("visits.csv", &visits), ("links.csv", &links(20))])?;
    let config = deployment.config(0);
    let car: ChargingParameters<'_> =
        Config::decode(&config)?.job.decode(ChargingParameters::CODE)?;

    // A pull of weight w and linear term z on the prices has the car minimize ‖x + z‖² / 2w.
    let mut pulls = pulls::record(&deployment)?.swap_remove(0);
    pulls.weight = 1.0 / pulls.weight;
    pulls.linear.iter_mut().flatten().for_each(|z| *z *= -pulls.weight);
    let slots = car.ceilings.len();
    Ok(Sequence {
        linear: vec![0.0; slots],
        rows: vec![1.0; slots],
        lower: vec![0.0; slots],
        upper: list(car.ceilings),
        row_lower: vec![car.demand],
        row_upper: vec![car.demand],
        pulls,
    })
}

fn list(values: Packed<'_, f64>) -> Vec<f64> {
    values.iter().collect()
}

/// A ring with chords.
fn links(nodes: usize) -> String {
    let from = |node| [1, 3, 7].map(|hop| format!("{node},{}\n", (node + hop) % nodes));
    "from,to\n".to_owned() + &(0..nodes).flat_map(from).collect::<String>()
}

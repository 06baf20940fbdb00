//! Fields: a surface through one reading per node.

use nalgebra::DVector;
use proxmesh_engine::draws::Draws;

use super::case::PLANNING_TABLE;
use super::consensus::Squares;
use super::network::Network;
use super::{Answers, Optimum, Problem};

/// Huber's threshold.
const THRESHOLD: f64 = 1.0;

/// A reading at each node, and the surfaces that may be fitted to them.
#[derive(Clone)]
pub struct Surface {
    /// The monomials at each node's position.
    rows: Vec<DVector<f64>>,
    values: Vec<f64>,
    /// All readings lie this far above `values`.
    shift: f64,
    is_huber: bool,
}

/// What the nodes read once they have settled.
pub struct NewReadings {
    /// For each node.
    pub values: Vec<f64>,
    pub answers: Answers,
}

impl Surface {
    /// Noisy readings of the surface with the coefficients `truth`.
    fn draw(network: &Network, truth: DVector<f64>, noise: f64, draws: &mut Draws) -> Self {
        let count = network.ids.len() as f64;
        let [mean_x, mean_y] =
            [0, 1].map(|axis| network.positions.iter().map(|at| at[axis]).sum::<f64>() / count);
        let row = |[x, y]: &[f64; 2]| {
            let (dx, dy) = (x - mean_x, y - mean_y);
            DVector::from_row_slice(&[1.0, dx, dy, dx * dx, dx * dy, dy * dy][..truth.len()])
        };
        let rows: Vec<_> = network.positions.iter().map(row).collect();
        let values = rows.iter().map(|row| row.dot(&truth) + draws.normal(noise)).collect();
        Self { rows, values, shift: 0.0, is_huber: false }
    }

    fn optimum(&self, members: &[usize]) -> Option<Optimum> {
        let mut squares = Squares::new(self.rows[0].len());
        members.iter().for_each(|&node| squares.add(&self.rows[node], self.values[node]));
        let mut optimum = DVector::from(squares.minimum(0.0)?);
        // Where no misfit reaches Huber's threshold, the optimum is that of least squares.
        let fits = |&node: &usize| (self.rows[node].dot(&optimum) - self.values[node]).abs();
        (!self.is_huber || members.iter().map(fits).all(|it| it < THRESHOLD)).then_some(())?;
        optimum[0] += self.shift;
        Some(vec![optimum.as_slice().to_vec(); members.len()])
    }

    fn answers(&self, network: &Network) -> Option<Answers> {
        let surface = self.clone();
        Answers::of_members(network, move |members| surface.optimum(members))
    }

    /// One node's reading moves, or all do, by anything from less than the tolerance to the answer's
    /// `size`. Under Huber's cost they move together.
    pub fn redraw(&self, network: &Network, size: f64, draws: &mut Draws) -> Option<NewReadings> {
        let (mut next, jump) = (self.clone(), size * libm::pow(10.0, draws.uniform(-3.0, 0.0)));
        if self.is_huber {
            next.shift += [jump, -jump][draws.below(2)];
        } else if draws.below(2) == 0 {
            let count = network.survivors.len();
            next.values[network.survivors[draws.below(count)]] += jump * count as f64;
        } else {
            let change = DVector::from(draws.normals(self.rows[0].len(), jump));
            next.values.iter_mut().zip(&self.rows).for_each(|(it, row)| *it += row.dot(&change));
        }
        let values = next.values.iter().map(|value| value + next.shift).collect();
        Some(NewReadings { values, answers: next.answers(network)? })
    }

    fn table(&self, network: &Network, shift: f64) -> String {
        let row = |(id, value): (&u32, &f64)| format!("0,{id},{}\n", value + shift);
        let rows: String = network.ids.iter().zip(&self.values).map(row).collect();
        format!("time,node,value\n{rows}")
    }

    fn problem(self, network: &Network, keys: &str) -> Option<Problem> {
        let nodes = network.ids.iter().zip(&network.positions);
        let nodes: String = nodes.map(|(id, [x, y])| format!("{id},{x},{y}\n")).collect();
        Some(Problem {
            answers: self.answers(network)?,
            keys: format!("kind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\n{keys}"),
            files: vec![
                ("nodes.csv", format!("node,x,y\n{nodes}")),
                ("readings.csv", self.table(network, self.shift)),
            ],
            surface: Some(self),
        })
    }
}

/// A surface of degree 0 to 2.
pub fn field(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let degree = draws.below(3);
    let truth = DVector::from(draws.normals([1, 3, 6][degree], 1.0));
    Surface::draw(network, truth, 0.3, draws).problem(network, &format!("degree = {degree}"))
}

/// A plane with Huber's cost, whose readings lie a hundred times their planned range above it. Until
/// the nodes get there, they all climb at one slow speed.
pub fn far_huber(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let degree = draws.below(2);
    let truth = DVector::from(draws.normals([1, 3][degree], 0.3));
    let mut surface = Surface::draw(network, truth, 0.1, draws);
    let range = 2.0 * surface.values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    (surface.shift, surface.is_huber) = (100.0 * range, true);
    let planning = surface.table(network, 0.0);
    let keys = format!("degree = {degree}\nfit = 'huber'\nthreshold = {THRESHOLD}");
    let mut problem = surface.problem(network, &keys)?;
    problem.files.push((PLANNING_TABLE, planning));
    Some(problem)
}

//! Boards on their own timers and sensors, with no simulator.

use super::Image;
use super::bench::{Bench, Row};
use crate::support::Sandbox;

/// A square about the origin, and its middle. Node k + 1 is board k.
const PLACES: [[f64; 2]; 5] = [[-5.0, -5.0], [5.0, -5.0], [5.0, 5.0], [-5.0, 5.0], [0.0, 0.0]];
/// 21 + 0.2 dx − 0.3 dy, in the sensor's steps of half a degree.
const TEMPERATURES: [f64; 5] = [21.5, 23.5, 20.5, 18.5, 21.0];
pub const PLANE: [f64; 3] = [21.0, 0.2, -0.3];

/// A bench with a scenario for five nodes: a ring, and a middle that reaches two of them.
pub fn bench() -> Bench {
    let dir = Sandbox::new();
    let ids = || (1..=5).map(f64::from);
    dir.table("nodes.csv", "node,x,y", ids().zip(PLACES).map(|(id, [x, y])| [id, x, y]));
    // These only tell the planner the rough size of a reading.
    dir.table("readings.csv", "time,node,value", ids().map(|id| [0.0, id, 17.0 + id]));
    dir.write("links.csv", "from,to\n1,2\n2,3\n3,4\n4,1\n5,1\n5,3\n");
    let problem = "kind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\ndegree = 1";
    let network = "links = 'links.csv'\ntwo_way = true\nround_ms = 150";
    dir.write("scenario.toml", format!("[problem]\n{problem}\n[network]\n{network}\n"));
    Bench::new(dir)
}

impl Bench {
    /// Makes the board the node of its number, reading twice a second.
    pub fn provision(&self, board: usize, keys: &str) {
        let node = board + 1;
        let line = format!("provision scenario.toml --node {node} --port PORT --sample-period 0.5");
        self.run(board, &format!("{line} {keys}")).succeeds().says(&format!("is now node {node}"));
    }

    /// Adds a provisioned mps2-an386 whose sensor lies on [`PLANE`].
    pub fn add_sensor(&mut self, keys: &str) {
        let board = self.add(Image::Mps2);
        self.set_temperature(board, TEMPERATURES[board]);
        self.provision(board, keys);
    }
}

/// Whether the estimate is within 0.02 °C of this plane all over the square.
pub fn shows(row: &Row, plane: [f64; 3]) -> bool {
    let miss = |k: usize| (row[&format!("c{}", k + 1)].parse::<f64>().unwrap() - plane[k]).abs();
    miss(0) + 5.0 * (miss(1) + miss(2)) < 0.02
}

#[test]
fn five_boards_agree_on_the_plane_and_follow_a_change() {
    let mut bench = bench();
    (0..5).for_each(|_| bench.add_sensor(""));
    for (board, temperature) in TEMPERATURES.into_iter().enumerate() {
        let row = bench.until(board, |row| shows(row, PLANE));
        assert_eq!(row["reading"].parse(), Ok(temperature));
    }

    // The columns 1, dx and dy are orthogonal here, with squared lengths 5, 100 and 100. So 5 °C more
    // at (5, 5) adds 5/5, 25/100 and 25/100 to the least-squares fit.
    bench.set_temperature(2, TEMPERATURES[2] + 5.0);
    for board in 0..5 {
        bench.until(board, |row| shows(row, [22.0, 0.45, -0.05]));
    }

    let before = bench.until(1, |row| row["live_neighbours"] == "2");
    assert!(before["links"].starts_with("1:") && before["links"].contains("% 3:"), "{before:?}");
    assert_eq!((&*before["corrupt"], &*before["line_errors"]), ("0", "0"));
    bench.inject(1, b"\0noise on the wire\0");
    bench.until(1, |row| row["corrupt"] == "1" && row["line_errors"] == "1");
    bench.run(1, "monitor PORT --count 2 --interval 0.01").says("node 2, round").says("23.5 °C");
}

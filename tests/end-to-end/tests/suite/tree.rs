//! Sums along a tree, and tracking with a motion model.

use nalgebra::{DMatrix, DVector};
use proxmesh_engine::draws::Draws;
use proxmesh_math::vector::distance;

use crate::support::{Estimate, Sandbox};

const RUN: &str = "run scenario.toml --out out";
const STEPS: usize = 12;

/// A quadratic field of random readings on a grid, in which each node hears the eight around it.
struct Grid {
    dir: Sandbox,
    design: DMatrix<f64>,
    readings: DMatrix<f64>,
}

impl Grid {
    fn new(columns: usize, rows: usize, steps: usize) -> Self {
        let (dir, nodes) = (Sandbox::new(), columns * rows);
        let at = |node: usize| [(node % columns) as f64, (node / columns) as f64];
        dir.table("nodes.csv", "node,x,y", (0..nodes).map(|k| [k as f64, at(k)[0], at(k)[1]]));
        let pairs =
            (0..nodes).flat_map(|b| (b.saturating_sub(columns + 1)..b).map(move |a| [a, b]));
        let links = pairs.filter(|&[a, b]| distance(&at(a), &at(b)) < 1.5);
        dir.table("links.csv", "from,to", links.map(|ends| ends.map(|end| end as f64)));
        let noise = Draws::new(1).normals(nodes * steps, 1.0);
        let readings = DMatrix::from_vec(nodes, steps, noise).add_scalar(20.0);
        let cells = (0..steps).flat_map(|step| (0..nodes).map(move |node| (node, step)));
        let row = |(node, step)| [step as f64, node as f64, readings[(node, step)]];
        dir.table("readings.csv", "time,node,value", cells.map(row));
        dir.write(
            "scenario.toml",
            "[problem]\nkind = 'field'\nnodes = 'nodes.csv'\nreadings = 'readings.csv'\ndegree = 2\n\
             [network]\nlinks = 'links.csv'\ntwo_way = true\n",
        );
        let design = DMatrix::from_fn(nodes, 6, |node, k| {
            let [x, y] = at(node);
            let (x, y) = (x - (columns - 1) as f64 / 2.0, y - (rows - 1) as f64 / 2.0);
            [1.0, x, y, x * x, x * y, y * y][k]
        });
        Self { dir, design, readings }
    }

    /// For each step, the worst node's RMS gap to the least-squares surface.
    fn errors(&self, keys: &str) -> Vec<f64> {
        self.dir.run(&format!("{RUN} {keys}")).succeeds();
        let fits = self.design.clone().svd(true, true).solve(&self.readings, 0.0).unwrap();
        let gram = self.design.tr_mul(&self.design) / self.design.nrows() as f64;
        let mut errors = vec![0.0; self.readings.ncols()];
        for Estimate { time, values, .. } in self.dir.estimates("out") {
            let step: usize = time.parse().unwrap();
            let gap = DVector::from(values) - fits.column(step);
            errors[step] = f64::max(errors[step], gap.dot(&(&gram * &gap)).sqrt());
        }
        errors
    }
}

#[test]
fn with_no_loss_each_step_of_a_field_is_exact_once_the_tree_stands() {
    for (columns, rows, steps, first) in [(8, 5, STEPS, 1), (40, 25, 6, 4)] {
        let grid = Grid::new(columns, rows, steps);
        let errors = grid.errors("");
        println!("{} nodes: {errors:?}", columns * rows);
        assert!(errors[first..].iter().all(|&error| error < 1e-5), "{errors:?}");
        let summary = grid.dir.summary("out");
        assert!(summary["method"] == "auto" && summary["algorithm"] == "tree", "{summary}");
    }
}

#[test]
fn a_field_is_followed_over_sealed_links_that_the_nodes_find() {
    let keys = "--set network.discover=true --set network.secure=true --set network.loss=0.1 \
                --set network.collisions=true --set network.start_rounds=10 --set run.rounds=20";
    let mut errors = Grid::new(5, 4, 20).errors(keys).split_off(8);
    errors.sort_by(f64::total_cmp);
    assert!(errors[errors.len() / 2] < 1e-3, "{errors:?}");
}

#[test]
fn sleeping_nodes_listen_less_once_the_tree_stands_and_still_mend_it() {
    let grid = Grid::new(5, 4, 120);
    let keys = "--set network.low_power=true --set network.round_ms=3000 --set network.loss=0.1 \
                --set network.drift_ppm=40 --set network.discover=true --set run.rounds=12";
    let late_current = |method| {
        let errors = grid.errors(&format!("{keys} --set method.name={method}"));
        (grid.dir.summary("out")["current_ma"].as_f64().unwrap(), errors)
    };
    let ((admm, _), (tree, _)) = (late_current("admm"), late_current("tree"));
    assert!(tree < 0.6 * admm, "{tree} and {admm} mA");

    // The nodes in the middle, and with them the root, start again.
    let fault = "[[fault]]\nround = 600\nkind = 'reboot'\nnodes = [7, 12]\n";
    grid.dir.write("scenario.toml", grid.dir.read("scenario.toml") + fault);
    let mut errors = late_current("tree").1.split_off(80);
    errors.sort_by(f64::total_cmp);
    assert!(errors[errors.len() / 2] < 1e-3, "{errors:?}");
}

#[test]
fn auto_stays_with_admm_for_its_keys_and_where_a_tree_does_worse() {
    for (columns, keys) in [
        (5, "--set method.penalty_factor=1"),
        (5, "--set method.name=admm"),
        (5, "--set network.frame_version=1"),
        (5, "--set run.rounds=4"),
        (5, "--set network.loss=0.9"),
        (5, "--set network.outage=0.1"),
        (3, ""),
    ] {
        let grid = Grid::new(columns, 4, 2);
        grid.dir.run(&format!("{RUN} {keys}")).succeeds();
        assert_eq!(grid.dir.summary("out")["algorithm"], "admm", "{keys}");
    }
}

#[test]
fn a_board_gets_a_tree_only_if_it_may_hold_one_and_the_lock_file_keeps_the_choice() {
    let image = |dir: &Sandbox, options: &str| {
        let provision =
            format!("provision scenario.toml --node 3 --file slot --name-image {options}");
        dir.run(&provision).succeeds().stdout.trim().to_owned()
    };
    let [older, newer] = [(); 2].map(|()| Grid::new(5, 4, 2).dir);
    assert_eq!([image(&older, ""), image(&older, "--allow-tree")], ["field", "field"]);
    assert_eq!([image(&newer, "--allow-tree"), image(&newer, "")], ["tree", "tree"]);
}

/// Labels and wild values leave no closed form, so the run's own central solver is the reference.
#[test]
fn regressions_with_every_loss_and_penalty_reach_the_central_solution() {
    let (dir, mut draws) = (Sandbox::new(), Draws::new(2));
    let row = |k: usize| {
        let a = draws.normals(10, 1.0);
        let label = f64::from(a[0] - a[1] + draws.normal(1.0) > 0.0);
        [(k % 5) as f64].into_iter().chain(a).chain([label]).collect::<Vec<_>>()
    };
    dir.table("samples.csv", "node,a,b,c,d,e,f,g,h,i,j,y", (0..160).map(row));
    dir.write("links.csv", "from,to\n0,1\n1,2\n2,3\n3,4\n");
    for keys in
        ["l1 = 2\nlower = -0.1", "fit = 'huber'\nthreshold = 0.3", "fit = 'logistic'\nl1 = 0.5"]
    {
        let scenario = format!(
            "[problem]\nkind = 'regression'\nsamples = 'samples.csv'\n{keys}\n[network]\n\
             links = 'links.csv'\ntwo_way = true\nloss = 0.2\n[method]\nname = 'tree'\n"
        );
        dir.write("scenario.toml", scenario).run(RUN).succeeds();
        let error = dir.summary("out")["relative_error"].as_f64().unwrap();
        assert!(error < 1e-4, "{keys}: {error}");
    }
}

const ANCHORS: [[f64; 2]; 4] = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];

/// Four anchors, 2 m apart, that measure a target ten times a second to within 3 cm.
fn ranging(place: impl Fn(usize) -> [f64; 2], extra: impl Fn(usize, usize) -> f64) -> Sandbox {
    let (dir, mut draws) = (Sandbox::new(), Draws::new(3));
    let anchors = ANCHORS.iter().zip(0..).map(|(&[x, y], node)| [f64::from(node), x, y]);
    dir.table("nodes.csv", "node,x,y", anchors).write("links.csv", "from,to\n0,1\n1,2\n2,3\n3,0\n");
    let row = |(step, node): (usize, usize)| {
        let range = distance(&ANCHORS[node], &place(step)) + extra(step, node) + draws.normal(0.03);
        [step as f64 / 10.0, node as f64, range]
    };
    let cells = (0..200).flat_map(|step| (0..4).map(move |node| (step, node)));
    dir.table("ranges.csv", "time,node,range", cells.map(row));
    dir.write(
        "scenario.toml",
        "[problem]\nkind = 'locate'\nnodes = 'nodes.csv'\nranges = 'ranges.csv'\n\
         [network]\nlinks = 'links.csv'\ntwo_way = true\n",
    );
    dir
}

fn circling(step: usize) -> [f64; 2] {
    let angle = 0.01 * step as f64;
    [20.0 * libm::cos(angle), 20.0 * libm::sin(angle)]
}

/// The RMS distance from the truth, and the RMS of the stated uncertainty, from step `first` on.
fn track(dir: &Sandbox, keys: &str, place: impl Fn(usize) -> [f64; 2], first: usize) -> [f64; 2] {
    dir.run(&format!("{RUN} {keys}")).succeeds();
    let rows = dir.estimates("out").split_off(4 * first);
    let rms = |of: &dyn Fn(&Estimate) -> f64| {
        (rows.iter().map(|row| of(row) * of(row)).sum::<f64>() / rows.len() as f64).sqrt()
    };
    let step = |row: &Estimate| (10.0 * row.time.parse::<f64>().unwrap()).round() as usize;
    [
        rms(&|row| distance(&row.values[..2], &place(step(row)))),
        rms(&|row| row.values.get(2).copied().unwrap_or(0.0)),
    ]
}

const MOTION: &str =
    "--set problem.acceleration=1 --set problem.range_noise=0.03 --set network.loss=0.3";

#[test]
fn a_distant_target_is_not_trailed() {
    // Across the range, 3 cm at 20 m from anchors 2 m apart make about 0.3 m.
    let [error, _] = track(&ranging(circling, |_, _| 0.0), "", circling, 5);
    assert!(error < 0.4, "{error}");
}

#[test]
fn the_motion_model_ignores_wild_ranges_and_knows_its_error() {
    let dir = ranging(
        circling,
        |step, node| if (step + 3 * node) % 13 == 12 && step > 20 { 4.0 } else { 0.0 },
    );
    let [error, stated] = track(&dir, MOTION, circling, 20);
    assert!(error < 0.2 && (0.5..2.0).contains(&(stated / error)), "{error} {stated}");
    assert!(dir.read("out/estimates.csv").starts_with("time,node,target,x,y,uncertainty\n"));
}

#[test]
fn a_lost_target_is_found_again_even_after_each_node_restarts() {
    let place = |step| circling(step).map(|at| if step < 100 { at } else { -0.5 * at });
    let dir = ranging(place, |_, _| 0.0);
    let fault = |node| {
        format!("[[fault]]\nround = {}\nkind = 'reboot'\nnodes = [{node}]\n", 200 * (node + 1))
    };
    dir.write("scenario.toml", dir.read("scenario.toml") + &(0..4).map(fault).collect::<String>());
    let [error, _] = track(&dir, MOTION, place, 130);
    assert!(error < 0.2, "{error}");
}

#[test]
fn a_motion_model_that_cannot_run_is_refused() {
    let dir = ranging(circling, |_, _| 0.0);
    for (keys, cause) in [
        ("--set problem.acceleration=1".to_owned(), "needs `range_noise`"),
        (format!("{MOTION} --set problem.range_noise=0"), "must be above 0"),
        (format!("{MOTION} --set method.name=admm"), "needs the method `tree`"),
    ] {
        dir.run(&format!("{RUN} {keys}")).exits(2).says(cause);
    }
}

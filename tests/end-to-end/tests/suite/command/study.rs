//! `compare`, `sweep` and `merge`.

use super::{column, numbers, plane};

const GRID: &str = "sweep . --vary network.loss=0,0.5 --vary run.rounds=3,6 --seeds 3";
const SWEEP_FILES: [&str; 4] = ["sweep.csv", "sweep-runs.csv", "sweep.html", "sweep.json"];

#[test]
fn a_comparison_holds_each_method_s_own_run() {
    let dir = plane(1);
    let done = dir.run("compare . --methods auto,dpgm,dpgm:step=50").succeeds();
    done.says("The least error is that of auto").says("dpgm:step=50: ");
    assert_eq!(column(&dir, "out/compare.csv", "status"), ["ok", "ok", "diverged"]);
    for (row, method) in ["auto", "dpgm"].into_iter().enumerate() {
        dir.run(&format!("run . --set method.name={method}")).succeeds();
        for figure in ["error", "bytes_sent", "frames_delivered"] {
            let cell = &column(&dir, "out/compare.csv", figure)[row];
            assert_eq!(cell.parse().ok(), dir.summary("out")[figure].as_f64(), "{method}");
        }
    }
    // Both send one frame a round on the same links, so the same losses leave the same count.
    let delivered = numbers(&dir, "out/compare.csv", "frames_delivered");
    assert!(delivered[0] == delivered[1] && delivered[0] < 8.0 * 80.0, "{delivered:?}");
    let page = dir.read("out/compare.html");
    assert!(page.contains("Error against rounds") && page.contains("Error against bytes"));
}

#[test]
fn a_comparison_takes_all_methods_unless_told_and_refuses_a_slip() {
    let dir = plane(1);
    dir.run("compare .").succeeds().says("warning: ");
    let methods = column(&dir, "out/compare.csv", "method");
    assert!(["auto", "dpgm"].iter().all(|name| methods.contains(&name.to_string())));
    dir.run("compare . --methods dpmg").exits(2).says("dpgm");
    dir.run("compare . --set network.loss=7").exits(2).says("loss");
    dir.run("compare . --methods dpgm:step=50").exits(3);
}

#[test]
fn a_sweep_gives_the_median_of_single_runs() {
    let dir = plane(2);
    dir.run(GRID).succeeds().says("12 runs finished");
    let mut errors = [7, 8, 9].map(|seed| {
        dir.run(&format!("run . --set network.loss=0.5 --set run.rounds=3 --set run.seed={seed}"));
        dir.summary("out")["error"].as_f64().unwrap()
    });
    errors.sort_by(f64::total_cmp);
    assert!(errors[0] < errors[2]);
    let figures = ["error_min", "error_median", "error_max"];
    assert_eq!(figures.map(|name| numbers(&dir, "out/sweep.csv", name)[2]), errors);
}

#[test]
fn threads_and_shards_change_no_byte() {
    let dir = plane(2);
    dir.run(&format!("{GRID} --threads 1 --out one")).succeeds();
    dir.run(&format!("{GRID} --threads 5 --out five")).succeeds();
    for (shard, out) in [(3, "a"), (1, "a"), (2, "b")] {
        dir.run(&format!("{GRID} --shard {shard}/3 --out {out}")).succeeds();
    }
    dir.run("merge b a --out merged").succeeds();
    for file in SWEEP_FILES {
        let [one, five, merged] =
            ["one", "five", "merged"].map(|it| dir.read(&format!("{it}/{file}")));
        assert!(one == five && one == merged, "{file}");
    }
}

#[test]
fn a_merge_refuses_shards_that_are_missing_or_do_not_belong() {
    let dir = plane(2);
    dir.run(&format!("{GRID} --shard 1/2 --out first")).succeeds();
    dir.run("merge first first").exits(2).says("missing shards: 2/2");
    let others = [
        ("--shard 2/3", "another number of shards"),
        ("--shard 2/2 --vary problem.degree=0", "other --vary"),
        ("--shard 2/2 --samples 1", "other --samples"),
        ("--shard 2/2 --set run.seed=1", "another scenario"),
    ];
    for (index, (options, cause)) in others.into_iter().enumerate() {
        dir.run(&format!("{GRID} {options} --out other{index}")).succeeds();
        dir.run(&format!("merge first other{index}")).exits(2).says(cause);
    }
    dir.write("readings.csv", dir.read("readings.csv").replace("22", "22.5"));
    dir.run(&format!("{GRID} --shard 2/2 --out edited")).succeeds();
    dir.run("merge first edited").exits(2).says("other tables");
    dir.write("cut.json", &dir.read("first/shard-1-of-2.json")[..200]);
    dir.run("merge cut.json").exits(2).says("cut.json");
    assert!(!dir.path("out").exists());
}

#[test]
fn a_resumed_sweep_does_only_what_is_left() {
    let dir = plane(2);
    dir.run(&format!("{GRID} --shard 1/1")).succeeds();
    let file = "out/shard-1-of-1.json";
    let mut record = dir.json(file);
    record["runs"]["0"]["error"] = 123.5.into();
    let mut cut = record.clone();
    cut["runs"].as_object_mut().unwrap().remove("5");
    dir.write(file, cut.to_string()).run("merge out").exits(2).says("1 of its runs are not done");
    dir.run(&format!("{GRID} --shard 1/1 --resume --samples 1")).exits(2).says("cannot resume");
    dir.run(&format!("{GRID} --shard 1/1 --resume")).succeeds();
    assert_eq!(dir.json(file), record);
}

#[test]
fn a_bad_grid_is_refused_before_any_run() {
    let dir = plane(1);
    for (options, cause) in [
        ("--vary network.loss", "expected KEY=A,B"),
        ("--vary network.loss=0,7", "network.loss=7"),
        ("--vary network.los=0", "did you mean `loss`"),
        ("--vary run.rounds=1 --vary run.rounds=2", "twice"),
        ("--vary run.seed=1,2", "--seeds"),
        ("--seeds 0", "from 1 to"),
        ("--shard 0/2", "I from 1 to N"),
    ] {
        dir.run(&format!("sweep . {options}")).exits(2).says(cause);
    }
    assert!(!dir.path("out").exists());
}

//! How close `auto` gets, in how many rounds, and on how many frames.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{Bench, Figure};
use crate::process::Run;

/// A run has arrived once its `relative_error` stays below this.
const LIMIT: f64 = 1e-3;
/// Rounds are the geometric mean over this many seeds.
const SEEDS: u32 = 8;
/// The fixed penalties are the planned one times these powers of two.
const OCTAVES: std::ops::RangeInclusive<i32> = -6..=12;
const DPGM_STEPS: [f64; 6] = [0.01, 0.02, 0.04, 0.08, 0.16, 0.32];
/// The time steps of a field that count as its start-up.
const START_UP: f64 = 20.0;
/// The time steps from one change of the still field to the next.
const STILL_STEPS: usize = 200;

pub fn run(bench: &Bench) -> Result<Vec<Figure>> {
    let runner = Runner { program: bench.proxmesh()?.get_program().into(), folder: &bench.folder };
    let mut scenarios = Vec::new();
    for kind in ["field", "regression", "program"] {
        scenarios.push(runner.example(kind, &format!("generated-{kind}"))?);
    }
    let mut figures = Vec::new();
    for scenario in scenarios.iter().chain(&bench.scenarios) {
        let name = scenario.parent().and_then(Path::file_name).unwrap_or_default().display();
        let trace = runner.run(scenario, &[])?.context("the scenario does not end as `ok`")?;
        let header = fs::read_to_string(runner.folder.join("out/estimates.csv"))?;
        if trace.iter().all(|point| point.step == 1.0) {
            figures.push(runner.rounds(scenario, format!("Rounds to arrive, {name}"))?);
        } else if header.starts_with("time,node,c1") {
            let mut best = f64::INFINITY;
            for step in DPGM_STEPS {
                let keys = ["method.name=dpgm".to_owned(), format!("method.step={step}")];
                best = runner.run(scenario, &keys)?.map_or(best, |trace| best.min(error(&trace)));
            }
            let figure = Figure::new(format!("Error, {name}"), error(&trace), "");
            figures.push(figure.peer("dpgm", best));
        }
    }
    figures.extend(runner.still_field()?);
    Ok(figures)
}

/// A row of `trace.csv`. A figure that was not measured is NaN.
struct Point {
    round: f64,
    step: f64,
    error: f64,
    relative_error: f64,
    frames_sent: f64,
}

/// The root mean square of the error at the end of each time step after the start-up.
fn error(trace: &[Point]) -> f64 {
    let ends = trace.chunk_by(|a, b| a.step == b.step).filter_map(<[Point]>::last);
    let squares: Vec<_> =
        ends.filter(|end| end.step > START_UP).map(|end| end.error * end.error).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

struct Runner<'a> {
    program: PathBuf,
    folder: &'a Path,
}

impl Runner<'_> {
    /// Writes a built-in example, and returns its scenario. Its radios stay on, since most of
    /// the methods that it is compared with cannot sleep.
    fn example(&self, kind: &str, name: &str) -> Result<PathBuf> {
        Command::new(&self.program).args(["init", kind]).arg(self.folder.join(name)).read()?;
        let path = self.folder.join(name).join("scenario.toml");
        fs::write(
            &path,
            fs::read_to_string(&path)?.replace("low_power = true", "low_power = false"),
        )?;
        Ok(path)
    }

    /// The trace of a run with these keys set, or `None` if it ran and failed.
    fn run(&self, scenario: &Path, keys: &[String]) -> Result<Option<Vec<Point>>> {
        let (mut command, out) = (Command::new(&self.program), self.folder.join("out"));
        command.arg("run").arg(scenario).arg("--out").arg(&out);
        let output = command.args(keys.iter().flat_map(|key| ["--set", key])).output()?;
        if output.status.code() == Some(3) {
            return Ok(None);
        }
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let text = fs::read_to_string(out.join("trace.csv"))?;
        let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let header = rows.next().context("trace.csv is empty")?;
        let point = |row: Vec<&str>| {
            let cell = |name| {
                let column = header.iter().position(|&heading| heading == name);
                column.and_then(|column| row.get(column)?.parse().ok()).unwrap_or(f64::NAN)
            };
            Point {
                round: cell("round"),
                step: cell("step"),
                error: cell("error"),
                relative_error: cell("relative_error"),
                frames_sent: cell("frames_sent"),
            }
        };
        Ok(Some(rows.map(point).collect()))
    }

    /// The round from which runs stay within the limit. It is infinite if any never does.
    fn arrival(&self, scenario: &Path, keys: &[String]) -> Result<f64> {
        let mut logarithms = 0.0;
        for seed in 1..=SEEDS {
            let keys = [keys, &[format!("run.seed={seed}")]].concat();
            let trace = self.run(scenario, &keys)?.unwrap_or_default();
            let within = trace.iter().rev().take_while(|point| point.relative_error <= LIMIT);
            let Some(first) = within.last() else { return Ok(f64::INFINITY) };
            logarithms += first.round.ln();
        }
        Ok((logarithms / f64::from(SEEDS)).exp())
    }

    fn rounds(&self, scenario: &Path, what: String) -> Result<Figure> {
        let mut best = f64::INFINITY;
        for octave in OCTAVES {
            let factor = format!("method.penalty_factor={}", 2f64.powi(octave));
            best = best.min(self.arrival(scenario, &["method.adapt=false".to_owned(), factor])?);
        }
        let figure = Figure::new(what, self.arrival(scenario, &[])?, "rounds");
        Ok(figure.peer("best fixed penalty", best))
    }

    /// The generated field, held at four times of its day in turn.
    fn still_field(&self) -> Result<[Figure; 2]> {
        let scenario = self.example("field", "still-field")?;
        let path = scenario.with_file_name("readings.csv");
        let text = fs::read_to_string(&path)?;
        let rows: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).collect();
        let (header, rows) = rows.split_first().context("readings.csv is empty")?;
        let mut still = format!("{header}\n");
        for step in 0..4 * STILL_STEPS {
            let row = rows[step / STILL_STEPS * rows.len() / 4];
            still += &format!("{step},{}\n", row.split_once(',').unwrap_or_default().1);
        }
        fs::write(path, still)?;
        let measure = |quiet: bool| -> Result<[f64; 2]> {
            let mut logarithms = [0.0; 2];
            for seed in 1..=SEEDS {
                let keys = [
                    format!("method.quiet={quiet}"),
                    format!("run.seed={seed}"),
                    "run.rounds=10".into(),
                ];
                let trace = self.run(&scenario, &keys)?.context("the still field failed")?;
                logarithms[0] += trace.last().map_or(f64::NAN, |end| end.frames_sent).ln();
                logarithms[1] += error(&trace).ln();
            }
            Ok(logarithms.map(|sum| (sum / f64::from(SEEDS)).exp()))
        };
        let ([busy_frames, busy_error], [frames, error]) = (measure(false)?, measure(true)?);
        Ok([
            Figure::new("Still field, quiet", frames, "frames").peer("not quiet", busy_frames),
            Figure::new("Still field, quiet, error", error, "°C").peer("not quiet", busy_error),
        ])
    }
}

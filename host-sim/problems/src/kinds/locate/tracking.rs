//! The motion model: its keys, and the same filter at one place that has every range.

use proxmesh_common::Result;
use proxmesh_jobs::{Evidence, Fit, Motion, TargetFilter};
use proxmesh_math::summable::MOST_UNKNOWNS;
use proxmesh_math::vector::distance;
use proxmesh_tables::scenario::Section;

use super::Locate;
use crate::answer::{Answer, Review, Target};
use crate::log::LatestReadings;
use crate::score::{agreement, mean_estimate, root_mean_square};
use crate::{Judge, Score, Unsolvable};

/// `acceleration` and `range_noise` lie within this factor of a typical range, either way.
const WIDEST_RATIO: f64 = 1e9;

/// `problem.acceleration` and `problem.range_noise`, in the user's units.
#[derive(Clone, Copy)]
pub(super) struct MotionKeys {
    pub acceleration: f64,
    pub range_noise: f64,
}

impl MotionKeys {
    /// Takes both keys out of the section, if it has them.
    pub fn take(section: &mut Section) -> Result<Option<Self>> {
        match (section.take("acceleration")?, section.take("range_noise")?) {
            (Some(acceleration), Some(range_noise)) => Ok(Some(Self { acceleration, range_noise })),
            (None, None) => Ok(None),
            (Some(_), None) => Err(section.error(
                "acceleration",
                "needs `range_noise`, the standard deviation of a good range",
            )),
            (None, Some(_)) => Err(section.error("range_noise", "needs `acceleration`")),
        }
    }

    pub fn check(self, section: &Section, problem: &Locate) -> Result<()> {
        for (key, value) in [("acceleration", self.acceleration), ("range_noise", self.range_noise)]
        {
            if !(1.0 / WIDEST_RATIO..=WIDEST_RATIO).contains(&(value / problem.scale)) {
                return Err(section.error(key, "must be above 0, and in the positions' unit"));
            }
        }
        let (targets, most) = (problem.targets.len(), MOST_UNKNOWNS / problem.axes());
        let cause = match problem.fit {
            _ if targets > most => {
                format!("follows at most {most} targets, and there are {targets}")
            }
            Fit::Squares => return Ok(()),
            _ => "already gives wild ranges little weight: leave out `fit`".to_owned(),
        };
        Err(section.error("acceleration", cause))
    }
}

/// Runs the nodes' filter in `f64` on the ranges of all nodes that are on.
pub(super) struct CentralFilter<'a> {
    problem: &'a Locate,
    motion: Motion,
    filters: Vec<TargetFilter>,
    latest_readings: Vec<LatestReadings>,
    /// The first step that has not been predicted.
    next_step: usize,
    solution: Vec<f64>,
}

impl<'a> CentralFilter<'a> {
    pub fn new(problem: &'a Locate, keys: MotionKeys) -> Self {
        let [acceleration, range_noise] =
            [keys.acceleration, keys.range_noise].map(|it| it / problem.scale);
        let motion = Motion { axes: problem.axes(), acceleration, range_noise };
        Self {
            problem,
            motion,
            filters: vec![TargetFilter::new(&motion); problem.targets.len()],
            latest_readings: problem
                .targets
                .iter()
                .map(|_| LatestReadings::new(&problem.log))
                .collect(),
            next_step: 0,
            solution: Vec::new(),
        }
    }

    fn update(&mut self, step: usize, awake_since: &[Option<usize>]) {
        let Locate { log, positions, start, scale, .. } = self.problem;
        for (target, (filter, latest_readings)) in
            self.filters.iter_mut().zip(&mut self.latest_readings).enumerate()
        {
            let mut evidence = Evidence::default();
            for (node, held) in latest_readings.at(log, step, awake_since, |it| it.target == target)
            {
                let ranges = if filter.is_searching() { held } else { log.taken(step, node) };
                let Some(range) = ranges.iter().rfind(|it| it.value.target == target) else {
                    continue;
                };
                let offset =
                    |k: usize| start.get(k).map_or(0.0, |it| (positions[node][k] - it) / scale);
                let anchor = std::array::from_fn(offset);
                filter.weigh(&self.motion, anchor, range.value.length / scale, &mut evidence);
            }
            filter.update(&self.motion, &evidence);
        }
    }
}

impl Judge for CentralFilter<'_> {
    fn solve(&mut self, step: usize, awake_since: &[Option<usize>]) -> Result<(), Unsolvable> {
        let Locate { log, start, scale, .. } = self.problem;
        for next in self.next_step..=step {
            let seconds = log.seconds(next) - log.seconds(next.saturating_sub(1));
            self.filters.iter_mut().for_each(|filter| filter.predict(&self.motion, seconds));
            if next < step {
                self.update(next, awake_since);
            }
        }
        self.next_step = step + 1;
        self.update(step, awake_since);
        let place = |filter: &TargetFilter| {
            start.iter().zip(filter.position()).map(move |(start, offset)| start + scale * offset)
        };
        self.solution = self.filters.iter().flat_map(place).collect();
        self.solution.extend(self.filters.iter().map(|filter| scale * filter.uncertainty()));
        Ok(())
    }

    fn solution(&self, _: usize) -> &[f64] {
        &self.solution
    }

    fn score(&self, estimates: &[Option<Vec<f64>>]) -> Score {
        let (targets, size) = (self.filters.len(), self.filters.len() * self.motion.axes);
        agreement(estimates, &self.solution, self.problem.scale, |a, b| {
            distance(&a[..size], &b[..size]) / (targets as f64).sqrt()
        })
    }

    fn end_step(&mut self, estimates: &[Option<Vec<f64>>]) -> Option<f64> {
        let Locate { log, positions, .. } = self.problem;
        let (found, step) = (mean_estimate(estimates, self.solution.len()), self.next_step - 1);
        let places: Vec<_> = found.chunks(self.motion.axes).collect();
        let nodes = (0..estimates.len()).filter(|&node| estimates[node].is_some());
        let ranges =
            nodes.flat_map(|node| log.taken(step, node).iter().map(move |it| (node, it.value)));
        root_mean_square(
            ranges.map(|(node, it)| distance(places[it.target], &positions[node]) - it.length),
        )
    }

    fn review(&self, estimates: &[Option<Vec<f64>>]) -> Review {
        let found = mean_estimate(estimates, self.solution.len());
        let targets = (self.problem.targets.iter().zip(found.chunks(self.motion.axes)))
            .map(|(name, position)| Target { name: name.clone(), position: position.to_vec() })
            .collect();
        let unit = self.problem.position_unit.clone();
        Review { answer: Some(Answer::Locate { targets, unit }), ..Review::default() }
    }
}

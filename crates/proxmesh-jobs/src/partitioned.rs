//! A node's own program, on its variables and on copies of its neighbours'.

use proxmesh_math::solve::{Budget, Solution};
use proxmesh_math::stack::{Layout, Stack};
use proxmesh_math::vector::{copy, row, rows_mut};
use proxmesh_math::{Buffer, BuildError, Cost, Packed, Pull, Real, Recipe, Smooth, Storage};
use serde::{Deserialize, Serialize};

use crate::parameters::{require, unpack};
use crate::{BuildJob, Job, Program, ProgramParameters};

/// The share of the penalty that holds back a variable in no tie, whose cost may be linear.
const HOLD: f64 = 1.0 / 64.0;

/// A program on a stack, and the stack's [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartitionedParameters<'a> {
    /// The cost and the constraints.
    #[serde(borrow)]
    pub program: ProgramParameters<'a>,
    /// As [`Layout::own`].
    pub own: u32,
    /// As [`Layout::ends`].
    #[serde(borrow)]
    pub ends: Packed<'a, u32>,
    /// As [`Layout::places`].
    #[serde(borrow)]
    pub places: Packed<'a, u32>,
    /// As [`Layout::gauges`].
    #[serde(borrow)]
    pub gauges: Packed<'a, f64>,
}

impl PartitionedParameters<'_> {
    /// The code of this job's recipe.
    pub const CODE: u8 = 8;
}

/// A quadratic cost on a polyhedron, whose estimate is the node's own variables.
pub struct Partitioned<T: Real, S: Storage> {
    program: Program<T, S>,
    own: usize,
    ends: S::List<u32>,
    places: S::Rows<u32>,
    gauges: S::Rows<T>,
    /// The penalty in `tied_hessian`, while that is what the program's solver has factored.
    penalty: Option<T>,
    tied_hessian: S::Square<T>,
    /// [`HOLD`] for a variable in no tie, and zero for the others.
    holds: S::Vector<T>,
    scratch: S::Vector<T>,
}

fn indices<B: Buffer<u32>>(list: Packed<'_, u32>) -> Result<B, BuildError> {
    let mut buffer = B::zeros(list.len())?;
    buffer.iter_mut().zip(list.iter()).for_each(|(to, from)| *to = from);
    Ok(buffer)
}

impl<T: Real, S: Storage> Partitioned<T, S> {
    /// The job.
    pub fn new(parameters: &PartitionedParameters<'_>) -> Result<Self, BuildError> {
        let program = Program::new(&parameters.program)?;
        let size = program.dimension();
        let mut job = Self {
            program,
            own: parameters.own as usize,
            ends: indices(parameters.ends)?,
            places: indices(parameters.places)?,
            gauges: unpack(parameters.gauges, parameters.gauges.len())?,
            penalty: None,
            tied_hessian: Buffer::zeros(size.saturating_mul(size))?,
            holds: Buffer::filled(size, T::of(HOLD))?,
            scratch: Buffer::zeros(size)?,
        };
        require(job.layout().fits(size))?;
        job.places.iter().for_each(|&place| job.holds[place as usize] = T::ZERO);
        Ok(job)
    }

    fn tie(&mut self, penalty: T) {
        let size = self.holds.len();
        self.tied_hessian.fill(T::ZERO);
        copy(&mut self.tied_hessian, self.program.program().hessian);
        let layout =
            Layout { own: self.own, ends: &self.ends, places: &self.places, gauges: &self.gauges };
        layout.add_curvature(penalty, &mut self.tied_hessian, size);
        for (k, row) in rows_mut(&mut self.tied_hessian, size).enumerate() {
            row[k] += penalty * self.holds[k];
        }
        self.penalty = Some(penalty);
        self.program.refresh();
    }

    fn untied(&mut self) -> &mut Program<T, S> {
        if self.penalty.take().is_some() {
            self.program.refresh();
        }
        &mut self.program
    }
}

impl<T: Real, S: Storage> BuildJob<T> for Partitioned<T, S> {
    fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
        Self::new(&recipe.decode(PartitionedParameters::CODE)?)
    }
}

impl<T: Real, S: Storage> Job<T> for Partitioned<T, S> {
    fn cost(&mut self) -> &mut dyn Cost<T> {
        self
    }

    fn outputs(&self) -> usize {
        self.own
    }

    fn express(&self, x: &[T], estimate: &mut [f64]) {
        self.program.express(x.get(..self.own).unwrap_or(x), estimate);
    }
}

impl<T: Real, S: Storage> Cost<T> for Partitioned<T, S> {
    fn dimension(&self) -> usize {
        self.program.dimension()
    }

    fn smooth(&self) -> &dyn Smooth<T> {
        &self.program
    }

    fn nonsmooth_value(&self, x: &[T]) -> T {
        self.program.nonsmooth_value(x)
    }

    fn prox_nonsmooth(&mut self, step: T, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        self.untied().prox_nonsmooth(step, x, budget)
    }

    fn prox(&mut self, pull: Pull<'_, T>, x: &mut [T], budget: Budget<T>) -> Solution<T> {
        self.untied().prox(pull, x, budget)
    }

    fn stack(&mut self) -> Option<&mut dyn Stack<T>> {
        Some(self)
    }
}

impl<T: Real, S: Storage> Stack<T> for Partitioned<T, S> {
    fn layout(&self) -> Layout<'_, T> {
        Layout { own: self.own, ends: &self.ends, places: &self.places, gauges: &self.gauges }
    }

    fn hessian(&self, _: &[T], i: usize, k: usize) -> T {
        row(self.program.program().hessian, self.dimension(), i).get(k).copied().unwrap_or_default()
    }

    fn prox_tied(
        &mut self,
        penalty: T,
        linear: &[T],
        x: &mut [T],
        budget: Budget<T>,
    ) -> Solution<T> {
        if self.penalty != Some(penalty) {
            self.tie(penalty);
        }
        copy(&mut self.scratch, linear);
        for ((linear, &hold), &x) in self.scratch.iter_mut().zip(&*self.holds).zip(&*x) {
            *linear += penalty * hold * x;
        }
        self.program.solve_with(&self.tied_hessian, &self.scratch, x, budget)
    }
}

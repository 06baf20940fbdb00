//! One type for every job, for a node that learns its job from its configuration.

use proxmesh_math::{BuildError, Cost, Real, Recipe, Storage};

use crate::{BuildJob, Job, ReadingError};

macro_rules! any_job {
    ($(#[$doc:meta])* $name:ident { $($job:ident: $($parameters:ident)|+,)+ }) => {
        $(#[$doc])*
        #[non_exhaustive]
        pub enum $name<T: Real, S: Storage> {
            $(
                #[doc = concat!("See [`", stringify!($job), "`](crate::", stringify!($job), ").")]
                $job(crate::$job<T, S>),
            )+
        }

        impl<T: Real, S: Storage> $name<T, S> {
            fn job(&self) -> &dyn Job<T> {
                match self {
                    $(Self::$job(job) => job,)+
                }
            }

            fn job_mut(&mut self) -> &mut dyn Job<T> {
                match self {
                    $(Self::$job(job) => job,)+
                }
            }
        }

        impl<T: Real, S: Storage> BuildJob<T> for $name<T, S> {
            fn build(recipe: Recipe<'_>) -> Result<Self, BuildError> {
                match recipe.code {
                    $($(crate::$parameters::CODE)|+ => BuildJob::build(recipe).map(Self::$job),)+
                    code => Err(BuildError::Absent { code }),
                }
            }
        }

        impl<T: Real, S: Storage> Job<T> for $name<T, S> {
            fn cost(&mut self) -> &mut dyn Cost<T> {
                self.job_mut().cost()
            }

            fn begin_sample(&mut self, time: f64) {
                self.job_mut().begin_sample(time);
            }

            fn observe(&mut self, reading: &[f64]) -> Result<(), ReadingError> {
                self.job_mut().observe(reading)
            }

            fn drop_readings(&mut self) {
                self.job_mut().drop_readings();
            }

            fn has_reading(&self) -> Option<bool> {
                self.job().has_reading()
            }

            fn estimate_scale(&self) -> f64 {
                self.job().estimate_scale()
            }

            fn outputs(&self) -> usize {
                self.job().outputs()
            }

            fn express(&self, x: &[T], estimate: &mut [f64]) {
                self.job().express(x, estimate);
            }
        }
    };
}

any_job! {
    /// Whichever job a recipe names. An image that needs only one job is smaller without it.
    AnyJob {
        Field: FieldParameters,
        Regression: RegressionParameters,
        Locate: LocateParameters,
        Program: ProgramParameters,
        Resource: ResourceParameters,
        Charging: ChargingParameters | VisitsParameters,
        Partitioned: PartitionedParameters,
        Track: TrackParameters,
    }
}

any_job! {
    /// The same for the jobs that the method `tree` can run.
    SummableJob {
        Field: FieldParameters,
        Regression: RegressionParameters,
        Locate: LocateParameters,
        Track: TrackParameters,
    }
}

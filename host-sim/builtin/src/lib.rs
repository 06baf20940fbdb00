//! A node with every built-in method and job, for this process to run.
//!
//! It is the slowest of the host's code to compile, so it has a package of its own, which builds
//! beside the others and is not built again when they change.

use proxmesh_engine::heap::{BoxedAes, Heap};
use proxmesh_engine::{Device, Simulated};
use proxmesh_jobs::{AnyJob, BuildJob, Charger, Field, FieldParameters, Job};
use proxmesh_math::{Real, Recipe};
use proxmesh_methods::allowance::{AllowanceParameters, Allowances};
use proxmesh_methods::auto::Auto;
use proxmesh_methods::census::Census;
use proxmesh_methods::{AnyMethod, BuildMethod};
use proxmesh_node::{Config, Node, Precision};

/// The code of `auto` in a stored configuration.
const AUTO: u8 = 0;

/// A device that boots from an encoded configuration, as a chip does.
pub fn configured(config: Vec<u8>, precision: Precision) -> Box<dyn Device + Send> {
    // Fields are the largest networks, and a node with room for nothing else is half the size.
    let is_auto_on_field = Config::decode(&config)
        .is_ok_and(|config| (config.method.code, config.job.code) == (AUTO, FieldParameters::CODE));
    let is_charger =
        Config::decode(&config).is_ok_and(|config| config.method.code == AllowanceParameters::CODE);
    match precision {
        Precision::F32 if is_charger => {
            holding::<f32, Allowances<_, Heap>, Charger<_, Heap>>(config)
        }
        Precision::F32 if is_auto_on_field => holding::<f32, Auto<_, Heap>, Field<_, Heap>>(config),
        Precision::F32 => {
            holding::<f32, Census<_, Heap, AnyMethod<_, Heap>>, AnyJob<_, Heap>>(config)
        }
        Precision::F64 => {
            holding::<f64, Census<_, Heap, AnyMethod<_, Heap>>, AnyJob<_, Heap>>(config)
        }
    }
}

/// [`Job::estimate_scale`] of a built-in job, if the recipe describes one.
pub fn estimate_scale(job: Recipe<'_>) -> Option<f64> {
    AnyJob::<f64, Heap>::build(job).ok().map(|job| job.estimate_scale())
}

fn holding<T: Real, M: BuildMethod<T> + Send + 'static, J: BuildJob<T> + Send + 'static>(
    config: Vec<u8>,
) -> Box<dyn Device + Send> {
    let config = config.into_boxed_slice();
    let factory = move |boot| {
        let config = Config::decode(&config)?;
        let mut job: J = config.build_job()?;
        let method = config.build_method(&mut job)?;
        Node::from_parts_with_cipher(&config, method, job, boot)
    };
    Box::new(Simulated::<Node<T, Heap, M, J, BoxedAes>, _>::unboxed(factory))
}

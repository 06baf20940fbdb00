//! Every method and every job, for checking the simulator against a chip. It needs megabytes of RAM.
#![no_std]
#![no_main]

use proxmesh::jobs::AnyJob;
use proxmesh::math::Fixed;
use proxmesh::methods::AnyMethod;
use proxmesh::node::{Config, ConfigError};
use proxmesh::wire::MAX_FRAME;
use proxmesh::wire::serial::encoded_size;
use proxmesh_runtime::Image;
use proxmesh_runtime::images::Census;

/// The simulator's 64 unknowns, and the reading that goes with them, with room to spare.
const UNKNOWNS: usize = 72;
/// Neighbours, or rows of constraints.
const ROWS: usize = 128;
const LINE: usize = encoded_size(MAX_FRAME + UNKNOWNS * size_of::<f64>());

struct FullImage;

impl Image for FullImage {
    #[cfg(not(feature = "f64"))]
    type Real = f32;
    #[cfg(feature = "f64")]
    type Real = f64;
    type Storage = Fixed<UNKNOWNS, ROWS>;
    type Method = Census<Self::Real, Self::Storage, AnyMethod<Self::Real, Self::Storage>>;
    type Job = AnyJob<Self::Real, Self::Storage>;

    fn job(config: &Config<'_>) -> Result<Self::Job, ConfigError> {
        config.build_job()
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::start().run_with_line::<FullImage, LINE>()
}

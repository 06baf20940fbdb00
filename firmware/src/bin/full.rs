//! Every method and every job, for checking the simulator against a chip. It needs megabytes of RAM.
#![no_std]
#![no_main]

use proxmesh_board::console::PACKET;
use proxmesh_firmware::Image;
use proxmesh_jobs::AnyJob;
use proxmesh_math::Fixed;
use proxmesh_methods::AnyMethod;
use proxmesh_wire::serial::encoded_size;

/// The simulator's 64 unknowns, and the reading that goes with them, with room to spare.
const UNKNOWNS: usize = 72;
/// Neighbours, or rows of constraints.
const ROWS: usize = 128;
const LINE: usize = encoded_size(PACKET + UNKNOWNS * size_of::<f64>());

struct FullImage;

impl Image for FullImage {
    #[cfg(not(feature = "f64"))]
    type Real = f32;
    #[cfg(feature = "f64")]
    type Real = f64;
    type Storage = Fixed<UNKNOWNS, ROWS>;
    type Method = AnyMethod<Self::Real, Self::Storage>;
    type Job = AnyJob<Self::Real, Self::Storage>;
}

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::run::<FullImage, LINE>()
}

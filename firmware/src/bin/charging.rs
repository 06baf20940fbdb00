//! `auto` on a car's charging plan, for up to 24 slots. It runs in lock-step, on a small stack.
#![no_std]
#![no_main]

use proxmesh_board::console::LINE;
use proxmesh_firmware::Image;
use proxmesh_jobs::Charging;
use proxmesh_math::Fixed;
use proxmesh_methods::auto::Auto;

const SLOTS: usize = 24;
const NEIGHBOURS: usize = 13;

struct ChargingImage;

impl Image for ChargingImage {
    type Real = f32;
    type Storage = Fixed<SLOTS, NEIGHBOURS>;
    type Method = Auto<f32, Self::Storage>;
    type Job = Charging<f32, Self::Storage>;
}

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::run::<ChargingImage, LINE>()
}

//! The image that is deployed: `auto` on a field.
#![no_std]
#![no_main]

use proxmesh_board::FieldStorage;
use proxmesh_board::console::LINE;
use proxmesh_firmware::Image;
use proxmesh_jobs::Field;
use proxmesh_methods::auto::Auto;

struct FieldImage;

impl Image for FieldImage {
    type Real = f32;
    type Storage = FieldStorage;
    type Method = Auto<f32, Self::Storage>;
    type Job = Field<f32, Self::Storage>;
}

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::run::<FieldImage, LINE>()
}

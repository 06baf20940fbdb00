//! The image that is deployed: `auto` on a field.
#![no_std]
#![no_main]

use proxmesh::board::FieldStorage;
use proxmesh::board::console::LINE;
use proxmesh::jobs::Field;
use proxmesh::methods::auto::Auto;
use proxmesh_firmware::Image;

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

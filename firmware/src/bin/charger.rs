//! A live charger, under allowances.
#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::start().run::<proxmesh_runtime::images::Charger>()
}

//! `tree` on a field, on ranges or on a regression.
#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    proxmesh_firmware::start().run::<proxmesh_runtime::images::Tree>()
}

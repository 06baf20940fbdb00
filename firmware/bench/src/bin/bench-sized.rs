//! Replays recorded rounds on a node that is built for their size, as the C is.
#![no_std]
#![no_main]

use bench::Meter;
use bench::round::{replay, start, started};
use proxmesh_jobs::Field;
use proxmesh_math::Exact;
use proxmesh_methods::auto::Auto;
use proxmesh_node::Node;

type Size = Exact<6, 8>;

#[cortex_m_rt::entry]
fn main() -> ! {
    let (meter, mut input) = Meter::start();
    let (config, boot) = start(&mut input);
    let node = Node::<f32, Size, Auto<_, Size>, Field<_, Size>>::from_config(&config, boot);
    replay(meter, input, &mut started(node))
}

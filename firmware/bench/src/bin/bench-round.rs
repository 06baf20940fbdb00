//! Replays recorded rounds on a node that is built as in the field image.
#![no_std]
#![no_main]

use bench::Meter;
use bench::round::{replay, start, started};
use proxmesh_board::FieldStorage;
use proxmesh_jobs::Field;
use proxmesh_methods::auto::Auto;
use proxmesh_node::Node;

#[cortex_m_rt::entry]
fn main() -> ! {
    let (meter, mut input) = Meter::start();
    let (config, boot) = start(&mut input);
    let mut job: Field<f32, FieldStorage> = started(config.build_job());
    let mut method: Auto<f32, FieldStorage> = started(config.build_method(&mut job));
    let node = Node::<_, FieldStorage, _, _>::from_parts(&config, &mut method, &mut job, boot);
    replay(meter, input, &mut started(node))
}

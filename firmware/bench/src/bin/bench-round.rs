//! Replays a node's recorded rounds on the field image's node. `c/with_round.c` gives the layout.
#![no_std]
#![no_main]

use bench::{Input, Meter};
use proxmesh::board::FieldStorage;
use proxmesh::jobs::Field;
use proxmesh::methods::auto::Auto;
use proxmesh::node::{Boot, Config, Node};

type FieldNode = Node<f32, FieldStorage, Auto<f32, FieldStorage>, Field<f32, FieldStorage>>;

const SAMPLE: u32 = 1;
const RECEIVE: u32 = 2;
const POLL: u32 = 3;

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut meter, mut input) = Meter::start();
    let node = &mut start(&mut input);
    let mut answers = heapless::Vec::<u8, 256>::new();
    loop {
        match input.word() {
            SAMPLE => node.observe(&[f64::from_bits(input.long())]).expect("the reading is valid"),
            RECEIVE => {
                let (now, frame) = (input.long(), input.bytes());
                meter.measure(&mut || node.receive(now, frame));
            }
            POLL => {
                let (now, round) = (input.long(), node.round());
                while let Some(frame) = poll(&mut meter, node, now) {
                    answers.extend_from_slice(frame).expect("a round has one frame");
                }
                answers.extend(node.deadline().to_le_bytes());
                if node.round() != round {
                    meter.record(size_of_val(node), &core::mem::take(&mut answers));
                }
            }
            _ => semihosting::process::exit(0),
        }
    }
}

#[inline(never)]
fn start(input: &mut Input) -> FieldNode {
    let (config, _for_c) = (input.bytes(), input.bytes());
    let boot = Boot { now: input.long(), entropy: input.long(), epoch: Some(input.word()) };
    let node = Config::decode(config).and_then(|config| Node::from_config(&config, boot));
    node.unwrap_or_else(|_| panic!("the node does not start"))
}

fn poll<'a>(meter: &mut Meter, node: &'a mut FieldNode, now: u64) -> Option<&'a [u8]> {
    let (mut node, mut frame) = (Some(node), None);
    meter.measure(&mut || frame = node.take().and_then(|node| node.poll(now)));
    frame
}

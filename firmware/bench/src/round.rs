//! A field node's recorded rounds. `c/with_round.c` gives the layout.

use proxmesh_jobs::Job;
use proxmesh_math::Storage;
use proxmesh_methods::Method;
use proxmesh_node::{Boot, Config, ConfigError, Node};

use crate::{Input, Meter};

const SAMPLE: u32 = 1;
const RECEIVE: u32 = 2;
const POLL: u32 = 3;

/// What the node was started with.
pub fn start(input: &mut Input) -> (Config<'static>, Boot) {
    let (config, _for_c) = (input.bytes(), input.bytes());
    let boot = Boot { now: input.long(), entropy: input.long(), epoch: Some(input.word()) };
    (started(Config::decode(config)), boot)
}

/// What a step of the start gave. The error is not printed, which keeps the build short.
pub fn started<T>(step: Result<T, ConfigError>) -> T {
    step.unwrap_or_else(|_| panic!("the node does not start"))
}

/// Makes the recorded calls on `node`.
pub fn replay(
    mut meter: Meter,
    mut input: Input,
    node: &mut Node<f32, impl Storage, impl Method<f32>, impl Job<f32>>,
) -> ! {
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
                    meter.record(0, &core::mem::take(&mut answers));
                }
            }
            _ => semihosting::process::exit(0),
        }
    }
}

fn poll<'a>(
    meter: &mut Meter,
    node: &'a mut Node<f32, impl Storage, impl Method<f32>, impl Job<f32>>,
    now: u64,
) -> Option<&'a [u8]> {
    let (mut node, mut frame) = (Some(node), None);
    meter.measure(&mut || frame = node.take().and_then(|node| node.poll(now)));
    frame
}

//! Counters that start just below their limits.

use proxmesh_methods::consensus::dpgm::Dpgm;
use proxmesh_methods::tree::Label;
use proxmesh_node::{Boot, Settings};
use proxmesh_wire::Frame;
use proxmesh_wire::secure;

use super::agreement::planned;
use super::security::{KEY, secure_member, start_secure};
use super::trio::{MEAN, PERIOD, Small, Trio, estimate, member_with};
use crate::support::assert_close;

fn a_node_falls_silent_at_its_last_nonce_and_rejoins_in_its_last_epoch() {
    let (mut trio, mut next) = (Trio::empty(), u32::MAX - 10);
    start_secure(&mut trio);
    trio.nodes[1].skip_nonces(next);
    trio.relay(20, |hop, node| {
        if (hop.from, hop.to) == (1, 0) {
            let (_, stamp) = secure::open(hop.frame, &KEY, 0, &mut Frame::new()).unwrap();
            assert_eq!(stamp.count(), next);
            next += 1;
        }
        node.receive(hop.now, hop.frame);
    });
    assert!(next == u32::MAX && trio.nodes[1].is_exhausted());
    trio.restart(1, |now| secure_member(1, u32::MAX, now));
    trio.run(50, |_, _| true);
    trio.nodes.iter().for_each(|node| assert_close(&estimate(node), &MEAN, 1e-4));
}

fn nodes_keep_in_step_while_the_round_number_wraps() {
    type Method = Dpgm<f32, Small>;
    let member = |id, now| {
        let mut settings = Settings::new(id);
        settings.keep_step = true;
        member_with::<Method>(settings, None, planned::<Method>(), Boot { now, ..Boot::default() })
    };
    let mut trio = Trio::empty();
    trio.start(|id| member(id, 0));
    trio.run(40, |_, _| true);
    let settled = trio.each(estimate);

    // Node 0 has slept for 136 years, and the others have just started.
    let now = u64::from(u32::MAX - 5) * PERIOD;
    trio.start(|id| member(id, if id == 0 { 0 } else { now }));
    while trio.nodes[0].poll(now).is_some() {}
    trio.now = now + PERIOD / 2;
    trio.run(46, |_, _| true);
    for (node, settled) in trio.nodes.iter().zip(settled) {
        assert_eq!(node.round(), (1 << 31) + 40);
        assert_close(&estimate(node), &settled, 1e-4);
    }
}

fn a_later_tree_wins_while_the_generation_wraps() {
    let [last, first] =
        [(u16::MAX, 1), (0, 2)].map(|(generation, root)| Label { generation, root });
    assert!(first.beats(last) && !last.beats(first));
}

suite![
    a_node_falls_silent_at_its_last_nonce_and_rejoins_in_its_last_epoch,
    nodes_keep_in_step_while_the_round_number_wraps,
    a_later_tree_wins_while_the_generation_wraps,
];

//! Picks a few good links per node, without cutting anyone off.

use super::{Partition, Topology, TwoWay, USABLE, hash};

/// At most `most` links per node, except where more are the only way to keep the network whole.
///
/// A spanning tree comes first, since the best links alone can leave a node or a cluster out.
pub(super) fn choose(topology: &Topology, most: usize) -> Vec<TwoWay> {
    let mut links: Vec<TwoWay> = topology.two_way().collect();
    // Equal links go in a scrambled order: in index order they would form cliques that mix poorly.
    links.sort_by_cached_key(|link| {
        let quality = (link.worse * link.better).to_bits();
        (std::cmp::Reverse(quality), hash(&[link.low as u64, link.high as u64]))
    });
    let mut groups = Partition::new(topology.nodes());
    let mut degrees = vec![0; topology.nodes()];
    let mut chosen = Vec::new();
    let mut pass = |most: usize, least_delivery: f64, only_joins: bool| {
        links.retain(|link| {
            let fits =
                degrees[link.low].max(degrees[link.high]) < most && link.worse >= least_delivery;
            let taken = fits && (groups.join(link.low, link.high) || !only_joins);
            if taken {
                degrees[link.low] += 1;
                degrees[link.high] += 1;
                chosen.push(*link);
            }
            !taken
        });
    };
    // The tree starts thin, which leaves room at the nodes that turn out to be someone's only way in.
    pass(most.div_ceil(2).max(2), USABLE, true);
    pass(most, USABLE, true);
    pass(usize::MAX, USABLE, true);
    pass(usize::MAX, 0.0, true);
    pass(most, USABLE, false);
    chosen
}

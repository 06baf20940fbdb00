//! What the campaign does to a network.

use proxmesh_engine::draws::Draws;

use super::network::Network;

/// The round of the last fault.
pub const END: u32 = 200;

/// Keys of `[network]`, which hold for the whole run: up to 50% loss, and some other harms.
///
/// Nodes that sleep get only the delays and clocks that `low_power` allows.
pub fn conditions(low_power: bool, draws: &mut Draws) -> String {
    let mut keys = format!("loss = {:.3}\n", draws.uniform(0.0, 0.6).min(0.5));
    keys += &format!("low_power = {low_power}\n");
    let (most_ms, most_spread) = if low_power { (30.0, 1.0) } else { (1000.0, 2.0) };
    for (key, least, most) in [
        ("burst_rounds", 1.0, 3.0),
        ("delay_ms", 0.0, most_ms),
        ("jitter_ms", 0.0, most_ms),
        ("reorder", 0.0, 0.2),
        ("duplicate", 0.0, 0.2),
        ("bit_errors", 0.0, 1e-4),
        ("drift_ppm", 0.0, 1000.0),
        ("rate_spread", 1.0, most_spread),
    ] {
        if draws.below(6) == 0 {
            keys += &format!("{key} = {}\n", draws.uniform(least, most));
        }
    }
    for lines in [
        "collisions = true\n",
        "start_rounds = 100\n",
        "sleep = 0.1\nsleep_rounds = 2\n",
        "outage = 0.1\noutage_rounds = 2\n",
    ] {
        if draws.below(6) == 0 {
            keys += lines;
        }
    }
    keys
}

/// `[[fault]]` sections that leave every link open, and exactly the network's survivors on.
pub fn schedule(network: &Network, draws: &mut Draws) -> String {
    let mut text = String::new();
    let mut add = |round: u32, kind: &str, nodes: &[usize]| {
        let ids: Vec<_> = nodes.iter().map(|&node| network.ids[node]).collect();
        if !ids.is_empty() {
            text += &format!("[[fault]]\nround = {round}\nkind = '{kind}'\nnodes = {ids:?}\n");
        }
    };
    let all: Vec<_> = (0..network.ids.len()).collect();
    let mut last_touched = vec![0; all.len()];
    for _ in 0..=draws.below(6) {
        let (share, is_regional) = (draws.uniform(0.0, 0.7), draws.below(2) == 0);
        let is_hit = |&node: &usize| {
            let place = (1.0 + network.positions[node][0]) / 2.0;
            share > if is_regional { place } else { draws.uniform(0.0, 1.0) }
        };
        let nodes: Vec<_> = all.iter().copied().filter(is_hit).collect();
        let start = between(0, END, draws);
        let end = between(start, END, draws);
        let kinds = [["reboot", "reboot"], ["off", "on"], ["cut", "heal"]][draws.below(3)];
        add(start, kinds[0], &nodes);
        add(end, kinds[1], &nodes);
        nodes.iter().for_each(|&node| last_touched[node] = end.max(last_touched[node]));
    }
    for node in all.into_iter().filter(|&node| !network.survives(node)) {
        add(between(last_touched[node], END, draws), "off", &[node]);
    }
    text
}

/// In one seed of four, the survivors on one side of a line, who are cut off at the end.
pub fn last_cut(network: &Network, draws: &mut Draws) -> Option<Vec<usize>> {
    let line = draws.uniform(-0.8, 0.8);
    let is_beyond = |&node: &usize| network.positions[node][0] > line;
    let nodes: Vec<_> = network.survivors.iter().copied().filter(is_beyond).collect();
    (draws.below(4) == 0 && (1..network.survivors.len()).contains(&nodes.len())).then_some(nodes)
}

/// `[[fault]]` sections that switch the node with this id off, and later on again.
pub fn outage(id: u32, draws: &mut Draws) -> String {
    let start = between(0, END, draws);
    let fault =
        |round, kind| format!("[[fault]]\nround = {round}\nkind = '{kind}'\nnodes = [{id}]\n");
    fault(start, "off") + &fault(between(start, END, draws), "on")
}

fn between(first: u32, last: u32, draws: &mut Draws) -> u32 {
    first + draws.below((last - first + 1) as usize) as u32
}

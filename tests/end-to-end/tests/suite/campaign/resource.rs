//! Problems in which each node has its own variables, and all share sums.

use proxmesh_engine::draws::Draws;

use super::network::Network;
use super::{Answers, Problem};
use crate::methods::resource::{self, Agent, Ask};

/// Limits and a balance, or a peak. Each node could keep to its own shares, so any survivors can.
pub fn program(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let (sums, ask) = (1 + draws.below(4), [Ask::Bounds, Ask::Bounds, Ask::Peak][draws.below(3)]);
    let agents: Vec<_> = network.ids.iter().map(|_| Agent::draw(sums, draws)).collect();
    let file = resource::program(&agents, network.ids.iter().copied(), ask);
    let answers = Answers::of_members(network, move |members| {
        let agents = Vec::from_iter(members.iter().map(|&node| agents[node].clone()));
        Some(resource::optimum(&agents, ask))
    })?;
    Some(Problem::program(file, answers))
}

/// Most cars stay for one hour. Each hour shares one surviving car with the next, and just one way
/// of splitting those cars' energy levels all hours. Other pieces have no unique plan.
pub fn charging(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let slots = (2 + draws.below(5)).min(network.survivors.len() + 1);
    let mut plans = vec![vec![0.0; slots]; network.ids.len()];
    plans.iter_mut().for_each(|plan| plan[draws.below(slots)] = draws.uniform(1.0, 5.0));
    let stride = network.survivors.len() / (slots - 1);
    let flexible: Vec<_> = network.survivors.iter().step_by(stride).take(slots - 1).collect();
    flexible.iter().for_each(|&&node| plans[node].fill(0.0));
    let fixed = |slot: usize| network.survivors.iter().map(|&node| plans[node][slot]).sum();
    let fixed: Vec<f64> = (0..slots).map(fixed).collect();
    let level = fixed.iter().copied().fold(0.0, f64::max) + draws.uniform(1.0, 5.0);
    let mut room: Vec<_> = fixed.iter().map(|taken| level - taken).collect();
    for (slot, &node) in flexible.into_iter().enumerate() {
        let later = room[slot + 1] * if slot + 2 < slots { draws.uniform(0.2, 0.8) } else { 1.0 };
        (plans[node][slot], plans[node][slot + 1]) = (room[slot], later);
        room[slot + 1] -= later;
    }
    let visit = |(id, plan): (&u32, &Vec<f64>)| {
        let arrive = plan.iter().position(|&power| power > 0.0).unwrap();
        let depart = arrive + plan.iter().filter(|&&power| power > 0.0).count();
        format!("{id},{},{},{}\n", 3600 * arrive, 3600 * depart, plan.iter().sum::<f64>())
    };
    let visits: String = network.ids.iter().zip(&plans).map(visit).collect();
    let survivors = network.survivors.iter().map(|&node| plans[node].clone()).collect();
    let horizon = format!("start = 0\nslots = {slots}\nmax_power = {}", level + 5.0);
    Some(Problem {
        keys: format!("kind = 'charging'\nvisits = 'visits.csv'\n{horizon}"),
        files: vec![("visits.csv", format!("node,arrive,depart,energy\n{visits}"))],
        answers: Answers::new(survivors, |_| None),
        surface: None,
    })
}

//! Problems in which each node owns some variables, and uses its neighbours'.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use proxmesh_engine::draws::Draws;
use serde_json::json;

use super::central::{HalfSpace, Program};
use super::network::Network;
use super::pieces::Piece;
use super::{Answers, Optimum, Problem};

/// The most variables in one agent.
const LARGEST: usize = 64;

/// A strictly convex program with a half-space at each node, in which one or both ends of each link
/// use the other. The slopes make a drawn point meet the survivors' optimality conditions: what a
/// copy's agreement costs its user, it pays its owner. A dead owner's variables are free.
pub fn program(network: &Network, draws: &mut Draws) -> Option<Problem> {
    let nodes = network.ids.len();
    let block = |_| {
        let size = 1 + draws.below(2);
        draws.normals(size, 1.0)
    };
    let optimum: Vec<_> = (0..nodes).map(block).collect();
    let mut stacks = Vec::from_iter((0..nodes).map(|node| vec![node]));
    let mut tilts = Vec::from_iter(optimum.iter().map(|own| vec![0.0; own.len()]));
    for &[a, b] in &network.links {
        let users = [&[[a, b]][..], &[[b, a]], &[[a, b], [b, a]]];
        for &[user, owner] in users[draws.below(3)] {
            stacks[user].push(owner);
            let is_live = network.survives(user) && network.survives(owner);
            for k in 0..optimum[owner].len() {
                let price = if is_live { draws.normal(1.0) } else { 0.0 };
                tilts[user].push(price);
                tilts[owner][k] -= price;
            }
        }
    }
    tilts.iter().all(|tilt| tilt.len() <= LARGEST).then_some(())?;
    let mut programs = Vec::new();
    let agent = |node: usize| {
        let at = stacks[node].iter().flat_map(|&owner| &optimum[owner]).copied();
        let (at, size) = (DVector::from(Vec::from_iter(at)), tilts[node].len());
        let (normal, stiff) = (DVector::from(draws.normals(size, 1.0)), draws.normals(size, 0.5));
        let stiff = DVector::from(stiff);
        let hessian = DMatrix::from_diagonal(&draws.uniforms(size, 0.3, 3.0).into())
            + &stiff * stiff.transpose();
        let (multiplier, slack) = match draws.below(4) {
            0 => (draws.uniform(0.5, 2.0), 0.0),
            _ => (0.0, draws.uniform(0.1, 2.0)),
        };
        let slope = DVector::from(tilts[node].clone()) - &hessian * &at - &normal * multiplier;
        let limit = normal.dot(&at) + slack;
        let agent = json!({
            "node": network.ids[node],
            "size": optimum[node].len(),
            "uses": Vec::from_iter(stacks[node].iter().map(|&owner| network.ids[owner])),
            "P": hessian.as_slice().chunks(size).collect::<Vec<_>>(),
            "q": slope.as_slice(),
            "A": [normal.as_slice()],
            "u": [limit],
        });
        programs.push(Program { hessian, slope, half_spaces: vec![HalfSpace { normal, limit }] });
        agent
    };
    let agents: Vec<_> = (0..nodes).map(agent).collect();
    let survivors = network.survivors.iter().map(|&node| optimum[node].clone()).collect();
    let sizes = Vec::from_iter(optimum.iter().map(Vec::len));
    let answers = Answers::new(survivors, move |piece| solve(piece, &programs, &stacks, &sizes));
    Some(Problem::program(json!({"coupling": "neighbours", "agents": agents}).to_string(), answers))
}

/// A piece's optimum. A node's program is in the variables of the owners in its stack, who have `sizes`
/// of them. Its copy of an owner's variables is free unless the two are linked.
fn solve(
    piece: &Piece,
    programs: &[Program],
    stacks: &[Vec<usize>],
    sizes: &[usize],
) -> Option<Optimum> {
    let mut unknowns = 0;
    let mut allot = |owner: usize| {
        unknowns += sizes[owner];
        unknowns - sizes[owner]..unknowns
    };
    let own = BTreeMap::from_iter(piece.members.iter().map(|&node| (node, allot(node))));
    let mut block = |user: usize, owner: usize| match user == owner || piece.has_link(user, owner) {
        true => own[&owner].clone(),
        false => allot(owner),
    };
    let places = |&user: &usize| stacks[user].iter().flat_map(|&it| block(user, it)).collect();
    let places: Vec<Vec<usize>> = piece.members.iter().map(places).collect();
    let mut joint = Program::new(unknowns);
    piece.members.iter().zip(&places).for_each(|(&node, at)| joint.add(&programs[node], at));
    let x = joint.solve()?.x;
    Some(own.into_values().map(|block| x[block].to_vec()).collect())
}

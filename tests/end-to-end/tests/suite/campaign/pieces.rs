//! The pieces that a network is in, by the links that its nodes use.

use proxmesh_engine::Report;

/// Nodes that take values from each other, and from no other node that is on.
#[derive(Clone, PartialEq)]
pub struct Piece {
    /// In rising order.
    pub members: Vec<usize>,
    /// Each member with each neighbour whose values it takes, in rising order.
    pub links: Vec<[usize; 2]>,
}

impl Piece {
    /// All pieces. Nodes that are off have no report, and belong to none.
    pub fn find(reports: &[Option<Report>], ids: &[u32]) -> Vec<Self> {
        let mut links = Vec::new();
        for (node, report) in reports.iter().enumerate() {
            let live = report.iter().flat_map(|it| &it.neighbours).filter(|it| it.live);
            links.extend(live.map(|it| [node, ids.binary_search(&it.id).unwrap()]));
        }
        links.sort_unstable();
        // A union-find forest, in which each piece's least member is its root.
        let mut parents = Vec::from_iter(0..reports.len());
        for ends in links.iter().filter(|[_, to]| reports[*to].is_some()) {
            let [a, b] = ends.map(|end| root(&mut parents, end));
            parents[a.max(b)] = a.min(b);
        }
        let mut pieces = vec![Self { members: Vec::new(), links: Vec::new() }; reports.len()];
        for node in (0..reports.len()).filter(|&node| reports[node].is_some()) {
            pieces[root(&mut parents, node)].members.push(node);
        }
        links.into_iter().for_each(|link| pieces[root(&mut parents, link[0])].links.push(link));
        pieces.retain(|piece| !piece.members.is_empty());
        pieces
    }

    pub fn has_link(&self, from: usize, to: usize) -> bool {
        self.links.binary_search(&[from, to]).is_ok()
    }

    /// Whether both ends use each link. A link to a dead node that is not yet given up has one end.
    pub fn is_two_way(&self) -> bool {
        self.links.iter().all(|&[from, to]| self.has_link(to, from))
    }
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

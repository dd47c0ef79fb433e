//! Unknowns that share a node of the mesh. Ordering the nodes is many times quicker, and better.

use super::Graph;
use crate::kernels::vector::scrambled;
use crate::memory;
use crate::parallel::Team;
use crate::sparse::NONE;

/// Groups of unknowns that have the same neighbours.
pub(crate) struct Nodes {
    /// Symmetric, without loops, and unsorted.
    pub graph: Graph<'static>,
    /// The unknowns in each node.
    pub weights: Vec<u32>,
    /// The node of each unknown.
    pub labels: Vec<u32>,
}

impl Nodes {
    /// `rows` may have loops, and edges that go one way.
    pub fn of(team: &Team, rows: &Graph) -> Self {
        let twins = first_twins(team, rows);
        let (mut labels, mut weights, mut leaders) =
            (memory::reserved(rows.len()), Vec::new(), Vec::new());
        for (unknown, &twin) in (0..).zip(&twins) {
            if twin == unknown {
                labels.push(leaders.len() as u32);
                leaders.push(unknown);
                weights.push(0);
            } else {
                labels.push(labels[twin as usize]);
            }
            weights[labels[unknown as usize] as usize] += 1;
        }
        let merges = leaders.len() < rows.len();
        let graph = Graph::from_lists(team, leaders.len(), |nodes, lists| {
            let mut seen = vec![0; if merges { leaders.len() } else { 0 }];
            for node in nodes.map(|node| node as u32) {
                let others = rows.around(leaders[node as usize]).iter();
                if merges {
                    let is_new = |&other: &u32| {
                        other != node
                            && std::mem::replace(&mut seen[other as usize], node + 1) != node + 1
                    };
                    lists.push(others.map(|&j| labels[j as usize]).filter(is_new));
                } else {
                    lists.push(others.copied().filter(|&other| other != node));
                }
            }
        });
        let graph = if graph.is_symmetric(team) { graph } else { graph.both_ways(team) };
        Self { graph, weights, labels }
    }

    /// The unknowns in the order of their nodes.
    pub fn unknowns_in(&self, order: &[u32]) -> Vec<u32> {
        let (mut next, mut total) = (memory::filled(order.len(), NONE), 0);
        for &node in order {
            next[node as usize] = total;
            total += self.weights[node as usize];
        }
        let mut unknowns = memory::zeros(self.labels.len());
        for (unknown, &node) in (0..).zip(&self.labels) {
            unknowns[next[node as usize] as usize] = unknown;
            next[node as usize] += 1;
        }
        unknowns
    }
}

/// For each unknown, the first that has the same neighbours, each counted as its own. Two sets are
/// told apart by a hash, which errs once in 2^64 pairs.
fn first_twins(team: &Team, rows: &Graph) -> Vec<u32> {
    let hashes = team.tabulate(rows.len(), |i| {
        let others = rows.around(i as u32).iter().filter(|&&j| j as usize != i);
        others.fold(scrambled(i as u64), |sum, &j| sum.wrapping_add(scrambled(j.into())))
    });
    team.tabulate(rows.len(), |i| {
        let twins = rows.around(i as u32).iter().filter(|&&j| hashes[j as usize] == hashes[i]);
        twins.fold(i as u32, |first, &j| first.min(j))
    })
}

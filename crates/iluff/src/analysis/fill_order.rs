//! Orders that keep complete factors small.

use super::dissection::Dissection;
use super::{Graph, Nodes, Tree};
use crate::parallel::Team;

/// Up to so many edges, a dissection hardly ever repays its time.
const SMALL: usize = 300_000;
/// A dissection takes as long as so many multiplications in dense blocks, for each edge.
const WORK_OF_DISSECTING: f64 = 15_000.0;

/// A way to order the nodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FillOrder {
    MinimumDegree,
    Dissection,
}

impl FillOrder {
    /// The nodes in this order, with the hubs last. Nothing if cancelled.
    pub fn of(
        self,
        team: &Team,
        nodes: &Nodes,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Option<Vec<u32>> {
        let (hubs, all) = (nodes.graph.hubs(), 0..nodes.graph.len() as u32);
        let mut order: Vec<u32> = all.filter(|node| hubs.binary_search(node).is_err()).collect();
        // A hub would be met at nearly every step.
        let rest = (!hubs.is_empty()).then(|| {
            let is_ordinary = |node: &u32| hubs.binary_search(node).is_err();
            Graph::from_lists(team, nodes.graph.len(), |range, lists| {
                for node in range.map(|node| node as u32) {
                    let others = if is_ordinary(&node) { nodes.graph.around(node) } else { &[] };
                    lists.push(others.iter().copied().filter(is_ordinary));
                }
            })
        });
        let graph = rest.as_ref().unwrap_or(&nodes.graph);
        let dissection = Dissection::new(graph, &nodes.weights, cancelled);
        match self {
            Self::MinimumDegree => dissection.order_greedily(&mut order)?,
            Self::Dissection => dissection.order(team, &mut order)?,
        }
        order.extend(hubs);
        Some(order)
    }

    /// The way that is quickest, with the factorization counted in, and the tree that it gives.
    pub fn best(
        team: &Team,
        nodes: &Nodes,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Option<(Self, Tree)> {
        let Nodes { graph, weights, .. } = nodes;
        let by =
            |way: Self| Some((way, Tree::new(graph, weights, &way.of(team, nodes, cancelled)?)));
        let edges = graph.neighbours.len();
        if edges > SMALL && is_like_a_mesh(graph) {
            return by(Self::Dissection);
        }
        let greedy = by(Self::MinimumDegree)?;
        // A dissection may halve the work.
        if greedy.1.work(weights) < 2.0 * WORK_OF_DISSECTING * edges as f64 {
            return Some(greedy);
        }
        let dissected = by(Self::Dissection)?;
        Some(if dissected.1.work(weights) < greedy.1.work(weights) { dissected } else { greedy })
    }
}

/// Networks have many nodes with two neighbours or fewer, or some with very many, and poor cuts.
fn is_like_a_mesh(graph: &Graph) -> bool {
    let degrees = || (0..graph.len() as u32).map(|node| graph.around(node).len());
    let (mean, n) = (graph.neighbours.len() / graph.len(), graph.len());
    10 * degrees().filter(|degree| (1..=2).contains(degree)).count() < n
        && 1000 * degrees().filter(|&degree| degree > 10 * mean).count() < n
}

//! Orders of elimination.

use super::{FillOrder, Graph, Nodes, Tree};
use crate::parallel::Team;
use crate::{Error, Ordering, memory};

/// An ordering, and how to go about it.
#[derive(Clone, Copy)]
pub(crate) struct Orderer<'o> {
    pub ordering: Ordering,
    /// Whether nested dissection is left to METIS, as in the paper.
    pub metis: bool,
    pub team: &'o Team,
    pub cancelled: &'o (dyn Fn() -> bool + Sync),
}

impl Orderer<'_> {
    /// About the memory that an ordering takes, with its graph.
    pub fn bytes(ordering: Ordering, nodes: usize, edges: usize) -> usize {
        edges * if ordering == Ordering::Nd { 28 } else { 16 } + 80 * nodes
    }

    /// The nodes of `graph` in order. Only the natural order takes edges that go one way.
    pub fn unknowns(self, graph: &Graph) -> Result<Vec<u32>, Error> {
        if self.fill_order().is_none() {
            return self.without_weights(graph);
        }
        let nodes = Nodes::of(self.team, graph);
        // Steps that depend on each other come close together in the tree's order.
        let tree = Tree::new(&nodes.graph, &nodes.weights, &self.nodes(&nodes)?);
        Ok(nodes.unknowns_in(&tree.order))
    }

    pub fn nodes(self, nodes: &Nodes) -> Result<Vec<u32>, Error> {
        match self.fill_order() {
            Some(way) => way.of(self.team, nodes, self.cancelled).ok_or(Error::Cancelled),
            None => self.without_weights(&nodes.graph),
        }
    }

    fn fill_order(self) -> Option<FillOrder> {
        match self.ordering {
            Ordering::Amd => Some(FillOrder::MinimumDegree),
            Ordering::Nd if !self.metis => Some(FillOrder::Dissection),
            _ => None,
        }
    }

    fn without_weights(self, graph: &Graph) -> Result<Vec<u32>, Error> {
        match self.ordering {
            Ordering::Rcm if !graph.neighbours.is_empty() => Ok(reverse_cuthill_mckee(graph, 1)),
            Ordering::Nd if !graph.neighbours.is_empty() => {
                super::metis::order(graph, self.cancelled)
            }
            _ => Ok(memory::collected(0..graph.len() as u32)),
        }
    }
}

/// Hubs go last: a search through one would reach everything at once.
///
/// The last of several `subdomains` is eliminated backward, so it is searched again from its cut.
/// Elimination toward the start of a search makes far less fill than away from it.
pub(super) fn reverse_cuthill_mckee(graph: &Graph, subdomains: usize) -> Vec<u32> {
    let hubs = graph.hubs();
    let mut open = vec![true; graph.len()];
    hubs.iter().for_each(|&hub| open[hub as usize] = false);
    let mut order = graph.level_order(0..graph.len() as u32, &mut open);
    order.reverse();
    if subdomains > 1 {
        let last = order.split_off(order.len() - order.len() / subdomains);
        last.iter().for_each(|&node| open[node as usize] = true);
        let touches = |node: &u32| graph.around(*node).iter().any(|&j| open[j as usize]);
        // A search lists the nodes that touch an earlier part before all others.
        let cut = order.partition_point(|node| !touches(node));
        graph.spread(cut, &mut open, &mut order);
        order.extend(last.into_iter().filter(|&node| open[node as usize]));
    }
    order.extend(hubs);
    order
}

//! Nested dissection (George, 1973): cut the graph in two, order both parts in the same way, and put
//! the separator last. Parts that no cut would repay go to minimum degree, which sees the
//! separators around them (Pellegrini, Roman and Amestoy, 2000).
//!
//! What becomes of a part depends on that part alone, so any number of threads gives one order.

mod coarsen;
mod separator;

use super::Graph;
use super::minimum_degree::minimum_degree;
use crate::memory;
use crate::parallel::{Team, lock};
use coarsen::Weighted;
use separator::{BETWEEN, Cut, Effort};
use std::sync::Mutex;

/// Parts are cut down to this many nodes in any case, which feeds the threads and the caches.
const LARGEST_LEAF: usize = 40_000;
const SMALLEST_LEAF: usize = 100;
/// A cut is repaid if the cube of the separator above it passes this many times the part's edges.
const REPAID: f64 = 300.0;
/// Each further trial is repaid by this many times as much.
const TRIAL_REPAID: f64 = 20.0;
const MOST_TRIALS: f64 = 8.0;

/// Orders the nodes of a symmetric graph without loops.
pub(super) struct Dissection<'d> {
    graph: &'d Graph<'d>,
    weights: &'d [u32],
    cancelled: &'d (dyn Fn() -> bool + Sync),
    /// For each thread at work, a vector of zeros that can number the nodes of a part from 1.
    numberings: Mutex<Vec<Vec<u32>>>,
}

/// Some nodes, and their places in the order, where they stand unordered until they are done.
struct Part<'p> {
    nodes: &'p mut [u32],
    /// The weight of the separator that cut it off; unknown at first.
    separator: Option<u32>,
}

impl<'d> Dissection<'d> {
    pub fn new(
        graph: &'d Graph,
        weights: &'d [u32],
        cancelled: &'d (dyn Fn() -> bool + Sync),
    ) -> Self {
        Self { graph, weights, cancelled, numberings: Mutex::default() }
    }

    /// Puts `nodes` in order. Other nodes are taken to come later. Nothing if cancelled.
    pub fn order(&self, team: &Team, nodes: &mut [u32]) -> Option<()> {
        let mut parts = vec![Part { nodes, separator: None }];
        while !parts.is_empty() {
            parts.sort_by_key(|part| std::cmp::Reverse(part.nodes.len()));
            let halves = match parts.len() {
                1 => parts.into_iter().map(|part| self.divide(team, part)).collect(),
                few if few < 8 * team.size() => {
                    team.map(parts.into_iter(), |part| self.divide(&Team::ALONE, part))
                }
                _ => team.map(parts.into_iter(), |part| self.finish(part).map(|()| Vec::new())),
            };
            parts = halves.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
        }
        Some(())
    }

    /// Puts `nodes` in the order of minimum degree alone.
    pub fn order_greedily(&self, nodes: &mut [u32]) -> Option<()> {
        let (graph, members) = self.with_halo(nodes);
        let order = minimum_degree(graph, &self.weights_of(&members), nodes.len(), self.cancelled)?;
        nodes.iter_mut().zip(order).for_each(|(node, local)| *node = members[local as usize]);
        Some(())
    }

    fn finish(&self, part: Part) -> Option<()> {
        self.divide(&Team::ALONE, part)?.into_iter().try_for_each(|half| self.finish(half))
    }

    /// Orders a part, or cuts it and returns the halves that are still to be ordered.
    fn divide<'p>(
        &self,
        team: &Team,
        Part { nodes, separator }: Part<'p>,
    ) -> Option<Vec<Part<'p>>> {
        if (self.cancelled)() {
            return None;
        }
        let edges = nodes.iter().map(|&node| self.graph.around(node).len()).sum::<usize>();
        let repayment = |separator: u32| f64::from(separator).powi(3) / (REPAID * edges as f64);
        let is_repaid = separator.is_none_or(|separator| repayment(separator) > 1.0);
        if nodes.len() <= SMALLEST_LEAF || nodes.len() <= LARGEST_LEAF && !is_repaid {
            return self.order_greedily(nodes).map(|()| Vec::new());
        }
        let graph = self.induced(team, nodes);
        let effort = |separator: u32| {
            let trials = (repayment(separator) / TRIAL_REPAID).clamp(1.0, MOST_TRIALS);
            Effort { trials: trials as usize, shared: (nodes.len() / 6).max(2000) }
        };
        let first = separator.map_or(Effort { trials: 2, ..effort(0) }, effort);
        let mut cut = Cut::find(team, &graph, first, 0, self.cancelled)?;
        let informed = effort(cut.weights[BETWEEN as usize]);
        if separator.is_none() && informed.trials > first.trials {
            cut = cut.or_better(Cut::find(team, &graph, informed, 1 << 32, self.cancelled)?);
        }
        // A graph that has no good cut, such as a clique, would be peeled node by node.
        if 50 * u64::from(cut.weights[0].min(cut.weights[1])) < u64::from(graph.total_weight()) {
            return self.order_greedily(nodes).map(|()| Vec::new());
        }
        drop(graph);
        let mut groups = [const { Vec::new() }; 3];
        nodes.iter().zip(&cut.sides).for_each(|(&node, &side)| groups[side as usize].push(node));
        nodes.copy_from_slice(&groups.concat());
        let (first, rest) = nodes.split_at_mut(groups[0].len());
        // Pieces that were never joined tell nothing about the cuts to come.
        let separator = Some(cut.weights[BETWEEN as usize]).filter(|&weight| weight > 0);
        Some([first, &mut rest[..groups[1].len()]].map(|nodes| Part { nodes, separator }).into())
    }

    fn weights_of(&self, nodes: &[u32]) -> Vec<u32> {
        memory::collected(nodes.iter().map(|&node| self.weights[node as usize]))
    }

    fn numbered(&self, nodes: &[u32]) -> Vec<u32> {
        let spare = lock(&self.numberings).pop();
        let mut numbers = spare.unwrap_or_else(|| memory::zeros(self.graph.len()));
        nodes.iter().zip(1..).for_each(|(&node, number)| numbers[node as usize] = number);
        numbers
    }

    fn give_back(&self, mut numbers: Vec<u32>, nodes: &[u32]) {
        nodes.iter().for_each(|&node| numbers[node as usize] = 0);
        lock(&self.numberings).push(numbers);
    }

    /// The graph on `nodes` alone. They come in rising order.
    fn induced(&self, team: &Team, nodes: &[u32]) -> Weighted<'d> {
        let graph = if nodes.len() == self.graph.len() {
            self.graph.view()
        } else {
            let numbers = self.numbered(nodes);
            let graph = Graph::from_lists(team, nodes.len(), |range, lists| {
                for &node in &nodes[range] {
                    let others = self.graph.around(node).iter();
                    lists.push(others.filter_map(|&other| numbers[other as usize].checked_sub(1)));
                }
            });
            self.give_back(numbers, nodes);
            graph
        };
        Weighted { graph, weights: self.weights_of(nodes), strengths: Vec::new() }
    }

    /// The graph on `nodes` and their neighbours, without edges between the latter, and the list of
    /// both.
    fn with_halo(&self, nodes: &[u32]) -> (Graph<'static>, Vec<u32>) {
        let (mut numbers, mut members) = (self.numbered(nodes), nodes.to_vec());
        let edges = nodes.iter().map(|&node| self.graph.around(node).len()).sum::<usize>();
        let (mut offsets, mut neighbours) = (vec![0], memory::reserved(3 * edges));
        let mut inward: Vec<Vec<u32>> = Vec::new();
        for (&node, own) in nodes.iter().zip(0..) {
            neighbours.extend(self.graph.around(node).iter().map(|&other| {
                let number = &mut numbers[other as usize];
                if *number == 0 {
                    members.push(other);
                    inward.push(Vec::new());
                    *number = members.len() as u32;
                }
                if let Some(outer) = (*number as usize - 1).checked_sub(nodes.len()) {
                    inward[outer].push(own);
                }
                *number - 1
            }));
            offsets.push(neighbours.len());
        }
        for list in inward {
            neighbours.extend(list);
            offsets.push(neighbours.len());
        }
        self.give_back(numbers, &members);
        (Graph { offsets: offsets.into(), neighbours: neighbours.into() }, members)
    }
}

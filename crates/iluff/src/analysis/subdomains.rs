//! Cuts the unknowns into interiors that do not touch each other, and a separator between them.

use super::Graph;
use crate::memory;
use crate::parallel::Team;
use crate::sparse::NONE;

/// Slices are kept while their separator stays below this share of the nodes. A bisection may cut
/// fewer, but it is slow and runs across the order, which costs iterations.
const THIN: f64 = 0.25;

/// Nodes in their order of elimination.
#[derive(Clone)]
pub(crate) struct Subdomains {
    pub interiors: Vec<Vec<u32>>,
    /// Eliminated after all interiors.
    pub separator: Vec<u32>,
}

impl Subdomains {
    /// Cuts `order` into at most `count` interiors, and leaves `hubs` to the separator.
    ///
    /// With `banded`, the last interior is reversed. The first and the last then run from the rim
    /// toward a cut, which costs few iterations.
    pub fn new(
        team: &Team,
        graph: &Graph,
        order: Vec<u32>,
        hubs: &[u32],
        count: usize,
        banded: bool,
    ) -> Self {
        let n = graph.len();
        let count = count.min(n / 2).max(1);
        if count == 1 && hubs.is_empty() {
            return Self { interiors: vec![order], separator: Vec::new() };
        }
        let mut labels: Vec<u32> = memory::zeros(n);
        hubs.iter().for_each(|&hub| labels[hub as usize] = NONE);
        if count > 1 {
            let cut = label(team, graph, banded.then_some(&order), &mut labels, count);
            if cut > n / 2 {
                return Self::new(team, graph, order, hubs, count / 2, banded);
            }
        }
        let mut interiors: Vec<Vec<u32>> =
            (0..count).map(|_| memory::reserved(n / count + 1)).collect();
        let mut separator = Vec::new();
        for node in order {
            interiors.get_mut(labels[node as usize] as usize).unwrap_or(&mut separator).push(node);
        }
        if banded && count > 1 {
            interiors[count - 1].reverse();
        }
        Self { interiors, separator }
    }
}

/// Gives each node its interior or `NONE`, and returns the size of the separator. Slices of a
/// banded order cost nothing to find, so they are tried before a bisection of the graph.
fn label(
    team: &Team,
    graph: &Graph,
    banded: Option<&Vec<u32>>,
    labels: &mut Vec<u32>,
    count: usize,
) -> usize {
    let mut best: Option<(usize, Vec<u32>)> = None;
    if let Some(order) = banded {
        let mut sliced = memory::copied(labels);
        for (slice, number) in order.chunks(order.len().div_ceil(count)).zip(0..) {
            slice.iter().for_each(|&node| sliced[node as usize] |= number);
        }
        best = Some((separate(team, graph, &mut sliced), sliced));
    }
    if best.as_ref().is_none_or(|(cut, _)| *cut as f64 > THIN * graph.len() as f64) {
        let nodes: Vec<u32> =
            (0..graph.len() as u32).filter(|&j| labels[j as usize] != NONE).collect();
        bisect(graph, &nodes, 0..count, labels, &mut vec![false; graph.len()]);
        let cut = separate(team, graph, labels);
        if best.as_ref().is_none_or(|(sliced, _)| cut < *sliced) {
            return cut;
        }
    }
    best.map_or(0, |(cut, sliced)| {
        *labels = sliced;
        cut
    })
}

/// Shares `nodes` among `numbers` by cutting across their longest extent, again and again.
fn bisect(
    graph: &Graph,
    nodes: &[u32],
    numbers: std::ops::Range<usize>,
    labels: &mut [u32],
    open: &mut [bool],
) {
    if numbers.len() == 1 {
        return nodes.iter().for_each(|&node| labels[node as usize] = numbers.start as u32);
    }
    nodes.iter().for_each(|&node| open[node as usize] = true);
    let order = graph.level_order(nodes.iter().copied(), open);
    let half = numbers.len() / 2;
    let (first, second) = order.split_at(order.len() * half / numbers.len());
    bisect(graph, first, numbers.start..numbers.start + half, labels, open);
    bisect(graph, second, numbers.start + half..numbers.end, labels, open);
}

/// Moves one end of every edge between two interiors to the separator, and returns its size.
fn separate(team: &Team, graph: &Graph, labels: &mut [u32]) -> usize {
    let parts = team.map_ranges(graph.len(), |nodes| {
        let mut edges = Vec::new();
        for node in nodes.map(|node| node as u32).filter(|&node| labels[node as usize] != NONE) {
            let own = labels[node as usize];
            for &other in graph.around(node) {
                let theirs = labels[other as usize];
                if theirs != own && theirs != NONE {
                    edges.push(if own < theirs { [node, other] } else { [other, node] });
                }
            }
        }
        edges
    });
    // With elements of high order, one side of a cut has several times the nodes of the other.
    let [earlier, later] = [0, 1].map(|side| {
        let mut is_listed = vec![false; graph.len()];
        let ends = parts.iter().flatten().map(|edge| edge[side] as usize);
        ends.filter(|&node| !std::mem::replace(&mut is_listed[node], true)).collect::<Vec<_>>()
    });
    let fewer = if 10 * later.len() < 9 * earlier.len() { later } else { earlier };
    fewer.into_iter().for_each(|node| labels[node] = NONE);
    labels.iter().filter(|&&label| label == NONE).count()
}

//! The elimination tree and the length of each column of complete factors, in time near to linear
//! in the matrix (Liu, 1990; Gilbert, Ng and Peyton, 1994).

use super::Graph;
use crate::memory;
use crate::sparse::{NONE, inverse_permutation};

/// Nodes are numbered by their place in `order`, where each subtree is a range that ends in its root.
pub(crate) struct Tree {
    pub order: Vec<u32>,
    /// `NONE` for a root.
    pub parents: Vec<u32>,
    /// The unknowns in the first column of each node, its own included.
    pub heights: Vec<u32>,
}

impl Tree {
    /// Keeps the fill of `order`, on a symmetric graph whose nodes hold `weights` unknowns.
    pub fn new(graph: &Graph, weights: &[u32], order: &[u32]) -> Self {
        let parents = parents(graph, order);
        let places = postorder(&parents);
        let mut tree = Self {
            order: memory::zeros(order.len()),
            parents: memory::zeros(order.len()),
            heights: Vec::new(),
        };
        for ((&place, &node), &parent) in places.iter().zip(order).zip(&parents) {
            tree.order[place as usize] = node;
            tree.parents[place as usize] = places.get(parent as usize).copied().unwrap_or(NONE);
        }
        tree.heights = tree.count(graph, weights);
        tree
    }

    /// The multiplications of a symmetric factorization.
    pub fn work(&self, weights: &[u32]) -> f64 {
        let of_node = |(&node, &height): (&u32, &u32)| {
            let rest = height - weights[node as usize];
            (f64::from(height).powi(3) - f64::from(rest).powi(3)) / 6.0
        };
        self.order.iter().zip(&self.heights).map(of_node).sum()
    }

    /// A row of L is a subtree. It adds its weight at each of its leaves, and takes it away where
    /// two of them meet and above its root; a column's height is then the sum over its subtree.
    fn count(&self, graph: &Graph, weights: &[u32]) -> Vec<u32> {
        let (n, places) = (self.order.len(), inverse_permutation(&self.order));
        let weight = |place: u32| weights[self.order[place as usize] as usize];
        let mut heights: Vec<u32> = memory::zeros(n);
        let mut first_descendants = memory::collected(0..n as u32);
        // For each row, one more than the last column in which it was met, or 0.
        let mut last_met: Vec<u32> = memory::zeros(n);
        let mut ancestors = memory::collected(0..n as u32);
        for column in 0..n as u32 {
            let (own, node) = (column as usize, self.order[column as usize]);
            let mut height = heights[own];
            for &other in graph.around(node).iter().chain([&node]) {
                let row = places[other as usize];
                if row < column {
                    continue;
                }
                let met = std::mem::replace(&mut last_met[row as usize], column + 1);
                if met <= first_descendants[own] {
                    height = height.wrapping_add(weights[other as usize]);
                    if met > 0 {
                        let meeting = &mut heights[root(&mut ancestors, met - 1) as usize];
                        *meeting = meeting.wrapping_sub(weights[other as usize]);
                    }
                }
            }
            heights[own] = height;
            let parent = self.parents[own] as usize;
            if parent < n {
                ancestors[own] = parent as u32;
                heights[parent] = heights[parent].wrapping_add(height - weight(column));
                first_descendants[parent] = first_descendants[parent].min(first_descendants[own]);
            }
        }
        heights
    }
}

fn root(ancestors: &mut [u32], mut node: u32) -> u32 {
    while ancestors[node as usize] != node {
        ancestors[node as usize] = ancestors[ancestors[node as usize] as usize];
        node = ancestors[node as usize];
    }
    node
}

fn parents(graph: &Graph, order: &[u32]) -> Vec<u32> {
    let places = inverse_permutation(order);
    let mut parents = memory::filled(order.len(), NONE);
    let mut ancestors = memory::filled(order.len(), NONE);
    for (column, &node) in (0..).zip(order) {
        for &other in graph.around(node) {
            let mut below = places[other as usize];
            while below < column {
                let above = std::mem::replace(&mut ancestors[below as usize], column);
                if above == NONE {
                    parents[below as usize] = column;
                }
                below = above;
            }
        }
    }
    parents
}

/// The place of each node when every subtree is a range. Siblings keep their order.
fn postorder(parents: &[u32]) -> Vec<u32> {
    let n = parents.len();
    let above = |node: usize| (parents[node] as usize).min(n);
    let mut sizes = memory::filled(n + 1, 1);
    (0..n).for_each(|node| sizes[above(node)] += sizes[node]);
    // From here on, a placed node's entry is the end of the room for its other children.
    let (mut ends, mut places) = (sizes, memory::zeros(n));
    ends[n] = n as u32;
    for node in (0..n).rev() {
        places[node] = ends[above(node)] - 1;
        ends[above(node)] -= ends[node];
        ends[node] = places[node];
    }
    places
}

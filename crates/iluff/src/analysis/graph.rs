//! The pattern of a matrix, as a graph on its unknowns.

use crate::kernels::prefetch::soon;
use crate::sparse::NONE;
use crate::{CsrMatrix, Scalar, memory};
use std::borrow::Cow;

/// Node `j` stands for column `j` and the row that is paired with it.
pub(crate) struct Graph<'a> {
    pub offsets: Cow<'a, [usize]>,
    pub neighbours: Cow<'a, [u32]>,
}

impl<'a> Graph<'a> {
    /// The rows as they are, with no copy: an edge may go one way only, or from a node to itself.
    pub fn of_rows<T: Scalar>(a: &'a CsrMatrix<T>) -> Self {
        Self { offsets: a.offsets().into(), neighbours: a.indices().into() }
    }

    /// The pattern of B + B' without its diagonal, where row `j` of B is row `row_of[j]` of `a`.
    /// Neighbours come sorted.
    pub fn symmetrized<T: Scalar>(a: &CsrMatrix<T>, row_of: Option<&[u32]>) -> Self {
        let n = a.rows();
        let edges = |i: usize| {
            let row = row_of.map_or(i, |row_of| row_of[i] as usize);
            a.row_slices(row).0.iter().map(|&j| j as usize).filter(move |&j| j != i)
        };
        let both_ways = Self::collect(n, |link| {
            for i in 0..n {
                for j in edges(i) {
                    link(i, j);
                    link(j, i);
                }
            }
        });
        // Turning every edge round sorts the lists and puts repeats side by side.
        Self::collect(n, |link| {
            let mut last = vec![NONE; n];
            for i in 0..n {
                for &j in both_ways.around(i as u32) {
                    if std::mem::replace(&mut last[j as usize], i as u32) != i as u32 {
                        link(j as usize, i);
                    }
                }
            }
        })
    }

    /// Runs `edges` twice, to count and to fill.
    #[inline(always)]
    fn collect(n: usize, edges: impl Fn(&mut dyn FnMut(usize, usize))) -> Self {
        let mut offsets: Vec<usize> = memory::zeros(n + 1);
        edges(&mut |from, _| offsets[from + 1] += 1);
        let mut total = 0;
        offsets[1..].iter_mut().for_each(|offset| total += std::mem::replace(offset, total));
        let mut neighbours = memory::zeros(total);
        edges(&mut |from, to| {
            neighbours[offsets[from + 1]] = to as u32;
            offsets[from + 1] += 1;
        });
        Self { offsets: offsets.into(), neighbours: neighbours.into() }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn around(&self, node: u32) -> &[u32] {
        &self.neighbours[self.offsets[node as usize]..self.offsets[node as usize + 1]]
    }

    /// The degree past which a node is a hub, such as a circuit's supply net.
    pub fn hub_degree(nodes: usize, edges: usize) -> usize {
        (10 * nodes.isqrt()).max(20 * edges / nodes.max(1))
    }

    pub fn hubs(&self) -> Vec<u32> {
        let hub_degree = Self::hub_degree(self.len(), self.neighbours.len());
        (0..self.len() as u32).filter(|&node| self.around(node).len() > hub_degree).collect()
    }

    /// Lists the open `nodes` breadth first, each connected piece from a node on its rim, so that
    /// neighbours end up close together. No other node is open, and none is afterwards.
    pub fn level_order(
        &self,
        nodes: impl ExactSizeIterator<Item = u32>,
        open: &mut [bool],
    ) -> Vec<u32> {
        let mut order = memory::reserved(nodes.len());
        for seed in nodes {
            if !open[seed as usize] {
                continue;
            }
            let start = order.len();
            self.flood(seed, open, &mut order);
            let rim = order[order.len() - 1];
            let piece = order.split_off(start);
            piece.iter().for_each(|&node| open[node as usize] = true);
            self.flood(rim, open, &mut order);
            // One-way edges may not lead back to all of the piece.
            for &node in piece.iter().rev() {
                if open[node as usize] {
                    self.flood(node, open, &mut order);
                }
            }
        }
        order
    }

    /// Appends the open nodes that `seed` reaches, nearest first, and closes them.
    fn flood(&self, seed: u32, open: &mut [bool], order: &mut Vec<u32>) {
        /// Lists are copied this many nodes at a time, so that their cache misses overlap.
        const BATCH: usize = 64;
        let mut next = order.len();
        open[seed as usize] = false;
        order.push(seed);
        let mut seen = Vec::new();
        while next < order.len() {
            let end = order.len().min(next + BATCH);
            order[next..end].iter().for_each(|&node| soon(self.around(node)));
            order[next..end].iter().for_each(|&node| seen.extend_from_slice(self.around(node)));
            let mut fresh = 0;
            for p in 0..seen.len() {
                let node = seen[p];
                seen[fresh] = node;
                fresh += usize::from(std::mem::take(&mut open[node as usize]));
            }
            order.extend_from_slice(&seen[..fresh]);
            seen.clear();
            next = end;
        }
    }
}

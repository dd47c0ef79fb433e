//! The pattern of a matrix, as a graph on its unknowns.

use crate::kernels::prefetch::soon;
use crate::kernels::vector::scrambled;
use crate::parallel::Team;
use crate::sparse::transpose;
use crate::{CsrMatrix, Scalar, memory};
use std::borrow::Cow;
use std::ops::Range;

/// Node `j` stands for column `j` and the row that is paired with it.
pub(crate) struct Graph<'a> {
    pub offsets: Cow<'a, [usize]>,
    pub neighbours: Cow<'a, [u32]>,
}

/// The neighbours of some consecutive nodes.
pub(crate) struct Lists {
    offsets: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Lists {
    #[inline]
    pub fn push(&mut self, neighbours: impl Iterator<Item = u32>) {
        self.neighbours.reserve(neighbours.size_hint().1.unwrap_or(0));
        neighbours.for_each(|node| self.neighbours.push(node));
        self.offsets.push(self.neighbours.len());
    }
}

impl<'a> Graph<'a> {
    /// The rows as they are, with no copy: an edge may go one way only, or from a node to itself.
    pub fn of_rows<T: Scalar>(a: &'a CsrMatrix<T>) -> Self {
        Self { offsets: a.offsets().into(), neighbours: a.indices().into() }
    }

    /// The same, where row `j` is row `row_of[j]` of `a`.
    pub fn of_paired_rows<T: Scalar>(
        team: &Team,
        a: &'a CsrMatrix<T>,
        row_of: Option<&[u32]>,
    ) -> Self {
        let Some(row_of) = row_of else { return Self::of_rows(a) };
        Self::from_lists(team, a.rows(), |nodes, lists| {
            row_of[nodes]
                .iter()
                .for_each(|&i| lists.push(a.row_slices(i as usize).0.iter().copied()));
        })
    }

    /// `write` lists the neighbours of a range of nodes, in turn.
    pub fn from_lists(
        team: &Team,
        n: usize,
        write: impl Fn(Range<usize>, &mut Lists) + Sync,
    ) -> Self {
        let mut parts = team.map(team.shares(n), |nodes| {
            let mut lists =
                Lists { offsets: memory::reserved(nodes.len() + 1), neighbours: Vec::new() };
            lists.offsets.push(0);
            write(nodes, &mut lists);
            lists
        });
        let later = parts.split_off(parts.len().min(1));
        let mut all = parts.pop().unwrap_or(Lists { offsets: vec![0], neighbours: Vec::new() });
        all.neighbours.reserve_exact(later.iter().map(|part| part.neighbours.len()).sum());
        for part in later {
            all.offsets.extend(part.offsets[1..].iter().map(|end| all.neighbours.len() + end));
            all.neighbours.extend(part.neighbours);
        }
        Self { offsets: all.offsets.into(), neighbours: all.neighbours.into() }
    }

    pub fn view(&self) -> Graph<'_> {
        Graph { offsets: self.offsets[..].into(), neighbours: self.neighbours[..].into() }
    }

    /// Whether every edge goes both ways, by a hash that errs once in 2^64 graphs.
    pub fn is_symmetric(&self, team: &Team) -> bool {
        let signed = |i: u32, j: u32| {
            let hash = scrambled(u64::from(i.min(j)) << 32 | u64::from(i.max(j)));
            hash.wrapping_mul((i64::from(i) - i64::from(j)).signum() as u64)
        };
        let parts = team.map_ranges(self.len(), |nodes| {
            let of_node =
                |sum, i| self.around(i).iter().fold(sum, |sum, &j| signed(i, j).wrapping_add(sum));
            nodes.map(|i| i as u32).fold(0, of_node)
        });
        parts.into_iter().fold(0, u64::wrapping_add) == 0
    }

    /// Every edge turned round. Neighbours come sorted.
    pub fn reversed(&self, team: &Team) -> Graph<'static> {
        let (offsets, neighbours, _) = transpose(
            team,
            self.len(),
            &self.offsets,
            &self.neighbours,
            &vec![(); self.neighbours.len()],
        );
        Graph { offsets: offsets.into(), neighbours: neighbours.into() }
    }

    /// With every edge both ways, and without loops.
    pub fn both_ways(&self, team: &Team) -> Graph<'static> {
        let reversed = self.reversed(team);
        Graph::from_lists(team, self.len(), |nodes, lists| {
            let mut seen = memory::zeros::<u32>(self.len());
            for node in nodes.map(|node| node as u32) {
                seen[node as usize] = node + 1;
                let both = self.around(node).iter().chain(reversed.around(node)).copied();
                lists.push(
                    both.filter(|&j| {
                        std::mem::replace(&mut seen[j as usize], node + 1) != node + 1
                    }),
                );
            }
        })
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
        open[seed as usize] = false;
        order.push(seed);
        self.spread(order.len() - 1, open, order);
    }

    /// The same from all nodes of `order` from `next` on.
    pub fn spread(&self, mut next: usize, open: &mut [bool], order: &mut Vec<u32>) {
        /// Lists are copied this many nodes at a time, so that their cache misses overlap.
        const BATCH: usize = 64;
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

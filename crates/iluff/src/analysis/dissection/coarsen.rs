//! Smaller and smaller pictures of a graph, made by merging neighbours.

use crate::analysis::Graph;
use crate::kernels::vector::scrambled;
use crate::memory;
use crate::parallel::{Team, split};
use crate::sparse::NONE;

/// Nodes are paired within ranges of this length, side by side.
const RANGE: usize = 1 << 16;

/// A symmetric graph without loops, whose nodes and edges stand for several each.
pub(super) struct Weighted<'g> {
    pub graph: Graph<'g>,
    pub weights: Vec<u32>,
    /// One for each edge; empty if all are 1.
    pub strengths: Vec<u32>,
}

impl Weighted<'_> {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn total_weight(&self) -> u32 {
        self.weights.iter().sum()
    }

    #[inline(always)]
    fn for_edges(&self, node: usize, mut visit: impl FnMut(usize, u32)) {
        let neighbours = self.graph.around(node as u32);
        match self.strengths.get(self.graph.offsets[node]..self.graph.offsets[node + 1]) {
            Some(all) => neighbours.iter().zip(all).for_each(|(&j, &s)| visit(j as usize, s)),
            None => neighbours.iter().for_each(|&j| visit(j as usize, 1)),
        }
    }

    /// The coarser graph and each node's label in it. No merged node passes `heaviest`.
    pub fn coarsened(
        &self,
        team: &Team,
        heaviest: u32,
        seed: u64,
    ) -> (Weighted<'static>, Vec<u32>) {
        let partners = self.partners(team, heaviest, seed);
        let (mut labels, mut firsts) = (memory::zeros(self.len()), Vec::with_capacity(self.len()));
        for (node, &partner) in partners.iter().enumerate() {
            if partner as usize >= node {
                labels[node] = firsts.len() as u32;
                labels[partner as usize] = firsts.len() as u32;
                firsts.push(node as u32);
            }
        }
        (self.contracted(team, &firsts, &partners, &labels), labels)
    }

    /// Pairs each node with the free neighbour that it is tied to most, for that one's weight.
    fn partners(&self, team: &Team, heaviest: u32, seed: u64) -> Vec<u32> {
        let mut partners = memory::filled(self.len(), NONE);
        let pair = |first: usize, partners: &mut [u32], node: usize| {
            let (room, mut best) = (heaviest.saturating_sub(self.weights[node]), (0.0, node));
            let salt = scrambled(seed ^ node as u64) as u32 | 1;
            self.for_edges(node, |other, strength| {
                if partners.get(other.wrapping_sub(first)) == Some(&NONE) {
                    // Without a little noise, a grid would be merged along one axis only.
                    let noise = ((other as u32).wrapping_mul(salt) >> 24) as f32;
                    let weight = self.weights[other];
                    let rating = strength as f32 * (2048.0 + noise) / weight as f32;
                    if rating > best.0 && weight <= room {
                        best = (rating, other);
                    }
                }
            });
            if best.1 != node {
                (partners[node - first], partners[best.1 - first]) = (best.1 as u32, node as u32);
            }
        };
        let pair_all = |nodes: std::ops::Range<usize>, partners: &mut [u32]| {
            for node in nodes.clone() {
                if partners[node - nodes.start] == NONE {
                    pair(nodes.start, partners, node);
                }
            }
        };
        if self.len() > RANGE {
            let ranges = split(0..self.len(), RANGE, [&mut partners]);
            team.map(ranges, |(nodes, [partners])| pair_all(nodes, partners));
        }
        pair_all(0..self.len(), &mut partners);
        (0..).zip(&mut partners).filter(|(_, p)| **p == NONE).for_each(|(node, p)| *p = node);
        partners
    }

    fn contracted(
        &self,
        team: &Team,
        firsts: &[u32],
        partners: &[u32],
        labels: &[u32],
    ) -> Weighted<'static> {
        let members = |label: usize| {
            let (first, second) = (firsts[label], partners[firsts[label] as usize]);
            [first as usize, second as usize].into_iter().take(1 + usize::from(first != second))
        };
        let parts = team.map(team.shares(firsts.len()), |range| {
            let degree = |node: usize| self.graph.around(node as u32).len();
            let most = range.clone().flat_map(members).map(degree).sum::<usize>() + 2;
            // The first slot takes the edges within a node. Whether a neighbour is new is too
            // random for a branch.
            let (mut neighbours, mut strengths) = (vec![0; most], vec![0u32; most]);
            let (mut slots, mut ends, mut end) = (vec![0usize; firsts.len()], Vec::new(), 1);
            for label in range {
                let start = end;
                members(label).for_each(|node| {
                    self.for_edges(node, |other, strength| {
                        let other = labels[other] as usize;
                        let is_new = (slots[other] < start) & (other != label);
                        let slot = if is_new { end } else { slots[other] };
                        let slot = if other == label { 0 } else { slot };
                        (slots[other], neighbours[slot]) = (slot, other as u32);
                        strengths[slot] = strengths[slot].wrapping_add(strength);
                        end += usize::from(is_new);
                    });
                });
                ends.push(end - 1);
            }
            neighbours.truncate(end);
            strengths.truncate(end);
            (ends, neighbours, strengths)
        });
        let edges = parts.iter().map(|part| part.1.len()).sum();
        let mut offsets = memory::reserved(firsts.len() + 1);
        let (mut neighbours, mut strengths) = (memory::reserved(edges), memory::reserved(edges));
        offsets.push(0);
        for part in parts {
            offsets.extend(part.0.iter().map(|end| neighbours.len() + end));
            neighbours.extend(&part.1[1..]);
            strengths.extend(&part.2[1..]);
        }
        let weight = |label| members(label).map(|node| self.weights[node]).sum();
        Weighted {
            graph: Graph { offsets: offsets.into(), neighbours: neighbours.into() },
            weights: (0..firsts.len()).map(weight).collect(),
            strengths,
        }
    }
}

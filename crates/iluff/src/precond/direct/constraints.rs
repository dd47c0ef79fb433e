//! Unknowns without a diagonal entry, such as the pressures of a flow. They have few neighbours, so
//! an ordering puts them first, where they have no pivot yet.

use super::supernodes::Front;
use crate::analysis::Nodes;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

/// A diagonal entry below this share of its row's largest is no more than a regularization.
const NEGLIGIBLE: f64 = 1e-8;

pub(super) struct Constraints<'c> {
    nodes: &'c Nodes,
    /// For each node, whether none of its unknowns has a diagonal entry.
    is_hollow: Vec<bool>,
}

impl<'c> Constraints<'c> {
    /// Nothing if there are none.
    pub fn of<T: Scalar>(team: &Team, a: &CsrMatrix<T>, nodes: &'c Nodes) -> Option<Self> {
        let has_diagonal = team.tabulate(a.rows(), |i| {
            let own = a.row(i).find(|entry| entry.0 == i).map_or(0.0, |entry| entry.1.abs());
            a.row(i).all(|(_, value)| NEGLIGIBLE * value.abs() < own)
        });
        let mut is_hollow = memory::filled(nodes.weights.len(), true);
        for (&node, has_diagonal) in nodes.labels.iter().zip(has_diagonal) {
            is_hollow[node as usize] &= !has_diagonal;
        }
        is_hollow.contains(&true).then_some(Self { nodes, is_hollow })
    }

    /// The same order, where each constraint waits for a neighbour that no other has claimed, or else
    /// for its last one.
    pub fn after_partners(&self, order: &[u32]) -> Vec<u32> {
        let Self { nodes: Nodes { graph, weights, .. }, is_hollow } = self;
        let partners = |node: u32| graph.around(node).iter().filter(|&&j| !is_hollow[j as usize]);
        // The unclaimed unknowns of a placed partner, and the partners that a waiting node has left.
        let (mut unclaimed, mut to_come) =
            (memory::zeros::<u32>(order.len()), memory::zeros::<u32>(order.len()));
        let (mut is_placed, mut placed) = (vec![false; order.len()], memory::reserved(order.len()));
        for &node in order {
            let own = node as usize;
            if is_hollow[own] {
                match partners(node).find(|&&j| unclaimed[j as usize] > 0) {
                    Some(&partner) => unclaimed[partner as usize] -= 1,
                    None => {
                        to_come[own] =
                            partners(node).filter(|&&j| !is_placed[j as usize]).count() as u32
                    }
                }
                placed.extend((to_come[own] == 0).then_some(node));
                continue;
            }
            placed.push(node);
            (is_placed[own], unclaimed[own]) = (true, weights[own]);
            for &other in graph.around(node) {
                let left = &mut to_come[other as usize];
                if *left > 0 {
                    *left = if unclaimed[own] > 0 { 0 } else { *left - 1 };
                    unclaimed[own] = unclaimed[own].saturating_sub(1);
                    placed.extend((*left == 0).then_some(other));
                }
            }
        }
        placed
    }

    /// Moves them to the end of each front, from where alone a pivot can be delayed.
    pub fn put_last(&self, fronts: &[Front], mut order: &mut [u32]) {
        for front in fronts {
            let mut unknowns = 0;
            let is_inside = |node: &&u32| {
                unknowns += self.nodes.weights[**node as usize];
                unknowns <= front.pivots
            };
            let len = order.iter().take_while(is_inside).count();
            let own = crate::parallel::take_front(&mut order, len);
            own.sort_by_key(|&node| self.is_hollow[node as usize]);
        }
    }
}

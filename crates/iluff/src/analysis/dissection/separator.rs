//! A few nodes that cut a graph in two: found on a coarse picture of it, and improved on each finer
//! one by moving single nodes (Fiduccia and Mattheyses, 1982; Karypis and Kumar, 1998).

use super::coarsen::Weighted;
use crate::kernels::vector::scrambled;
use crate::parallel::Team;
use std::collections::BinaryHeap;

/// The side of the separator's nodes; the two parts are 0 and 1.
pub(super) const BETWEEN: u8 = 2;
/// A graph this small is cut directly.
const COARSEST: usize = 80;
/// Searches from different nodes of the coarsest graph.
const STARTS: u64 = 4;
const PASSES: usize = 12;

pub(super) struct Cut {
    pub sides: Vec<u8>,
    /// Of the two parts and of the separator.
    pub weights: [u32; 3],
}

impl Cut {
    /// The best of `trials` searches, which share the pictures of the graph with over `shared`
    /// nodes. Nothing if `cancelled`.
    pub fn find(
        team: &Team,
        graph: &Weighted,
        effort: Effort,
        seed: u64,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Option<Self> {
        if effort.trials > 1 && graph.len() <= effort.shared {
            let single = Effort { trials: 1, ..effort };
            let cuts = team.map(0..effort.trials, |trial| {
                Self::find(&Team::ALONE, graph, single, scrambled(seed + trial as u64), cancelled)
            });
            return cuts.into_iter().collect::<Option<Vec<_>>>()?.into_iter().min_by(Self::by_cost);
        }
        if graph.len() > COARSEST {
            if graph.len() > 10_000 && cancelled() {
                return None;
            }
            let heaviest = 2 + graph.total_weight() / (COARSEST as u32 / 2);
            let (coarse, labels) = graph.coarsened(team, heaviest, seed);
            if 10 * coarse.len() <= 9 * graph.len() {
                let Self { sides, weights } = Self::find(team, &coarse, effort, seed, cancelled)?;
                let sides = labels.iter().map(|&label| sides[label as usize]).collect();
                return Some(Self { sides, weights }.improved(graph));
            }
        }
        let start = |number| (scrambled(seed + number) % graph.len() as u64) as u32;
        (0..STARTS)
            .map(|number| Self::grown(graph, start(number)).improved(graph))
            .min_by(Self::by_cost)
    }

    pub fn or_better(self, other: Self) -> Self {
        std::cmp::min_by(self, other, Self::by_cost)
    }

    fn by_cost(&self, other: &Self) -> std::cmp::Ordering {
        cost(self.weights).total_cmp(&cost(other.weights))
    }

    /// Grows the first part breadth first from `start`, until it is the heavier.
    fn grown(graph: &Weighted, start: u32) -> Self {
        let mut cut = Self { sides: vec![1; graph.len()], weights: [0, graph.total_weight(), 0] };
        let (mut queue, mut next) = (Vec::new(), 0);
        let mut seeds = (start..graph.len() as u32).chain(0..start);
        while cut.weights[0] < cut.weights[1] {
            if next == queue.len() {
                let Some(seed) = seeds.find(|&node| cut.sides[node as usize] == 1) else { break };
                queue.push(seed);
            }
            let node = queue[next];
            next += 1;
            cut.place(graph, node, 0);
            for &other in graph.graph.around(node) {
                if cut.sides[other as usize] == 1 {
                    cut.place(graph, other, BETWEEN);
                    queue.push(other);
                }
            }
        }
        cut
    }

    #[inline]
    fn place(&mut self, graph: &Weighted, node: u32, side: u8) {
        let (old, weight) = (&mut self.sides[node as usize], graph.weights[node as usize]);
        self.weights[std::mem::replace(old, side) as usize] -= weight;
        self.weights[side as usize] += weight;
    }

    /// Pushes the separator toward each side in turn, while that helps.
    fn improved(self, graph: &Weighted) -> Self {
        let separator = (0..).zip(&self.sides).filter(|(_, side)| **side == BETWEEN);
        let mut search = Search {
            separator: separator.map(|(node, _)| node).collect(),
            cut: self,
            graph,
            gains: vec![0; graph.len()],
            queue: BinaryHeap::new(),
            moves: Vec::new(),
        };
        let (first, mut idle) = (usize::from(search.cut.weights[1] < search.cut.weights[0]), 0);
        for pass in 0..PASSES {
            idle = if search.pass(((first + pass) % 2) as u8) { 0 } else { idle + 1 };
            if idle == 2 {
                break;
            }
        }
        search.cut
    }
}

/// How hard to search.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub trials: usize,
    pub shared: usize,
}

/// The separator's weight, raised as the parts grow unequal.
#[inline]
fn cost([first, second, between]: [u32; 3]) -> f64 {
    let (first, second) = (f64::from(first) + 1e-9, f64::from(second) + 1e-9);
    (f64::from(between) + 0.5) * (first + second) * (first + second) / (first * second)
}

struct Search<'s> {
    graph: &'s Weighted<'s>,
    cut: Cut,
    separator: Vec<u32>,
    /// By how much the separator gets lighter if a node leaves it.
    gains: Vec<i32>,
    /// Gain, time and node. An entry is out of date if its gain is.
    queue: BinaryHeap<(i32, u32, u32)>,
    /// Nodes that have moved in this pass, and from where.
    moves: Vec<(u32, u8)>,
}

impl Search<'_> {
    /// Moves nodes from the separator to part `to`, which draws their neighbours in the other part
    /// into it. Keeps the best cut on the way, and returns whether that is a new one.
    fn pass(&mut self, to: u8) -> bool {
        let (graph, from) = (self.graph, 1 - to);
        let mut entries = std::mem::take(&mut self.queue).into_vec();
        entries.clear();
        for &node in &self.separator {
            let drawn = graph.graph.around(node).iter().map(|&other| {
                graph.weights[other as usize] * u32::from(self.cut.sides[other as usize] == from)
            });
            let gain = graph.weights[node as usize] as i32 - drawn.sum::<u32>() as i32;
            self.gains[node as usize] = gain;
            entries.push((gain, 0, node));
        }
        self.queue = entries.into();
        self.moves.clear();
        let patience = (self.separator.len() / 2).clamp(8, 200);
        let (mut lowest, mut kept, mut fruitless) = (cost(self.cut.weights), 0, 0);
        while let Some((gain, _, node)) = self.queue.pop() {
            if self.cut.sides[node as usize] != BETWEEN || gain != self.gains[node as usize] {
                continue;
            }
            self.shift(node, to);
            for &other in graph.graph.around(node) {
                if self.cut.sides[other as usize] == from {
                    self.draw_in(other, from);
                }
            }
            let cost = cost(self.cut.weights);
            fruitless += 1;
            if cost < lowest {
                (lowest, kept, fruitless) = (cost, self.moves.len(), 0);
            } else if fruitless > if cost < 1.1 * lowest { 3 * patience } else { patience } {
                break;
            }
        }
        for (node, side) in self.moves.drain(kept..).rev() {
            self.cut.place(graph, node, side);
        }
        self.separator.extend(self.moves.iter().filter(|m| m.1 == from).map(|m| m.0));
        self.separator.retain(|&node| self.cut.sides[node as usize] == BETWEEN);
        kept > 0
    }

    #[inline]
    fn shift(&mut self, node: u32, side: u8) {
        self.moves.push((node, self.cut.sides[node as usize]));
        self.cut.place(self.graph, node, side);
    }

    #[inline]
    fn draw_in(&mut self, node: u32, from: u8) {
        self.shift(node, BETWEEN);
        let (weight, time) = (self.graph.weights[node as usize] as i32, self.moves.len() as u32);
        let mut gain = weight;
        for &other in self.graph.graph.around(node) {
            let side = self.cut.sides[other as usize];
            gain -= self.graph.weights[other as usize] as i32 * i32::from(side == from);
            if side == BETWEEN {
                self.gains[other as usize] += weight;
                self.queue.push((self.gains[other as usize], time, other));
            }
        }
        self.gains[node as usize] = gain;
        self.queue.push((gain, time, node));
    }
}

//! Columns of the factors that are stored and eliminated together, and what that will cost.

use crate::analysis::{Nodes, Tree};
use crate::memory;
use crate::sparse::NONE;
use std::ops::Range;

/// Costs in processor cycles: of a multiplication in a dense block, of an entry of the factors that
/// must be allocated and then read in every solve, of an entry that a front hands to its parent,
/// and of a front as such.
const MULTIPLICATION: f64 = 1.0 / 13.0;
const STORED: f64 = 18.0;
const HANDED_ON: f64 = 2.5;
const FRONT: f64 = 1200.0;
/// The share of the zeros that a front holds already which counts against its joining again. Along a
/// band, each step would else seem to pay until the zeros far outnumber the entries.
const EARLIER_ZEROS: f64 = 0.3;

/// A dense block that eliminates some unknowns, and hands what is left to its parent.
#[derive(Clone, Copy)]
pub(super) struct Front {
    /// The place in the order of its first unknown.
    pub first: u32,
    pub pivots: u32,
    /// The later unknowns that it touches.
    pub rest: u32,
    /// `NONE` for a root. A subtree is a range of fronts that ends in its root.
    pub parent: u32,
}

impl Front {
    pub fn places(&self) -> Range<usize> {
        self.first as usize..(self.first + self.pivots) as usize
    }

    /// In one triangle, with the diagonal.
    pub fn entries(&self) -> f64 {
        let pivots = f64::from(self.pivots);
        pivots * (0.5 * (pivots + 1.0) + f64::from(self.rest))
    }

    pub fn multiplications(&self) -> f64 {
        (f64::from(self.pivots + self.rest).powi(3) - f64::from(self.rest).powi(3)) / 6.0
    }

    /// For a real symmetric matrix, in single precision.
    pub fn cycles(&self) -> f64 {
        MULTIPLICATION * self.multiplications() + STORED * self.entries() + self.overhead()
    }

    /// The cycles that it would save by joining its parent.
    fn overhead(&self) -> f64 {
        HANDED_ON * 0.5 * f64::from(self.rest).powi(2) + FRONT
    }
}

/// The fronts, and the nodes in their order. A node joins its parent where the zeros that this
/// stores cost less than a front of its own.
pub(super) fn amalgamate(nodes: &Nodes, tree: &Tree) -> (Vec<Front>, Vec<u32>) {
    let n = tree.order.len();
    let mut all = memory::collected((0..n).map(|place| {
        let pivots = nodes.weights[tree.order[place] as usize];
        Front { first: 0, pivots, rest: tree.heights[place] - pivots, parent: tree.parents[place] }
    }));
    let (mut owners, mut wasted, mut count) = (memory::filled(n, NONE), memory::zeros::<f32>(n), 0);
    for place in 0..n {
        let child = all[place];
        if let Some(parent) = all.get_mut(child.parent as usize) {
            let merged = Front { pivots: parent.pivots + child.pivots, ..*parent };
            let (gain, earlier) =
                (parent.cycles() + child.cycles() - merged.cycles(), f64::from(wasted[place]));
            let zeros = child.overhead() - gain;
            if zeros < 1.0 || gain >= EARLIER_ZEROS * earlier {
                *parent = merged;
                let most = &mut wasted[child.parent as usize];
                *most = most.max((earlier + zeros) as f32);
                continue;
            }
        }
        owners[place] = count;
        count += 1;
    }
    let mut fronts = memory::reserved(count as usize);
    fronts.extend(all.iter().zip(&owners).filter(|(_, owner)| **owner != NONE).map(|(f, _)| *f));
    let mut ends = memory::zeros::<u32>(count as usize);
    for place in (0..n).rev() {
        if owners[place] == NONE {
            owners[place] = owners[tree.parents[place] as usize];
        }
        ends[owners[place] as usize] += 1;
    }
    let (mut unknowns, mut placed) = (0, 0);
    for (front, end) in fronts.iter_mut().zip(&mut ends) {
        front.first = unknowns;
        front.parent = owners.get(front.parent as usize).copied().unwrap_or(NONE);
        unknowns += front.pivots;
        placed += std::mem::replace(end, placed);
    }
    let mut order = memory::zeros(n);
    for (&node, &owner) in tree.order.iter().zip(&owners) {
        order[ends[owner as usize] as usize] = node;
        ends[owner as usize] += 1;
    }
    (fronts, order)
}

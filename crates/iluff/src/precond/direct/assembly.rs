//! What goes into a front: entries of the matrix, and what its children have left over.

use super::strips::{Strips, Tile};
use super::structure::Structure;
use super::{Definiteness, Failure};
use crate::analysis::{Scaling, Symmetry};
use crate::kernels::dense::{Block, Entry};
use crate::scalar::Stored;
use crate::{CsrMatrix, Scalar};
use std::borrow::Cow;

/// The matrix, scaled and in the order of elimination.
pub(super) struct Source<'s, T: Scalar> {
    pub structure: &'s Structure,
    pub a: &'s CsrMatrix<'s, T>,
    /// Absent where symmetry tells the columns.
    pub transposed: Option<&'s CsrMatrix<'s, T>>,
    /// By places in the order.
    pub scaling: &'s Scaling,
    pub definiteness: Definiteness,
    /// Whether a higher precision would fit, should this one lose its pivots.
    pub has_resort: bool,
}

/// The pivots that a front could not use, with their columns on each side as it left them.
#[derive(Default)]
pub(super) struct Delayed<F> {
    pub count: usize,
    pub entries: Vec<F>,
}

/// What a front has left over, on its way into the parent.
pub(super) struct Child<'c, F> {
    /// The parent's row for each of its own, rising.
    pub slots: Cow<'c, [u32]>,
    pub update: &'c [F],
    pub delayed: &'c Delayed<F>,
    /// The parent's row for the first of those.
    pub first_delayed: usize,
}

/// Sets a tile to the sum of the children's updates, in their order.
pub(super) fn gather<F: Entry>(tile: &mut Tile<F>, children: &[Child<F>], sides: usize) {
    let (rows, cols) = (tile.rows(), tile.cols());
    for j in 0..cols.len() {
        // Products spill over the diagonal by less than a tile of registers.
        let top = (cols.start + j).saturating_sub(rows.start + 24).min(rows.len());
        tile.block.column(j)[top..].fill(F::default());
    }
    for Child { slots, update, .. } in children {
        let before = |slot: usize| slots.partition_point(|&own| (own as usize) < slot);
        let (top, end) = (before(rows.start), before(rows.end));
        let strips = Strips::update(0, slots.len(), sides);
        let (mut source, mut held) = (Block::new(update, 0, 0), 0..0);
        for j in before(cols.start)..before(cols.end).min(end) {
            if !held.contains(&j) {
                (source, held) = strips.block(update, strips.number_of(j), tile.side);
            }
            let (first, to) = (top.max(j), tile.block.column(slots[j] as usize - cols.start));
            let from = &source.column(j - held.start)[first - held.start..end - held.start];
            add_at(to, &slots[first..end], rows.start, from);
        }
    }
}

/// `to[slots[i] - offset] += from[i]`, for rising slots.
#[inline(always)]
fn add_at<F: Entry>(to: &mut [F], slots: &[u32], offset: usize, from: &[F]) {
    const RUN: usize = 8;
    let ((runs, last_slots), (chunks, last)) = (slots.as_chunks::<RUN>(), from.as_chunks::<RUN>());
    let one_by_one = |to: &mut [F], slots: &[u32], from: &[F]| {
        slots.iter().zip(from).for_each(|(&slot, &x)| to[slot as usize - offset] += x);
    };
    for (slots, from) in runs.iter().zip(chunks) {
        if (slots[RUN - 1] - slots[0]) as usize == RUN - 1 {
            let (to, from) = (&mut to[slots[0] as usize - offset..][..RUN], *from);
            (0..RUN).for_each(|i| to[i] += from[i]);
        } else {
            one_by_one(to, slots, from);
        }
    }
    one_by_one(to, last_slots, last);
}

/// The panels of a front, for adding single entries.
pub(super) struct Panels<'p, 't, F> {
    pub strips: &'p Strips,
    pub tiles: &'p mut [Tile<'t, F>],
    pub symmetry: Symmetry,
}

impl<F: Entry> Panels<'_, '_, F> {
    /// A column of one side, and the row that it starts with.
    #[inline]
    fn column(&mut self, side: usize, col: usize) -> (&mut [F], usize) {
        let tile = &mut self.tiles[self.strips.number_of(col) * self.symmetry.sides() + side];
        (tile.block.column(col - tile.first_col), tile.first_row)
    }

    pub fn add_delayed(&mut self, child: &Child<F>) {
        let (count, sides) = (child.delayed.count, self.symmetry.sides());
        let own = child.first_delayed..child.first_delayed + count;
        let rows = own.clone().chain(child.slots.iter().map(|&slot| slot as usize));
        let columns = child.delayed.entries.chunks(count + child.slots.len());
        for (number, entries) in columns.enumerate() {
            let (side, k) = (number / count, number % count);
            for (i, &value) in rows.clone().zip(entries).skip(k + side) {
                let j = own.start + k;
                let mirrored = value.conjugate_if(self.symmetry == Symmetry::Hermitian);
                let (side, value) =
                    if i >= j { (side, value) } else { (sides - 1 - side, mirrored) };
                let (column, top) = self.column(side, i.min(j));
                column[i.max(j) - top] += value;
            }
        }
    }

    /// Adds the front's own rows and columns of the matrix. `slots` has an entry for each place in
    /// the order. Fails if the pattern has left the one that was analysed.
    pub fn add_matrix<T: Scalar>(
        &mut self,
        Source { structure, a, transposed, scaling, .. }: &Source<T>,
        front: usize,
        delayed: usize,
        slots: &mut [(u32, u32)],
    ) -> Result<(), Failure>
    where
        F: Stored<T>,
    {
        let (own, stamp) = (structure.fronts[front].places(), front as u32 + 1);
        own.clone().zip(0..).for_each(|(place, slot)| slots[place] = (stamp, slot));
        let rest = structure.rows(front).iter().zip((own.len() + delayed) as u32..);
        rest.for_each(|(&place, slot)| slots[place as usize] = (stamp, slot));
        let conjugate = self.symmetry == Symmetry::Hermitian;
        let scales = [&scaling.rows, &scaling.cols];
        for (col, place) in own.enumerate() {
            for side in 0..self.symmetry.sides() {
                let matrix = transposed.filter(|_| side == 0).unwrap_or(a);
                let line = structure.order(1 - side)[place] as usize;
                let (places, scale) = (structure.places(side), scales[1 - side][place]);
                let (column, top) = self.column(side, col);
                for (other, value) in matrix.row(line) {
                    let other = places[other] as usize;
                    if other >= place + side {
                        let (owner, slot) = slots[other];
                        if owner != stamp {
                            return Err(Failure::Stale);
                        }
                        let value = F::narrow(value * scale * scales[side][other]);
                        column[slot as usize - top] += value.flushed().conjugate_if(conjugate);
                    }
                }
            }
        }
        Ok(())
    }
}

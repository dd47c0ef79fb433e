//! Products and triangular solves of blocks, on packed copies that the tiles can stream (Goto and
//! van de Geijn, 2008).
//!
//! The tiles know real numbers only. A complex column is packed as itself and as i times itself,
//! which the real and the imaginary part of the other factor then multiply (Van Zee, 2020).

use super::entry::{reals, reals_mut};
use super::tile::{COLUMNS, LINE, Real, Tiles};
use super::{Block, BlockMut, Entry};
use crate::kernels::prefetch::prefetch;

/// The tiles of the left factor that are packed at a time, and stay in the second-level cache.
const STACKED: usize = 8;

/// A column of a matrix whose diagonal blocks are 1 x 1 or 2 x 2.
#[derive(Clone, Copy, Default)]
pub(crate) struct Diagonal<F> {
    pub own: F,
    /// The entry in the row of its partner, which in a 1 x 1 block is itself.
    pub other: F,
    pub partner: u8,
}

/// Room for the packed copies.
pub(crate) struct Packs<F: Entry> {
    left: Vec<F::Real>,
    right: Vec<F::Real>,
    column: Vec<F>,
}

impl<F: Entry> Default for Packs<F> {
    fn default() -> Self {
        Self { left: Vec::new(), right: Vec::new(), column: Vec::new() }
    }
}

impl<F: Entry> Packs<F> {
    /// `target -= left (right pivots)'`, conjugating the second factor if asked to. The target's
    /// first row is `below` rows under its first diagonal entry; what is above those may be spoilt.
    pub fn subtract_product(
        &mut self,
        (mut target, below): (BlockMut<F>, usize),
        left: Block<F>,
        (right, pivots, conjugate): (Block<F>, &[Diagonal<F>], bool),
    ) {
        assert!(left.height() == target.view().height() && left.width() == pivots.len());
        assert!(right.height() == target.view().width());
        if !pivots.is_empty() {
            pack_right(self, right, Some(pivots), pivots.len(), conjugate);
            multiply(self, &mut target, below, left);
        }
    }

    /// Takes the columns of `block` in the order `from`, and divides them from the right by the
    /// transpose of the unit lower `triangle`, and then by the pivots with these `inverses`.
    /// Columns that have no pivot stay undivided, and take no part in later ones.
    pub fn divide(
        &mut self,
        mut block: BlockMut<F>,
        from: &[u8],
        (triangle, inverses, conjugate): (Block<F>, &[Diagonal<F>], bool),
    ) {
        assert!(from.len() == block.view().width() && triangle.height() == from.len());
        pack_right(self, triangle, None, inverses.len(), conjugate);
        substitute(self, &mut block, from, inverses);
    }
}

/// `len` numbers that start on a line.
#[inline(always)]
fn room<R: Real>(buffer: &mut Vec<R>, len: usize) -> &mut [R] {
    if buffer.len() < len + R::LANES {
        buffer.resize(len + R::LANES, R::default());
    }
    let start = buffer.as_ptr().addr().wrapping_neg() % LINE / size_of::<R>();
    &mut buffer[start..start + len]
}

/// Fills the first line of `lines` with at most a line of `entries`.
#[inline(always)]
fn pack_line<F: Entry>(lines: &mut [F::Real], entries: &[F::Real]) {
    let lanes = F::Real::LANES;
    match entries.len() >= lanes {
        true => lines[..lanes].copy_from_slice(&entries[..lanes]),
        false => lines[..entries.len()].copy_from_slice(entries),
    }
}

/// Fills the second line with i times the first, if they are complex.
#[inline(always)]
fn turn_line<F: Entry>(lines: &mut [F::Real]) {
    if F::PARTS == 2 {
        let (line, turned) = lines[..2 * F::Real::LANES].split_at_mut(F::Real::LANES);
        for (from, to) in line.chunks_exact(2).zip(turned.chunks_exact_mut(2)) {
            (to[0], to[1]) = (-from[1], from[0]);
        }
    }
}

/// `sum += weight line`, for a packed line.
#[inline(always)]
fn add_line<F: Entry>(sum: &mut [F::Real], weight: [F::Real; 2], lines: &[F::Real]) {
    let lanes = F::Real::LANES;
    for (part, &weight) in weight.iter().enumerate().take(F::PARTS) {
        let line = &lines[part * lanes..][..lanes];
        (0..lanes).for_each(|lane| sum[lane] += weight * line[lane]);
    }
}

crate::kernels::dispatched! {
    /// Packs the first `depth` columns of `block pivots` in groups of six rows.
    fn pack_right<F: Entry>(
        packs: &mut Packs<F>,
        block: Block<'_, F>,
        pivots: Option<&[Diagonal<F>]>,
        depth: usize,
        conjugate: bool,
    ) {
        let (step, groups) = (COLUMNS * F::PARTS, block.height().div_ceil(COLUMNS));
        let packed = room(&mut packs.right, groups * depth * step);
        packs.column.resize(groups * COLUMNS, F::default());
        for k in 0..depth {
            let entries = packs.column.iter_mut().zip(block.column(k));
            match pivots.map(|pivots| pivots[k]) {
                None => entries.for_each(|(to, &x)| *to = x),
                Some(d) if usize::from(d.partner) == k => entries.for_each(|(to, &x)| *to = x * d.own),
                Some(d) => entries
                    .zip(block.column(d.partner.into()))
                    .for_each(|((to, &x), &y)| *to = x * d.own + y * d.other),
            }
            for (group, six) in packs.column.as_chunks::<COLUMNS>().0.iter().enumerate() {
                let to = &mut packed[(group * depth + k) * step..][..step];
                for part in 0..F::PARTS {
                    for j in 0..COLUMNS {
                        to[part * COLUMNS + j] = six[j].conjugate_if(conjugate).parts()[part];
                    }
                }
            }
        }
    }

    fn multiply<F: Entry>(
        packs: &mut Packs<F>,
        target: &mut BlockMut<'_, F>,
        below: usize,
        left: Block<'_, F>,
    ) {
        let (lanes, depth, width) = (F::Real::LANES, left.width() * F::PARTS, target.view().width());
        let (tall, gap) = (lanes / F::PARTS, depth * lanes);
        let right = room(&mut packs.right, width.div_ceil(COLUMNS) * depth * COLUMNS);
        let packed = room(&mut packs.left, STACKED * gap);
        for top in (0..left.height()).step_by(STACKED * tall) {
            let height = (STACKED * tall).min(left.height() - top);
            let rows = left.rows(top..top + height);
            for k in 0..left.width() {
                if k + 4 < left.width() {
                    reals(rows.column(k + 4)).chunks(lanes).for_each(|line| prefetch(line.as_ptr()));
                }
                for (tile, entries) in reals(rows.column(k)).chunks(lanes).enumerate() {
                    let lines = &mut packed[tile * gap + k * F::PARTS * lanes..];
                    pack_line::<F>(lines, entries);
                    turn_line::<F>(lines);
                }
            }
            for j in (0..width.min(below + top + height)).step_by(COLUMNS) {
                let first = j.saturating_sub(below + top) / tall;
                let whole = if j + COLUMNS <= width { (height / tall).max(first) } else { first };
                let tiles = |tile: usize, count, c, stride| {
                    let (a, b) = (packed[tile * gap..].as_ptr(), right[j * depth..].as_ptr());
                    Tiles { count, depth, a, gap, b, c, stride }
                };
                let (c, stride) = (target.pointer(top + first * tall, j), target.stride() * F::PARTS);
                // SAFETY: whole tiles lie within the target, and both factors were just packed.
                unsafe { F::Real::subtract(tiles(first, whole - first, c.cast(), stride)) };
                for tile in whole..height.div_ceil(tall) {
                    let mut edge = [F::Real::default(); 16 * COLUMNS];
                    // SAFETY: `edge` holds a tile.
                    unsafe { F::Real::subtract(tiles(tile, 1, edge.as_mut_ptr(), lanes)) };
                    for (j, line) in (j..width.min(j + COLUMNS)).zip(edge.chunks(lanes)) {
                        let to = reals_mut(&mut target.column(j)[top + tile * tall..]);
                        to.iter_mut().zip(line).for_each(|(to, &x)| *to += x);
                    }
                }
            }
        }
    }

    /// One line of rows at a time, whose columns stay packed from the first to the last.
    fn substitute<F: Entry>(
        packs: &mut Packs<F>,
        block: &mut BlockMut<'_, F>,
        from: &[u8],
        inverses: &[Diagonal<F>],
    ) {
        let (lanes, width, depth) = (F::Real::LANES, from.len(), inverses.len() * F::PARTS);
        let (step, padded) = (lanes * F::PARTS, width.next_multiple_of(COLUMNS));
        let right = room(&mut packs.right, padded * depth);
        let lines = room(&mut packs.left, padded * step);
        for top in (0..block.view().height() * F::PARTS).step_by(lanes) {
            for (line, &source) in lines.chunks_exact_mut(step).zip(from) {
                let entries = &reals(block.view().column(source.into()))[top..];
                prefetch(entries.as_ptr().wrapping_add(2 * lanes));
                pack_line::<F>(line, entries);
            }
            for first in (0..width).step_by(COLUMNS) {
                let (known, group) = (depth.min(first * F::PARTS), &right[first * depth..]);
                if known > 0 {
                    let (a, b, stride) = (lines.as_mut_ptr(), group.as_ptr(), step);
                    let c = a.wrapping_add(first * step);
                    let tiles = Tiles { count: 1, depth: known, a, gap: 0, b, c, stride };
                    // SAFETY: `lines` is padded to whole tiles, and the known ones come before `c`.
                    unsafe { F::Real::subtract(tiles) };
                }
                for j in first..width.min(first + COLUMNS) {
                    let mut sum = [F::Real::default(); 16];
                    for k in first..j.min(inverses.len()) {
                        let at = k * F::PARTS * COLUMNS + j - first;
                        let weight = [group[at], group[at + (F::PARTS - 1) * COLUMNS]];
                        add_line::<F>(&mut sum, weight, &lines[k * step..]);
                    }
                    let line = &mut lines[j * step..][..step];
                    (0..lanes).for_each(|lane| line[lane] = (line[lane] - sum[lane]).flushed());
                    turn_line::<F>(line);
                }
            }
            for j in 0..width {
                let mut sum = [F::Real::default(); 16];
                let whole = Diagonal { own: F::of(1.0), other: F::default(), partner: j as u8 };
                let Diagonal { own, other, partner } = inverses.get(j).copied().unwrap_or(whole);
                add_line::<F>(&mut sum, own.parts(), &lines[j * step..]);
                if usize::from(partner) != j {
                    add_line::<F>(&mut sum, other.parts(), &lines[usize::from(partner) * step..]);
                }
                match &mut reals_mut(block.column(j))[top..] {
                    to if to.len() >= lanes => to[..lanes].copy_from_slice(&sum[..lanes]),
                    to => to.copy_from_slice(&sum[..to.len()]),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Complex64;
    use crate::kernels::{assert_close, sample};

    /// A 2 x 2 block, and then 1 x 1 ones.
    fn diagonal(len: usize) -> Vec<Diagonal<Complex64>> {
        let (own, other) = (sample(len, 7), sample(len, 8));
        let column = |k: usize| match k < 2 && len > 1 {
            true => Diagonal { own: own[k], other: other[k], partner: 1 - k as u8 },
            false => Diagonal { own: own[k], other: Complex64::ZERO, partner: k as u8 },
        };
        (0..len).map(column).collect()
    }

    fn times(x: impl Fn(usize) -> Complex64, d: &[Diagonal<Complex64>], k: usize) -> Complex64 {
        x(k) * d[k].own + x(d[k].partner.into()) * d[k].other
    }

    #[test]
    fn a_product_matches_the_plain_sum_on_and_below_the_diagonal() {
        for (m, n, depth, below) in [(1, 1, 1, 0), (45, 13, 7, 0), (70, 31, 9, 11), (3, 20, 2, 40)]
        {
            let (a, b, d) = (sample(m * depth, 1), sample(n * depth, 2), diagonal(depth));
            let (before, mut c) = (sample(m * n, 3), sample(m * n, 3));
            let (left, right) = (Block::new(&a, m, depth), Block::new(&b, n, depth));
            Packs::default().subtract_product(
                (BlockMut::new(&mut c, m, n), below),
                left,
                (right, &d, true),
            );
            for (i, j) in (0..m * n).map(|p| (p % m, p / m)).filter(|&(i, j)| i + below >= j) {
                let term = |k| a[k * m + i] * times(|k| b[k * n + j], &d, k).conj();
                let plain = before[j * m + i] - (0..depth).map(term).sum::<Complex64>();
                assert_close(&[c[j * m + i]], &[plain]);
            }
        }
    }

    #[test]
    fn a_division_matches_plain_substitution() {
        for (m, n, pivots) in [(1, 1, 1), (21, 14, 14), (9, 15, 4), (5, 3, 0)] {
            let (t, d, before) = (sample(n * n, 1), diagonal(pivots), sample(m * n, 2));
            let (from, mut found): (Vec<u8>, _) = ((0..n as u8).rev().collect(), before.clone());
            Packs::default().divide(
                BlockMut::new(&mut found, m, n),
                &from,
                (Block::new(&t, n, n), &d, false),
            );
            for i in 0..m {
                let mut x: Vec<_> = (0..n).map(|j| before[(n - 1 - j) * m + i]).collect();
                for j in 0..n {
                    x[j] =
                        x[j] - (0..j.min(pivots)).map(|k| x[k] * t[k * n + j]).sum::<Complex64>();
                }
                for j in 0..n {
                    let plain = if j < pivots { times(|k| x[k], &d, j) } else { x[j] };
                    assert_close(&[found[j * m + i]], &[plain]);
                }
            }
        }
    }
}

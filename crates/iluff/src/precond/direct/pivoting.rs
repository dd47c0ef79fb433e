//! The square at the top of a panel, factored as L D U with unit triangles.
//!
//! A pivot must not be far smaller than the rest of its column. Rows and columns are exchanged
//! within the square; a symmetric matrix keeps its symmetry with 2 x 2 pivots (Duff and Reid, 1983).
//! Columns without a fit pivot are delayed to the parent front where that is possible.

use super::Definiteness;
use super::strips::Tile;
use crate::analysis::Symmetry;
use crate::kernels::dense::{BlockMut, Diagonal, Entry};

/// The share of its column's largest entry that a pivot needs.
const THRESHOLD: f64 = 0.01;
/// Within the square an exchange is free, so the diagonal is left for an entry this much larger.
const WORTH_EXCHANGING: f64 = 4.0;
/// In a matrix scaled to 1, an entry below so many roundoffs counts as zero.
const LOST: f64 = 2.0;
/// Numbers near 1 in size that no pattern of entries is likely to cancel.
const WEIGHTS: [f64; 16] = [
    1.07, -0.83, 0.71, 1.31, -1.13, -0.61, 0.97, -1.27, 0.67, 1.21, -0.79, 0.89, -1.39, -1.03,
    0.59, -0.73,
];
const FADING: f64 = 0.9973;

/// What a solve needs of a panel's pivots, and what the rest of the front needs.
pub(super) struct Pivots<'p, F> {
    /// For each side: where each of its rows came from within the square.
    pub from: [&'p mut [u8]; 2],
    /// The columns of D, and of its inverse.
    pub values: &'p mut [Diagonal<F>],
    pub inverses: &'p mut [Diagonal<F>],
}

#[derive(Clone, Copy)]
enum Choice {
    Single { row: usize, col: usize },
    Pair(usize, usize),
}

pub(super) struct Square<'s, F> {
    /// The lower triangle, and the transposed upper one.
    lower: BlockMut<'s, F>,
    upper: Option<BlockMut<'s, F>>,
    hermitian: bool,
    /// The largest entry of each column under the square, before this panel's eliminations.
    below: &'s mut [f64],
    /// A random mix of the rows under the square, which is eliminated along with it. It shows the
    /// entries that grow there, as where the pivots of a part cancel to a rounding error.
    mixed: &'s mut [F],
    pivots: Pivots<'s, F>,
    pub done: usize,
    pub replaced: usize,
}

impl<'s, F: Entry> Square<'s, F> {
    pub fn new(
        sides: &'s mut [Tile<F>],
        symmetry: Symmetry,
        (below, mixed): (&'s mut [f64], &'s mut [F]),
        mut pivots: Pivots<'s, F>,
    ) -> Self {
        let width = below.len();
        for j in 0..width {
            let column = &sides[0].block.view().column(j)[width..];
            (below[j], mixed[j]) = (largest(column), mix(column));
        }
        pivots
            .from
            .iter_mut()
            .for_each(|from| from.iter_mut().zip(0..=u8::MAX).for_each(|(f, k)| *f = k));
        let mut squares = sides.iter_mut().map(|tile| tile.block.reborrow().take_rows(width));
        let lower = squares.next().unwrap_or_else(|| BlockMut::new(&mut [], 0, 0));
        let hermitian = symmetry == Symmetry::Hermitian;
        Self { lower, upper: squares.next(), hermitian, below, mixed, pivots, done: 0, replaced: 0 }
    }

    /// Eliminates all that it can, or with `may_delay` all that it safely can.
    pub fn factor(&mut self, definiteness: Definiteness, may_delay: bool) {
        let (mut threshold, mut start) = (THRESHOLD, 0);
        while self.done < self.width() {
            let k = self.done;
            if definiteness != Definiteness::Unknown && self.could_be_definite(k) {
                self.eliminate(Choice::Single { row: k, col: k });
                continue;
            } else if definiteness == Definiteness::Required {
                // No smaller pivot would keep the later entries from growing.
                self.replace_with(self.largest_in(k, [k; 2]).0.max(self.under(k)).max(1.0).powi(2));
                continue;
            }
            // Columns that have just failed are tried last.
            start = start.max(self.done);
            let mut open = (start..self.width()).chain(self.done..start);
            match open.find_map(|col| Some((col, self.choose(col, threshold)?))) {
                Some((col, choice)) => {
                    start = col + 1;
                    self.eliminate(choice);
                }
                None if may_delay => return,
                None if threshold > F::EPSILON.sqrt() => threshold *= 0.03,
                None => self.replace(),
            }
        }
    }

    fn width(&self) -> usize {
        self.below.len()
    }

    #[inline]
    fn get(&self, i: usize, j: usize) -> F {
        match &self.upper {
            _ if i >= j => self.lower.view().column(j)[i],
            Some(upper) => upper.view().column(i)[j],
            None => self.lower.view().column(i)[j].conjugate_if(self.hermitian),
        }
    }

    #[inline]
    fn set(&mut self, i: usize, j: usize, value: F) {
        match &mut self.upper {
            _ if i >= j => self.lower.column(j)[i] = value,
            Some(upper) => upper.column(i)[j] = value,
            None => self.lower.column(i)[j] = value.conjugate_if(self.hermitian),
        }
    }

    fn size(&self, i: usize, j: usize) -> f64 {
        self.get(i, j).size().into()
    }

    /// About the largest entry of an open column under the square.
    fn under(&self, col: usize) -> f64 {
        self.below[col].max(self.mixed[col].size().into())
    }

    /// The size and row of the largest entry of an open column, without the rows `left_out`.
    fn largest_in(&self, col: usize, left_out: [usize; 2]) -> (f64, usize) {
        let rows = (self.done..self.width()).filter(|i| !left_out.contains(i));
        rows.map(|i| (self.size(i, col), i)).fold((0.0, col), |a, b| if b.0 > a.0 { b } else { a })
    }

    /// With a unit diagonal, no entry of a definite matrix passes the root of its pivot.
    fn could_be_definite(&self, k: usize) -> bool {
        let column = self.lower.view().column(k);
        let (pivot, under): (f64, _) = (column[k].parts()[0].into(), largest(&column[k + 1..]));
        // `below` was taken when the pivot may have been larger.
        pivot > LOST * F::EPSILON && 4.0 * pivot >= under.max(0.1 * self.below[k]).powi(2)
    }

    fn choose(&self, col: usize, threshold: f64) -> Option<Choice> {
        let (diagonal, lost) = (self.size(col, col), LOST * F::EPSILON);
        let needed = (threshold * self.under(col)).max(lost);
        if col == self.done && diagonal > needed {
            let under = largest(&self.lower.view().column(col)[col + 1..]);
            if WORTH_EXCHANGING * diagonal >= under {
                return Some(Choice::Single { row: col, col });
            }
        }
        let (other, row) = self.largest_in(col, [col; 2]);
        let single = |row| Some(Choice::Single { row, col });
        if diagonal > needed && WORTH_EXCHANGING * diagonal >= other {
            return single(col);
        }
        if self.upper.is_some() {
            return single(row).filter(|_| other > needed);
        }
        if other > lost && self.is_fit_pair(col, row, threshold) {
            return Some(Choice::Pair(col.min(row), col.max(row)));
        }
        single(col).filter(|_| diagonal > needed.max(threshold * other))
    }

    /// Whether dividing the two columns by their 2 x 2 block leaves entries below `1 / threshold`.
    fn is_fit_pair(&self, i: usize, j: usize, threshold: f64) -> bool {
        let [a, b, c] = [self.size(i, i), self.size(i, j), self.size(j, j)];
        let determinant: f64 = self.determinant(i, j).size().into();
        let [x, y] = [i, j].map(|col| self.largest_in(col, [i, j]).0.max(self.under(col)));
        // Cancellation in the determinant would make the inverse inexact.
        determinant > (0.25 * b * b).max(a * c * 0.25)
            && threshold * (c * x + b * y).max(b * x + a * y) <= determinant
    }

    fn determinant(&self, i: usize, j: usize) -> F {
        self.get(i, i) * self.get(j, j) - self.get(i, j) * self.get(j, i)
    }

    /// Gives the next column a pivot of its own: a small one if the column has entries, so that the
    /// factors are those of a matrix near A, and else one that holds its unknown near zero.
    fn replace(&mut self) {
        let k = self.done;
        let largest = self.largest_in(k, [k; 2]).0.max(self.under(k));
        let is_empty = largest <= 10.0 * LOST * F::EPSILON;
        self.replace_with(if is_empty { 1.0 } else { F::EPSILON.sqrt() * largest.max(1.0) });
    }

    fn replace_with(&mut self, pivot: f64) {
        let k = self.done;
        self.set(k, k, F::of(pivot));
        self.replaced += 1;
        self.eliminate(Choice::Single { row: k, col: k });
    }

    fn eliminate(&mut self, choice: Choice) {
        let k = self.done;
        match choice {
            Choice::Single { row, col } => {
                self.exchange(k, row, col);
                let own = self.diagonal(k);
                let column = |own| Diagonal { own, other: F::default(), partner: k as u8 };
                (self.pivots.values[k], self.pivots.inverses[k]) =
                    (column(own), column(own.inverse()));
                self.done += 1;
            }
            Choice::Pair(first, second) => {
                self.exchange(k, first, first);
                self.exchange(k + 1, second, second);
                let scale = self.determinant(k, k + 1).inverse();
                for (col, partner) in [(k, k + 1), (k + 1, k)] {
                    let (own, other) = (self.diagonal(col), self.get(partner, col));
                    let (swapped, partner) = (self.diagonal(partner), partner as u8);
                    self.pivots.values[col] = Diagonal { own, other, partner };
                    self.pivots.inverses[col] =
                        Diagonal { own: swapped * scale, other: -(other * scale), partner };
                }
                self.set(k + 1, k, F::default());
                self.done += 2;
            }
        }
        let (inverses, conjugate) = (&self.pivots.inverses[..self.done], self.hermitian);
        update(&mut self.lower, self.upper.as_mut(), self.mixed, k, inverses, conjugate);
    }

    /// Rounding leaves a Hermitian diagonal a little complex.
    fn diagonal(&self, k: usize) -> F {
        let entry = self.get(k, k);
        if self.hermitian { F::of(entry.parts()[0].into()) } else { entry }
    }

    /// Brings a row and a column to place `k`. They are the same if there is symmetry.
    fn exchange(&mut self, k: usize, row: usize, col: usize) {
        self.pivots.from[0].swap(k, row);
        self.pivots.from[1].swap(k, col);
        self.below.swap(k, col);
        self.mixed.swap(k, col);
        let (width, symmetric) = (self.width(), self.upper.is_none());
        let mut swap = |a: (usize, usize), b: (usize, usize)| {
            let (first, second) = (self.get(a.0, a.1), self.get(b.0, b.1));
            self.set(a.0, a.1, second);
            self.set(b.0, b.1, first);
        };
        if symmetric && row != k {
            (0..width).filter(|&j| j != k && j != row).for_each(|j| swap((k, j), (row, j)));
            swap((k, k), (row, row));
            swap((k, row), (row, k));
        } else if !symmetric {
            (0..if row == k { 0 } else { width }).for_each(|j| swap((k, j), (row, j)));
            (0..if col == k { 0 } else { width }).for_each(|i| swap((i, k), (i, col)));
        }
    }
}

crate::kernels::dispatched! {
    fn largest<F: Entry>(entries: &[F]) -> f64 {
        let larger = |a: F::Real, b: F::Real| if b > a { b } else { a };
        let ((chunks, rest), mut lanes) = (entries.as_chunks::<8>(), [F::Real::default(); 8]);
        for chunk in chunks {
            (0..8).for_each(|lane| lanes[lane] = larger(lanes[lane], chunk[lane].size()));
        }
        lanes.into_iter().chain(rest.iter().map(|x| x.size())).fold(lanes[0], larger).into()
    }

    /// A sum with random weights, which comes to about twice the size of a mean entry.
    fn mix<F: Entry>(entries: &[F]) -> F {
        let weights = WEIGHTS.map(F::of);
        let ((chunks, rest), mut lanes) = (entries.as_chunks::<16>(), [F::default(); 16]);
        for chunk in chunks {
            // Each lane's weight changes from chunk to chunk too.
            (0..16).for_each(|lane| lanes[lane] = chunk[lane] - lanes[lane] * F::of(FADING));
        }
        let terms = lanes.iter().take(16 * chunks.len()).zip(weights).chain(rest.iter().zip(weights));
        let sum = terms.fold(F::default(), |sum, (&entry, weight)| sum + entry * weight);
        sum * F::of(2.0 / (entries.len().max(4) as f64).sqrt())
    }

    /// Divides the columns from `first` to the last of `inverses` by their pivot, and takes them
    /// out of the later ones.
    fn update<F: Entry>(
        lower: &mut BlockMut<'_, F>,
        upper: Option<&mut BlockMut<'_, F>>,
        mixed: &mut [F],
        first: usize,
        inverses: &[Diagonal<F>],
        conjugate: bool,
    ) {
        let (next, width) = (inverses.len(), lower.view().width());
        let mut sides = [Some(lower.reborrow()), upper.map(BlockMut::reborrow)];
        let mut done = sides.each_mut().map(|side| side.as_mut().map(|side| side.take_columns(next)));
        for j in next..width {
            for (side, open) in sides.iter_mut().enumerate() {
                let (Some(open), Some(own)) = (open, &done[side]) else { continue };
                let other = done[1 - side].as_ref().unwrap_or(own).view();
                for (k, d) in inverses.iter().enumerate().skip(first) {
                    let [x, y] = [k, d.partner.into()].map(|k| other.column(k)[j]);
                    let weight = (x * d.own + y * d.other).flushed().conjugate_if(conjugate);
                    if side == 0 {
                        let known = mixed[k];
mixed[j] -= known * weight;
                    }
                    let column = open.column(j - next)[j..].iter_mut();
                    column.zip(&own.view().column(k)[j..]).for_each(|(to, &x)| *to -= x * weight);
                }
            }
        }
        for side in done.iter_mut().flatten() {
            let [d, e] = [first, next - 1].map(|k| inverses[k]);
            let mut earlier = side.take_columns(next - 1);
            let last = &mut side.column(0)[next..];
            if first + 1 == next {
                last.iter_mut().for_each(|x| *x = (*x * e.own).flushed());
            } else {
                for (x, y) in earlier.column(first)[next..].iter_mut().zip(last) {
                    (*x, *y) = ((*x * d.own + *y * d.other).flushed(), (*y * e.own + *x * e.other).flushed());
                }
            }
        }
    }
}

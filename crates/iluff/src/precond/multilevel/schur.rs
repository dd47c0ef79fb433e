//! The matrix of the next level: what is left of the deferred rows and columns.

use super::{Budget, Failure, Job};
use crate::analysis::Scaling;
use crate::kernels::Accumulator;
use crate::parallel::ranges;
use crate::precond::iluff::{Coupling, Form, Pivoting, Rules};
use crate::sparse::Lines;
use crate::{CsrMatrix, Scalar, memory};
use std::ops::Range;

/// An entry is dropped below this share of tau times the largest of both its row and its column.
const SHARE_OF_TAU: f64 = 0.1;

/// The rows and columns that a level leaves to the next, and the scales of all of its own.
pub(super) struct Tail<'a> {
    pub rows: &'a [u32],
    pub cols: &'a [u32],
    pub scaling: &'a Scaling,
}

/// `C - left right`, where C is the part of A in the next level's rows and columns.
pub(super) struct Schur<'a, T: Scalar> {
    a: &'a CsrMatrix<'a, T>,
    rows: &'a [u32],
    /// For each column of A, one more than its number in the next level, or 0.
    numbers: Vec<u32>,
    left: Lines<T>,
    right: Lines<T>,
    scaling: Scaling,
    rules: Rules,
}

/// Some rows of the complement, before their last drops.
struct Band<T> {
    lines: Lines<T>,
    row_largest: Vec<f64>,
    col_largest: Vec<f64>,
    work: usize,
}

impl<'a, T: Scalar> Schur<'a, T> {
    /// Each coupling comes with the numbers of its outer unknowns.
    pub fn new(
        a: &'a CsrMatrix<T>,
        tail: Tail<'a>,
        couplings: impl Iterator<Item = (&'a [u32], Coupling<T>)>,
        rules: Rules,
    ) -> Self {
        let n = tail.cols.len();
        let mut numbers = vec![0; if n == 0 { 0 } else { a.cols() }];
        tail.cols.iter().zip(1..).for_each(|(&j, number)| numbers[j as usize] = number);
        let (mut left, mut right) = (Lines::with_capacity(0, 0), Lines::with_capacity(0, 0));
        for (outer, coupling) in couplings {
            let renumbered = |(j, value): (u32, T)| (outer[j as usize], value);
            for step in 0..coupling.left.len() {
                left.push_line(coupling.left.line(step).map(renumbered));
                right.push_line(coupling.right.line(step).map(renumbered));
            }
        }
        let scaling = tail.scaling.select(tail.rows, tail.cols);
        Self { a, rows: tail.rows, numbers, left: left.transposed(n), right, scaling, rules }
    }

    /// The complement, and the work that it took.
    pub fn form(&self, bands: usize, job: Job) -> Result<(CsrMatrix<'static, T>, usize), Failure> {
        let n = self.rows.len();
        let bands = ranges(0..n, n.div_ceil(bands).max(1));
        let budget = job.budget.share(bands.len().max(1));
        let bands = job.team.map(bands, |rows| self.band(rows, budget));
        let bands = bands.into_iter().collect::<Result<Vec<_>, _>>()?;
        let largest =
            |j: usize| bands.iter().fold(0.0, |largest, band| band.col_largest[j].max(largest));
        let col_largest: Vec<f64> = (0..n).map(largest).collect();
        let mut schur = Lines::with_capacity(n, bands.iter().map(|band| band.lines.nnz()).sum());
        for band in &bands {
            for (line, &row_largest) in band.row_largest.iter().enumerate() {
                let i = schur.len();
                let entries = band.lines.line(line);
                schur.push_line(
                    entries
                        .filter(|&(j, value)| self.keeps(i, j, value, row_largest, &col_largest)),
                );
            }
        }
        Ok((schur.into_matrix(n), bands.iter().map(|band| band.work).sum()))
    }

    #[inline]
    fn size(&self, i: usize, j: u32, value: T) -> f64 {
        value.abs() * self.scaling.rows[i] * self.scaling.cols[j as usize]
    }

    /// A separator's complement is kept whole: the next level drops from it as from A.
    fn drops(&self) -> bool {
        matches!(self.rules.pivoting, Pivoting::Defer | Pivoting::Reuse)
    }

    /// The most entries in row `i`. Without a cap, levels that defer much end as a dense matrix.
    /// It would spoil the symmetry that CG needs.
    fn cap(&self, i: usize) -> usize {
        let capped = self.drops() && !self.rules.definite;
        let own = self.a.row(self.rows[i] as usize).len();
        if capped { (2 * own).max((2.0 / self.rules.tau) as usize) } else { usize::MAX }
    }

    #[inline]
    fn keeps(&self, i: usize, j: u32, value: T, row_largest: f64, col_largest: &[f64]) -> bool {
        let tau = if self.drops() && j as usize != i { SHARE_OF_TAU * self.rules.tau } else { 0.0 };
        self.size(i, j, value) > tau * row_largest.min(col_largest[j as usize])
    }

    /// Drops by the largest entries seen so far, which never drops too much.
    fn band(&self, rows: Range<usize>, budget: Budget) -> Result<Band<T>, Failure> {
        let (mut sum, mut kept) = (Accumulator::new(self.rows.len()), Vec::new());
        let mut band = Band {
            lines: Lines::with_capacity(rows.len(), 8 * rows.len()),
            row_largest: Vec::new(),
            col_largest: memory::zeros(self.rows.len()),
            work: 0,
        };
        for i in rows {
            self.form_row(i, &mut sum, &mut band.work);
            let (mut row_largest, mut total) = (0.0, 0.0);
            sum.update(|j, value| {
                let (size, col_largest) =
                    (self.size(i, j, *value), &mut band.col_largest[j as usize]);
                (row_largest, *col_largest, total) =
                    (size.max(row_largest), size.max(*col_largest), total + size);
            });
            if !total.is_finite() {
                return Err(crate::Error::Overflow.into());
            }
            sum.drain(|j, value| {
                if self.keeps(i, j, value, row_largest, &band.col_largest) {
                    kept.push((j, value));
                }
            });
            let cap = self.cap(i);
            if kept.len() > cap {
                let size = |&(j, value): &(u32, T)| self.size(i, j, value);
                kept.select_nth_unstable_by(cap, |a, b| size(b).total_cmp(&size(a)));
            }
            band.lines.push_line(kept.drain(..).take(cap));
            band.row_largest.push(row_largest);
            if i % 256 == 0 {
                budget.check(2 * band.lines.bytes(), band.work, 1.0)?;
            }
        }
        Ok(band)
    }

    fn form_row(&self, i: usize, sum: &mut Accumulator<T>, work: &mut usize) {
        for (col, value) in self.a.row(self.rows[i] as usize) {
            if let Some(j) = self.numbers[col].checked_sub(1) {
                sum.add(j, value);
            }
        }
        sum.add(i as u32, T::ZERO);
        let from_a = sum.indices().len();
        for (step, value) in self.left.line(i) {
            let row = self.right.slices(step as usize);
            *work += row.0.len();
            sum.add_scaled(-value, row);
        }
        if self.rules.form == Form::Pattern {
            let mut pattern = 0..from_a;
            sum.update(|_, value| *value = pattern.next().map_or(T::ZERO, |_| *value));
        }
    }
}

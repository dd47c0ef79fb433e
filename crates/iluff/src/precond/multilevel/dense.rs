//! The last level, when it is small or nearly full: a dense LU with row exchanges.

use super::level::Level;
use super::{Budget, Failure};
use crate::analysis::Scaling;
use crate::kernels::vector::{add_combination, add_scaled, unit_scale};
use crate::kernels::{Packed, Triangle};
use crate::precond::iluff::Block;
use crate::{CsrMatrix, Scalar};

/// Columns eliminated in one pass over the rest of the matrix.
const PANEL: usize = 8;
/// A pivot below this, in a matrix scaled to 1, is rounding error.
const LOST: f64 = 1e-14;
/// A dense update is this many times quicker than a sparse one.
const SPEED: usize = 8;

pub(super) fn suits<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    let n = a.rows();
    3 * a.nnz() >= n * n && n <= 4000
}

/// A singular matrix is factored as a nearby regular one. With `definite`, rows stay in place and
/// pivots are made positive.
pub(super) fn factor<T: Scalar>(
    a: &CsrMatrix<T>,
    mut scaling: Scaling,
    definite: bool,
    budget: Budget,
) -> Result<Level<T>, Failure> {
    let (n, work) = (a.rows(), a.rows().pow(3) / (3 * SPEED));
    budget.less(n * n * (4 + 2 * size_of::<T>()), work)?;
    scaling.normalize_rows(a);
    scaling.normalize_cols(a);
    scaling
        .rows
        .iter_mut()
        .chain(&mut scaling.cols)
        .for_each(|scale| *scale = unit_scale(1.0 / *scale));
    let mut lu = Dense {
        entries: vec![T::ZERO; n * n],
        n,
        rows: (0..n as u32).collect(),
        replaced_pivots: 0,
    };
    a.triplets().for_each(|(i, j, value)| {
        lu.entries[i * n + j] = value * scaling.rows[i] * scaling.cols[j]
    });
    for first in (0..n).step_by(PANEL) {
        budget.check(0, 0, first as f64 / n as f64)?;
        lu.eliminate_panel(first, definite);
    }
    let block = lu.pack(&scaling, work);
    Ok(Level {
        blocks: vec![block],
        tail_rows: Vec::new(),
        tail_cols: Vec::new(),
        scaling,
        rules: None,
        schur_work: 0,
        ordering_time: Default::default(),
    })
}

/// By rows. It ends as unit L below the diagonal, and U times the pivots from it on.
struct Dense<T> {
    entries: Vec<T>,
    n: usize,
    rows: Vec<u32>,
    replaced_pivots: usize,
}

impl<T: Scalar> Dense<T> {
    fn eliminate_panel(&mut self, first: usize, definite: bool) {
        let (n, end) = (self.n, self.n.min(first + PANEL));
        for k in first..end {
            self.choose_pivot(k, definite);
            let (done, rest) = self.entries.split_at_mut((k + 1) * n);
            let (done, row) = done.split_at_mut(k * n);
            for earlier in first..k {
                let multiplier = row[earlier];
                add_scaled(&mut row[end..], -multiplier, &done[earlier * n + end..]);
            }
            let d = row[k].reciprocal();
            for below in rest.chunks_mut(n) {
                let multiplier = below[k] * d;
                below[k] = multiplier;
                (k + 1..end).for_each(|j| below[j] -= multiplier * row[j]);
            }
        }
        let (done, rest) = self.entries.split_at_mut(end * n);
        for below in rest.chunks_mut(n) {
            let multipliers: [T; PANEL] = std::array::from_fn(|p| -below[first + p]);
            if multipliers != [T::ZERO; PANEL] {
                add_combination(
                    &mut below[end..],
                    multipliers,
                    std::array::from_fn(|p| &done[(first + p) * n + end..]),
                );
            }
        }
    }

    fn choose_pivot(&mut self, k: usize, definite: bool) {
        let n = self.n;
        let size = |i: usize| self.entries[i * n + k].abs();
        let best = (k..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        let largest = size(best);
        if best != k && !definite {
            let (above, below) = self.entries.split_at_mut(best * n);
            above[k * n..][..n].swap_with_slice(&mut below[..n]);
            self.rows.swap(k, best);
        }
        let pivot = &mut self.entries[k * n + k];
        if (if definite { pivot.re() } else { largest }) < LOST {
            *pivot = T::from(largest.max(1.0));
            self.replaced_pivots += 1;
        }
    }

    /// The factors of the matrix as it was before scaling.
    fn pack(self, scaling: &Scaling, work: usize) -> Block<T> {
        let n = self.n;
        let row_scales: Vec<f64> = self.rows.iter().map(|&i| scaling.rows[i as usize]).collect();
        let [mut lower, mut upper] = [false, true].map(|upper| Packed::new(upper, n, n * n / 2));
        let mut inverse_pivots = Vec::with_capacity(n);
        for (k, row) in self.entries.chunks(n.max(1)).enumerate() {
            let (d, nonzero) = (row[k].reciprocal(), |&j: &usize| row[j] != T::ZERO);
            lower.push_row(
                (0..k)
                    .filter(nonzero)
                    .map(|j| (j as u32, row[j] * (row_scales[j] / row_scales[k]))),
            );
            let right = (k + 1..n).rev().filter(nonzero);
            upper.push_row(
                right.map(|j| (j as u32, row[j] * d * (scaling.cols[k] / scaling.cols[j]))),
            );
            inverse_pivots.push(d * row_scales[k] * scaling.cols[k]);
        }
        Block {
            cols: (0..n as u32).collect(),
            rows: Some(self.rows),
            outer: Vec::new(),
            lower: Some(Triangle::Double(lower)),
            upper: Triangle::Double(upper),
            inverse_pivots,
            norms: Vec::new(),
            replaced_pivots: self.replaced_pivots,
            work,
        }
    }
}

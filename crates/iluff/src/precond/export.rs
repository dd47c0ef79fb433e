//! The factors as plain matrices.

use super::Factorization;
use super::iluff::{ApproximateInverse, invert};
use super::multilevel::Levels;
use crate::analysis::Scaling;
use crate::sparse::inverse_permutation;
use crate::{CsrMatrix, Error, Plan, Precond, Scalar};
use std::ops::Range;

/// Factors such that `(R A C)[rows, cols]` is about `L diag(pivots) U`, where R and C hold the row
/// and column scales.
///
/// A level of a multilevel factorization with m pivots among n unknowns has an L of n x m and a U
/// of m x n. The later levels factor what it leaves over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportedLevel<T: Scalar = f64> {
    /// Lower triangular, with its unit diagonal stored. Absent for FAPINV.
    pub l: Option<CsrMatrix<'static, T>>,
    /// Upper triangular, with its unit diagonal stored. Absent for FAPINV.
    pub u: Option<CsrMatrix<'static, T>>,
    /// About the inverse of L, for ILUFF and FAPINV.
    pub w: Option<CsrMatrix<'static, T>>,
    /// About the inverse of U, for ILUFF and FAPINV.
    pub z: Option<CsrMatrix<'static, T>>,
    /// The paper's `1 / d`.
    pub pivots: Vec<T>,
    /// The row of A at each position, counted from 0.
    pub rows: Vec<usize>,
    /// The column of A at each position, counted from 0.
    pub cols: Vec<usize>,
    /// The scale of each row of A.
    pub row_scale: Vec<f64>,
    /// The scale of each column of A.
    pub col_scale: Vec<f64>,
}

type Triplets<T> = Vec<(usize, usize, T)>;

impl<T: Scalar> Factorization<T> {
    /// All levels as one. Without a preconditioner, that is the identity.
    pub fn export_whole(&self, n: usize) -> Result<ExportedLevel<T>, Error> {
        match self {
            Self::Identity(_) => Flat::new(n).level(0..n),
            Self::Direct(direct) => direct.flatten().level(0..n),
            Self::Multigrid(multigrid) => {
                let (smoother, old) = multigrid.finest();
                Flat::of(smoother, n).numbered_from(old).level(0..n)
            }
            Self::Inverse(inverse) => export_inverse(inverse),
            Self::Triangular(levels) => Flat::of(levels, n).level(0..n),
        }
    }

    pub fn export(&self, n: usize, plan: &Plan) -> Result<Vec<ExportedLevel<T>>, Error> {
        match self {
            Self::Identity(_) => Ok(Vec::new()),
            Self::Triangular(levels) if plan.precond == Precond::Multilevel => {
                let flat = Flat::of(levels, n);
                flat.steps.iter().map(|steps| flat.level(steps.clone())).collect()
            }
            _ => {
                let mut whole = self.export_whole(n)?;
                let inverse = |l: &CsrMatrix<T>| {
                    let w = invert(l, plan.tau);
                    matrix(n, n, w.entries().map(|(k, i, value)| (k as usize, i as usize, value)))
                };
                if let (Precond::Iluff, Some(l), Some(u)) = (plan.precond, &whole.l, &whole.u) {
                    whole.w = Some(inverse(l)?);
                    whole.z = Some(inverse(&u.transpose())?.transpose());
                }
                Ok(vec![whole])
            }
        }
    }
}

fn matrix<T: Scalar>(
    rows: usize,
    cols: usize,
    entries: impl Iterator<Item = (usize, usize, T)>,
) -> Result<CsrMatrix<'static, T>, Error> {
    CsrMatrix::from_triplets(rows, cols, entries).map_err(|_| Error::Overflow)
}

fn widened(numbers: &[u32]) -> Vec<usize> {
    numbers.iter().map(|&number| number as usize).collect()
}

fn export_inverse<T: Scalar>(inverse: &ApproximateInverse<T>) -> Result<ExportedLevel<T>, Error> {
    let n = inverse.size();
    let (row_steps, col_steps) =
        (inverse_permutation(&inverse.rows), inverse_permutation(&inverse.cols));
    Ok(ExportedLevel {
        l: None,
        u: None,
        w: Some(matrix(
            n,
            n,
            inverse.w.triplets().map(|(k, i, value)| (k, row_steps[i] as usize, value)),
        )?),
        z: Some(matrix(
            n,
            n,
            inverse.z.triplets().map(|(j, k, value)| (col_steps[j] as usize, k, value)),
        )?),
        pivots: inverse.d.iter().map(|d| d.reciprocal()).collect(),
        rows: widened(&inverse.rows),
        cols: widened(&inverse.cols),
        row_scale: vec![1.0; n],
        col_scale: vec![1.0; n],
    })
}

/// All levels in one numbering, unscaled, with the strict triangles.
pub(super) struct Flat<T> {
    pub lower: Triplets<T>,
    pub upper: Triplets<T>,
    pub pivots: Vec<T>,
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub scaling: Scaling,
    /// The positions of each level's pivots.
    steps: Vec<Range<usize>>,
}

impl<T: Scalar> Flat<T> {
    pub fn new(n: usize) -> Self {
        let (rows, cols) = ((0..n as u32).collect(), (0..n as u32).collect());
        let (lower, upper, steps) = (Vec::new(), Vec::new(), Vec::new());
        Self { lower, upper, pivots: vec![T::ONE; n], rows, cols, scaling: Scaling::none(n), steps }
    }

    /// Goes from the last level to the first, since each needs the positions of the next.
    fn of(levels: &Levels<T>, n: usize) -> Self {
        let mut flat = Self::new(n);
        let (mut row_places, mut col_places) = (Vec::<u32>::new(), Vec::<u32>::new());
        if let Some(last) = levels.last.as_ref().map(|last| last.flatten()) {
            let first = n - last.pivots.len();
            let moved = |(i, j, value): (usize, usize, T)| (first + i, first + j, value);
            flat.lower.extend(last.lower.into_iter().map(moved));
            flat.upper.extend(last.upper.into_iter().map(moved));
            flat.pivots[first..].copy_from_slice(&last.pivots);
            flat.steps.push(first..n);
            [row_places, col_places] = [last.rows, last.cols].map(|order| {
                inverse_permutation(&order).iter().map(|place| first as u32 + place).collect()
            });
        }
        for level in levels.all.iter().rev() {
            let size = level.scaling.rows.len();
            let (mut rows, mut cols, mut first) = (vec![0; size], vec![0; size], n - size);
            level
                .tail_rows
                .iter()
                .zip(&row_places)
                .for_each(|(&i, &place)| rows[i as usize] = place);
            level
                .tail_cols
                .iter()
                .zip(&col_places)
                .for_each(|(&j, &place)| cols[j as usize] = place);
            for block in &level.blocks {
                let count = block.cols.len();
                let place = |k: usize, next: &[u32]| {
                    k.checked_sub(count)
                        .map_or(first + k, |k| next[block.outer[k] as usize] as usize)
                };
                for k in 0..count {
                    rows[block.rows()[k] as usize] = (first + k) as u32;
                    cols[block.cols[k] as usize] = (first + k) as u32;
                    flat.pivots[first + k] = block.inverse_pivots[k].reciprocal();
                }
                block.upper.for_each(|k, j, value| {
                    flat.upper.push((first + k, place(j, &col_places), value))
                });
                let mut add_lower =
                    |i, k, value| flat.lower.push((place(i, &row_places), first + k, value));
                match &block.lower {
                    Some(lower) => lower.for_each(add_lower),
                    None => block.upper.for_each(|k, i, value| add_lower(i, k, value.conj())),
                }
                first += count;
            }
            flat.steps.insert(0, n - size..first);
            (row_places, col_places) = (rows, cols);
        }
        (flat.rows, flat.cols) =
            (inverse_permutation(&row_places), inverse_permutation(&col_places));
        flat.scaling = levels.all.first().map_or(flat.scaling, |level| level.scaling.clone());
        flat
    }

    /// The same for the matrix in which unknown `i` had the number `old[i]`.
    fn numbered_from(mut self, old: Option<&[u32]>) -> Self {
        if let Some(old) = old {
            self.rows.iter_mut().chain(&mut self.cols).for_each(|i| *i = old[*i as usize]);
            let new = inverse_permutation(old);
            self.scaling = self.scaling.select(&new, &new);
        }
        self
    }

    /// The columns of L and the rows of U at the positions `steps`, scaled.
    fn level(&self, steps: Range<usize>) -> Result<ExportedLevel<T>, Error> {
        let (first, count, size) = (steps.start, steps.len(), self.pivots.len() - steps.start);
        let Scaling { rows: r, cols: c } = self.scaling.select(&self.rows, &self.cols);
        let unit = (0..count).map(|k| (k, k, T::ONE));
        let lower = self.lower.iter().filter(|(_, k, _)| steps.contains(k));
        let upper = self.upper.iter().filter(|(k, _, _)| steps.contains(k));
        let lower = lower.map(|&(i, k, value)| (i - first, k - first, value * (r[i] / r[k])));
        let upper = upper.map(|&(k, j, value)| (k - first, j - first, value * (c[j] / c[k])));
        Ok(ExportedLevel {
            l: Some(matrix(size, count, lower.chain(unit.clone()))?),
            u: Some(matrix(count, size, upper.chain(unit))?),
            w: None,
            z: None,
            pivots: steps.clone().map(|k| self.pivots[k] * r[k] * c[k]).collect(),
            rows: widened(&self.rows[first..]),
            cols: widened(&self.cols[first..]),
            row_scale: self.scaling.rows.clone(),
            col_scale: self.scaling.cols.clone(),
        })
    }
}

//! One quick look at a matrix, for the automatic choice.

use super::{Graph, samples};
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar};
use std::cmp::Ordering::{Equal, Greater, Less};
use std::ops::Range;

/// How far the off-diagonal sums may pass the diagonal on average, as a multiple of it. Light
/// factors cost so little that they are worth a try well beyond true dominance.
const MEAN_EXCESS: f64 = 6.0;
/// One row in `OUTLIERS` may pass it by more than `WILD_EXCESS`, as supply nets do.
const WILD_EXCESS: f64 = 100.0;
const OUTLIERS: usize = 2000;
/// An entry is near the diagonal within one `BAND`th of the rows.
const BAND: usize = 8;

/// Which way a matrix is near to diagonally dominant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dominance {
    Rows,
    Columns,
    Neither,
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    /// Equal to its conjugate transpose.
    pub hermitian: bool,
    pub positive_diagonal: bool,
    pub dominance: Dominance,
    /// Whether neighbours are numbered near each other.
    pub banded: bool,
    /// From `samples`, which only a matrix near to dominant is worth.
    pub has_jumps: bool,
    pub dimension: f64,
    /// Whether the rows are dominant, or very nearly.
    pub safely_dominant: bool,
    /// The largest sum of sizes in a row.
    pub norm: f64,
}

impl Survey {
    pub fn of<T: Scalar>(team: &Team, a: &CsrMatrix<T>) -> Self {
        let (n, may_mirror) = (a.rows(), samples::may_be_hermitian(a));
        let parts = team.map_ranges(n, |rows| Totals::of(a, rows, may_mirror));
        let sum = |field: fn(&Totals) -> usize| parts.iter().map(field).sum::<usize>();
        let full_diagonal = sum(|part| part.diagonals) == n;
        let hermitian = parts.iter().fold(0, |sum, part| part.asymmetry.wrapping_add(sum)) == 0;
        let by_rows = parts.iter().fold(Excess::default(), |all, part| all.join(part.excess));
        let dominance = match () {
            () if !full_diagonal => Dominance::Neither,
            () if hermitian || by_rows.sum <= 0.05 * n as f64 => by_rows.judge(n, Dominance::Rows),
            () => match column_excess(a) {
                by_cols if by_cols.sum < 0.5 * by_rows.sum => by_cols.judge(n, Dominance::Columns),
                _ => by_rows.judge(n, Dominance::Rows),
            },
        };
        Self {
            hermitian,
            positive_diagonal: sum(|part| part.positive_diagonals) == n,
            dominance,
            safely_dominant: dominance == Dominance::Rows && by_rows.sum <= 0.5 * n as f64,
            norm: parts.iter().fold(0.0, |norm, part| part.norm.max(norm)),
            has_jumps: dominance != Dominance::Neither && samples::has_jumps(a),
            dimension: if dominance == Dominance::Neither { 3.0 } else { samples::dimension(a) },
            banded: 10 * sum(|part| part.far) <= a.nnz(),
        }
    }

    /// Whether the matrix may be positive definite.
    pub fn looks_definite(&self) -> bool {
        self.hermitian && self.positive_diagonal
    }

    /// One subdomain for each thread, until the separators pass a sixth of the unknowns and cost
    /// more in fill and iterations than the threads gain. Two always pay.
    pub fn subdomains_for<T: Scalar>(&self, a: &CsrMatrix<T>, threads: usize) -> usize {
        if threads <= 2 {
            return threads;
        }
        let n = a.rows();
        let cut = match self.banded {
            true => samples::reach(a, n / BAND),
            false => (n as f64).powf(1.0 - 1.0 / self.dimension) as usize,
        };
        (1 + n / (6 * cut.max(1))).clamp(2, threads)
    }

    /// Whether the same plans suit both matrices.
    pub fn is_like(&self, other: &Self) -> bool {
        let kind = |survey: &Self| {
            (survey.hermitian, survey.looks_definite(), survey.dominance, survey.banded)
        };
        kind(self) == kind(other)
    }
}

/// By how much the off-diagonal sums pass the diagonal, relative to it.
#[derive(Clone, Copy, Default)]
struct Excess {
    sum: f64,
    wild: usize,
}

impl Excess {
    fn of(total: f64, diagonal: f64) -> Self {
        let excess = (total / diagonal - 2.0).max(0.0);
        if excess <= WILD_EXCESS {
            Self { sum: excess, wild: 0 }
        } else {
            Self { sum: WILD_EXCESS, wild: 1 }
        }
    }

    fn join(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, wild: self.wild + other.wild }
    }

    fn judge(self, n: usize, way: Dominance) -> Dominance {
        let near = self.sum <= MEAN_EXCESS * n as f64 && self.wild <= n / OUTLIERS;
        if near { way } else { Dominance::Neither }
    }
}

fn column_excess<T: Scalar>(a: &CsrMatrix<T>) -> Excess {
    let mut totals: Vec<f64> = crate::memory::zeros(a.cols());
    a.indices().iter().zip(a.values()).for_each(|(&j, value)| totals[j as usize] += value.abs());
    let each = totals.iter().enumerate().map(|(j, &total)| Excess::of(total, a.get(j, j).abs()));
    each.fold(Excess::default(), Excess::join)
}

/// What some rows add to the survey.
#[derive(Default)]
struct Totals {
    diagonals: usize,
    positive_diagonals: usize,
    /// The hashes of the entries right of the diagonal, less those of the mirror images of the
    /// entries left of it. A search for each image would cost a cache miss; this errs once in 2^64
    /// matrices, and then only makes a poorer preconditioner.
    asymmetry: u64,
    /// Entries far from the diagonal, outside dense rows.
    far: usize,
    excess: Excess,
    norm: f64,
}

impl Totals {
    fn of<T: Scalar>(a: &CsrMatrix<T>, rows: Range<usize>, may_mirror: bool) -> Self {
        let mut totals = Self { asymmetry: u64::from(!may_mirror), ..Self::default() };
        let (reach, hub_degree) = (a.rows() / BAND, Graph::hub_degree(a.rows(), a.nnz()));
        for i in rows {
            let (mut diagonal, mut total, mut far) = (T::ZERO, 0.0, 0);
            for (j, value) in a.row(i) {
                diagonal = if j == i { value } else { diagonal };
                total += value.abs();
                far += usize::from(i.abs_diff(j) > reach);
            }
            if may_mirror {
                totals.asymmetry = a.row(i).fold(totals.asymmetry, |sum, (j, value)| {
                    sum.wrapping_add(signed_hash(i, j, value))
                });
            }
            totals.diagonals += usize::from(diagonal != T::ZERO);
            totals.positive_diagonals += usize::from(diagonal.re() > 0.0 && diagonal.im() == 0.0);
            totals.far += if a.row(i).len() <= hub_degree { far } else { 0 };
            totals.norm = if total > totals.norm { total } else { totals.norm };
            totals.excess = totals.excess.join(Excess::of(total, diagonal.abs()));
        }
        totals
    }
}

/// Changes its sign when the entry is mirrored and conjugated, so a real diagonal entry gives 0.
#[inline(always)]
fn signed_hash<T: Scalar>(i: usize, j: usize, value: T) -> u64 {
    let hash = |i: usize, j: usize, value: T| {
        // Adding zero turns -0.0 into 0.0.
        let imaginary = if T::IS_COMPLEX { mix((value.im() + 0.0).to_bits()) } else { 0 };
        mix(mix(((i as u64) << 32 | j as u64) ^ imaginary) ^ (value.re() + 0.0).to_bits())
    };
    match j.cmp(&i) {
        Greater => hash(i, j, value),
        Less => hash(j, i, value.conj()).wrapping_neg(),
        Equal => u64::from(value.im() != 0.0),
    }
}

/// Folds the two halves of a wide product.
#[inline(always)]
fn mix(bits: u64) -> u64 {
    let product = u128::from(bits ^ 0x9E37_79B9_7F4A_7C15) * 0xBF58_476D_1CE4_E5B9;
    product as u64 ^ (product >> 64) as u64
}

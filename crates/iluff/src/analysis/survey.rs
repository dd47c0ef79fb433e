//! One quick look at a matrix, for the automatic choice.

use super::{Fields, Graph, Symmetry, rows_sum_to_zero, samples};
use crate::parallel::{TASK, Team, split};
use crate::{CsrMatrix, Scalar};
use std::ops::Range;

/// How far the off-diagonal sums may pass the diagonal on average, as a multiple of it. Light
/// factors cost so little that they are worth a try well beyond true dominance.
const MEAN_EXCESS: f64 = 6.0;
/// One row in `OUTLIERS` may pass it by more than `WILD_EXCESS`, as supply nets do.
const WILD_EXCESS: f64 = 100.0;
const OUTLIERS: usize = 2000;
/// An entry below this share of its diagonal is a weak link, as diagonals this far apart hide one.
const WEAK: f64 = 1e-5;
const SPREAD: f64 = 1e6;
const MARGIN: f64 = 1e-3;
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
    pub symmetry: Symmetry,
    /// What it has without the columns of fixed unknowns, whose rows hold only a diagonal entry.
    pub hidden_symmetry: Option<Symmetry>,
    /// About the share of its entries whose mirror images are not zero.
    pub mirrored_share: f64,
    pub positive_diagonal: bool,
    /// Leaving out fixed unknowns.
    pub negative_diagonal: bool,
    /// Whether it is Hermitian, and an elliptic problem under constraints, as Stokes flow is.
    pub is_saddle_point: bool,
    /// For a matrix that suits CG and is not safely dominant: whether several unknowns share each
    /// node, and whether constants are smooth.
    pub has_fields: bool,
    pub has_smooth_constants: bool,
    pub dominance: Dominance,
    /// Whether neighbours are numbered near each other.
    pub banded: bool,
    /// From `samples`, which only a matrix near to dominant is worth.
    pub dimension: f64,
    /// Whether the rows are dominant, or very nearly.
    pub safely_dominant: bool,
    /// Whether most rows are dominant by next to nothing, so that an error reaches far.
    pub is_far_reaching: bool,
    /// Whether every row is dominant by a clear margin, so that no error can hide.
    pub has_margin: bool,
    /// Whether some entries are tiny beside their diagonals, or some diagonals beside others.
    pub has_weak_links: bool,
    /// Whether every row sums to zero, so that x is fixed only up to a constant.
    pub floats: bool,
    /// Whether most rows outweigh their diagonals when summed with signs, as Helmholtz's do.
    pub is_wave: bool,
    /// The largest sum of sizes in a row.
    pub norm: f64,
}

impl Survey {
    pub fn of<T: Scalar>(team: &Team, a: &CsrMatrix<T>) -> Self {
        let (n, mut row_sums) = (a.rows(), crate::memory::zeros(a.rows()));
        let tasks = split(0..n, TASK, [&mut row_sums]);
        let parts = team.map(tasks, |(rows, [row_sums])| Totals::of(a, rows, row_sums));
        let sum = |field: fn(&Totals) -> usize| parts.iter().map(field).sum::<usize>();
        let full_diagonal = sum(|part| part.diagonals) == n;
        let (apparent, has_fixed) = Symmetry::of(team, a, row_sums);
        let symmetry = if has_fixed { Symmetry::None } else { apparent };
        let by_rows = parts.iter().fold(Excess::default(), |all, part| all.join(part.excess));
        let dominance = match () {
            () if !full_diagonal => Dominance::Neither,
            () if symmetry != Symmetry::None || by_rows.sum <= 0.05 * n as f64 => {
                by_rows.judge(n, Dominance::Rows)
            }
            () => match column_excess(a) {
                by_cols if by_cols.sum < 0.5 * by_rows.sum => by_cols.judge(n, Dominance::Columns),
                _ => by_rows.judge(n, Dominance::Rows),
            },
        };
        let largest = parts.iter().fold(0.0, |most, part| part.largest_diagonal.max(most));
        let smallest = 1.0 / parts.iter().fold(0.0, |most, part| part.largest_inverse.max(most));
        let safely_dominant = dominance == Dominance::Rows && by_rows.sum <= 0.5 * n as f64;
        let may_be_elliptic =
            apparent == Symmetry::Hermitian && full_diagonal && !safely_dominant && n > 1000;
        let has_smooth_constants = may_be_elliptic && rows_sum_to_zero(a);
        Self {
            has_fields: has_smooth_constants && Fields::are_likely(a),
            has_smooth_constants,
            symmetry,
            hidden_symmetry: (symmetry != apparent).then_some(apparent),
            is_saddle_point: !full_diagonal
                && apparent == Symmetry::Hermitian
                && samples::has_elliptic_block(a),
            mirrored_share: if apparent == Symmetry::None {
                samples::mirrored_share(a)
            } else {
                1.0
            },
            positive_diagonal: sum(|part| part.positive_diagonals) == n,
            dominance,
            safely_dominant,
            norm: parts.iter().fold(0.0, |norm, part| part.norm.max(norm)),
            negative_diagonal: sum(|part| part.negative_diagonals + part.fixed) == n
                && sum(|part| part.fixed) < n,
            is_far_reaching: 2 * sum(|part| part.marginal) > n,
            has_margin: full_diagonal && parts.iter().all(|part| part.largest_load < 1.0 - MARGIN),
            has_weak_links: sum(|part| part.weak_links) > 0 || largest > SPREAD * smallest,
            floats: n > 0 && sum(|part| part.balanced) == n,
            is_wave: dominance != Dominance::Neither && 2 * sum(|part| part.overdrawn) > n,
            dimension: if dominance == Dominance::Neither { 3.0 } else { samples::dimension(a) },
            banded: 10 * sum(|part| part.far) <= a.nnz(),
        }
    }

    pub fn is_hermitian(&self) -> bool {
        self.symmetry == Symmetry::Hermitian
    }

    /// Whether the matrix may be positive definite.
    pub fn looks_definite(&self) -> bool {
        self.is_hermitian() && self.positive_diagonal
    }

    /// The same with either sign, which serves CG just as well.
    pub fn suits_cg(&self) -> bool {
        self.is_hermitian() && (self.positive_diagonal || self.negative_diagonal)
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
            (
                survey.symmetry,
                survey.looks_definite(),
                survey.suits_cg(),
                survey.dominance,
                survey.banded,
            )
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
    negative_diagonals: usize,
    fixed: usize,
    weak_links: usize,
    /// Rows that sum to zero, and to less than that for a positive diagonal.
    balanced: usize,
    overdrawn: usize,
    /// Rows that are not dominant by a margin.
    marginal: usize,
    largest_load: f64,
    largest_diagonal: f64,
    largest_inverse: f64,
    /// Entries far from the diagonal, outside dense rows.
    far: usize,
    excess: Excess,
    norm: f64,
}

impl Totals {
    /// Of a row with entries beside its diagonal: their `signed` sum, and the sum and the `least` of
    /// their sizes, all with the diagonal.
    #[inline(always)]
    fn add_tied<T: Scalar>(&mut self, diagonal: T, signed: T, total: f64, least: f64) {
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        let (size, inverse) = (diagonal.abs(), 1.0 / diagonal.abs());
        let load = total * inverse - 1.0;
        self.negative_diagonals += usize::from(diagonal.re() < 0.0);
        self.weak_links += usize::from(least < WEAK * size);
        self.overdrawn += usize::from((signed * (diagonal.conj() * inverse)).re() < -1e-7 * size);
        self.marginal += usize::from(load > 1.0 - 0.5 * MARGIN);
        self.largest_load = larger(self.largest_load, load);
        self.largest_diagonal = larger(self.largest_diagonal, size);
        self.largest_inverse = larger(self.largest_inverse, inverse);
    }

    fn of<T: Scalar>(a: &CsrMatrix<T>, rows: Range<usize>, row_sums: &mut [f64]) -> Self {
        let mut totals = Self::default();
        let (reach, hub_degree) = (a.rows() / BAND, Graph::hub_degree(a.rows(), a.nnz()));
        for (i, row_sum) in rows.zip(row_sums) {
            let (mut diagonal, mut total, mut far) = (T::ZERO, 0.0, 0);
            let (mut signed, mut least) = (T::ZERO, f64::INFINITY);
            for (j, value) in a.row(i) {
                diagonal = if j == i { value } else { diagonal };
                let size = value.abs();
                (total, signed) = (total + size, signed + value);
                least = if size < least { size } else { least };
                far += usize::from(i.abs_diff(j) > reach);
            }
            *row_sum = total;
            totals.balanced +=
                usize::from(signed.abs() <= 4.0 * f64::EPSILON * total && total > 0.0);
            if a.row(i).len() == 1 && diagonal != T::ZERO {
                totals.fixed += 1;
            } else {
                totals.add_tied(diagonal, signed, total, least);
            }
            totals.diagonals += usize::from(diagonal != T::ZERO);
            totals.positive_diagonals += usize::from(diagonal.re() > 0.0);
            totals.far += if a.row(i).len() <= hub_degree { far } else { 0 };
            totals.norm = if total > totals.norm { total } else { totals.norm };
            totals.excess = totals.excess.join(Excess::of(total, diagonal.abs()));
        }
        totals
    }
}

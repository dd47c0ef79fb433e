//! Why a solve fails, in words for the user.

use crate::accuracy::Run;
use crate::{Attempt, CsrMatrix, Error, Options, Precond, Preset, Scalar, Stop};

/// Entries that differ by less than this share of their diagonals count as symmetric.
const ASYMMETRY: f64 = 1e-10;

/// Refuses a matrix whose entries show that it is not positive definite.
pub(super) fn check_fit_for_cg<T: Scalar>(a: &CsrMatrix<T>) -> Result<(), Error> {
    let root = |i: usize| a.get(i, i).abs().sqrt();
    let differs = |&(i, j, value): &(usize, usize, T)| {
        (value - a.get(j, i).conj()).abs() > ASYMMETRY * root(i) * root(j)
    };
    let cause = if let Some((i, j, _)) = a.triplets().find(differs) {
        let kind = if T::IS_COMPLEX { "Hermitian" } else { "symmetric" };
        format!("it is not {kind}: entries ({i}, {j}) and ({j}, {i}), counted from 0, do not match")
    } else if let Some(i) = (0..a.rows()).find(|&i| a.get(i, i).re() <= 0.0) {
        format!("its diagonal entry in row {i}, counted from 0, is not positive")
    } else {
        return Ok(());
    };
    Err(Error::NotPositiveDefinite { cause })
}

/// Whether no x at all brings the residual of `A x = b` below `target`, for a reason plain to see.
pub(super) fn is_unsolvable<T: Scalar>(a: &CsrMatrix<T>, b: &[T], target: f64) -> bool {
    (0..a.rows()).any(|i| a.row(i).len() == 0 && b[i].abs() > target)
        || misses_the_mean(a, b, target)
}

/// If every column sums to zero, as in a pure Neumann problem, no product `A x` has a mean.
fn misses_the_mean<T: Scalar>(a: &CsrMatrix<T>, b: &[T], target: f64) -> bool {
    let mut columns = vec![(T::ZERO, 0.0); a.cols()];
    a.triplets()
        .for_each(|(_, j, value)| columns[j] = (columns[j].0 + value, columns[j].1 + value.abs()));
    let total = b.iter().fold(T::ZERO, |sum, &value| sum + value);
    total.abs() > target * (b.len() as f64).sqrt()
        && columns.iter().all(|(sum, size)| sum.abs() <= 2.0 * f64::EPSILON * size)
}

const UNBALANCED: &str = "every column sums to zero and the right-hand side does not, so there \
    is no solution; balance the right-hand side, add boundary conditions, or set null_space to \
    constant, which removes the imbalance";
const PERHAPS_SINGULAR: &str = "the matrix may be singular, with a right-hand side outside its \
    range, or too ill-conditioned or badly scaled for double precision, so check the equations \
    and their units, give its null_space, or raise rtol";

/// How far the residual is from its goal.
pub(super) fn shortfall<T: Scalar>(run: &Run<T>) -> String {
    let (residual, iterations) = (run.residual(), run.iterations());
    let plural = if iterations == 1 { "" } else { "s" };
    let wanted = format!("{:.2e}", run.rtol).replace(".00e", "e");
    format!(
        "the relative residual is {residual:.2e} after {iterations} iteration{plural}, and {wanted} was asked for"
    )
}

/// What the way of stopping alone tells.
pub(super) fn cause(stop: Stop) -> &'static str {
    match stop {
        Stop::MaxIterations => "the iteration limit was reached, so raise max_iters",
        Stop::Cancelled => "the solve was cancelled",
        Stop::Breakdown => "the factors or the iteration broke down",
        Stop::NotPositiveDefinite => {
            "cg found that the matrix or its preconditioner is not positive definite, so use \
             gmres or bicgstab"
        }
        Stop::WorkLimit => {
            "stronger factors would take more work than all the iterations allowed, so raise \
             max_iters or give a tau"
        }
        _ => "the true residual cannot be improved further",
    }
}

/// A solve that failed, in the caller's numbering.
pub(super) struct Failed<'a, T: Scalar> {
    pub a: &'a CsrMatrix<'a, T>,
    pub options: &'a Options,
    pub memory_limit: usize,
    /// Tells a limit that would do.
    pub enough_memory: &'a dyn Fn() -> Option<usize>,
    pub attempts: &'a [Attempt],
    pub stop: Stop,
    /// No x can do, by `is_unsolvable`.
    pub unsolvable: bool,
    /// The residual is as small as the rounding errors in computing it.
    pub at_rounding_level: bool,
}

impl<T: Scalar> Failed<'_, T> {
    /// The cause, and what to try next.
    pub fn advice(&self) -> String {
        let ended = |stop| self.attempts.iter().any(|attempt| attempt.stop == stop);
        let cause = cause(self.stop);
        if self.stop == Stop::Cancelled
            || self.stop == Stop::NotPositiveDefinite && !self.unsolvable
        {
            return cause.to_owned();
        }
        if let Some(empty) = self.empty_line() {
            return format!("{empty} (counted from 0) is empty, so the matrix is singular");
        }
        let fixed = self.fixed_choices();
        match self.stop {
            _ if self.unsolvable => UNBALANCED.to_owned(),
            _ if self.at_rounding_level => {
                format!("{cause}: it is at the level of rounding errors for this x, so raise rtol")
            }
            _ if ended(Stop::MemoryLimit) => format!(
                "the memory limit of {} leaves no room for stronger factors or their workspace, \
                 so raise memory_limit, or any cap such as ulimit -v{}",
                crate::memory::in_words(self.memory_limit),
                (self.enough_memory)().map_or(String::new(), |bytes| format!(
                    "; {} would do for complete factors",
                    crate::memory::in_words(bytes)
                ))
            ),
            _ if ended(Stop::WorkLimit) => self::cause(Stop::WorkLimit).to_owned(),
            _ if !fixed.is_empty() => format!("{cause}; or try the defaults, without {fixed}"),
            Stop::MaxIterations => cause.to_owned(),
            _ => match (self.a.structural_rank(), self.a.rows()) {
                (rank, rows) if rank < rows => format!(
                    "the matrix is singular for any values, with a structural rank of {rank} in \
                     {rows} rows; look for missing or repeated equations"
                ),
                _ => format!("{cause}, even with complete factors; {PERHAPS_SINGULAR}"),
            },
        }
    }

    fn empty_line(&self) -> Option<String> {
        let mut used = vec![false; self.a.cols()];
        self.a.indices().iter().for_each(|&j| used[j as usize] = true);
        let row =
            (0..self.a.rows()).find(|&i| self.a.row(i).len() == 0).map(|i| format!("row {i}"));
        let col = used.iter().position(|used| !used).map(|j| format!("column {j}"));
        row.or(col)
    }

    /// The options that kept the automatic choice from its strongest plan.
    fn fixed_choices(&self) -> String {
        let options = self.options;
        let fixed = [
            ("the paper's preset", options.preset == Preset::Paper),
            (
                "precond",
                options.precond.is_some_and(|precond| {
                    !matches!(precond, Precond::Multilevel | Precond::Direct)
                }),
            ),
            ("tau", options.tau.is_some_and(|tau| tau > 0.0)),
            ("pivot", options.pivot.is_some()),
            ("ordering", options.ordering.is_some()),
            ("method", options.method.is_some()),
        ];
        let names: Vec<_> =
            fixed.iter().filter(|(_, given)| *given).map(|(name, _)| *name).collect();
        names.join(" or ")
    }
}

//! What a solve gives back.

use crate::{Error, Plan, Scalar, Stop};
use std::fmt;

/// An iterate, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T: Scalar = f64> {
    /// Always finite, and never with a larger residual than the starting guess.
    pub x: Vec<T>,
    /// How the solve went.
    pub report: Report,
}

/// How the solve for one right-hand side went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whether the residual and the error pass, as far as rounding allows. See `warnings`.
    pub converged: bool,
    /// Why the solve ended.
    pub stop: Stop,
    /// The cause of a failure and what to try next; empty after a success.
    pub message: String,
    /// Iterations over all attempts. One of BiCGSTAB has two products with A.
    pub iterations: usize,
    /// Products with A, those for true residuals included.
    pub matvecs: usize,
    /// `|b - A x| / |b|` in the 2-norm, recomputed from A, b and the x returned; 0 if b is zero.
    pub relative_residual: f64,
    /// An estimate of the largest error in x over its largest entry. There is none if `xtol` is
    /// infinite, or if the residual never came near enough to tell.
    pub error_estimate: Option<f64>,
    /// What the caller should know about this x, and what to do about it.
    pub warnings: Vec<String>,
    /// The entries of the last factors, the diagonal once, over the nonzeros of A.
    pub density: f64,
    /// The memory that the last factors take.
    pub factor_bytes: usize,
    /// Pivots of the last factors that were zero or lost in rounding, and were replaced.
    pub replaced_pivots: usize,
    /// Time for the analysis and all factorizations; about 0 when earlier factors served.
    pub setup_seconds: f64,
    /// Time for all iterations.
    pub solve_seconds: f64,
    /// The relative residual at the start and after each iteration: the method's own estimate,
    /// and the true one at every restart and at the end.
    pub history: Vec<f64>,
    /// What was tried, in order; nothing if the starting guess already solved the system.
    pub attempts: Vec<Attempt>,
}

/// One plan that was tried.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// The preconditioner and the method.
    pub plan: Plan,
    /// Why it was picked, in plain words.
    pub reason: String,
    /// Why it ended.
    pub stop: Stop,
    /// Its iterations.
    pub iterations: usize,
    /// Its products with A.
    pub matvecs: usize,
    /// The true relative residual that it left.
    pub relative_residual: f64,
    /// The density of its factors; 0 if they were not finished.
    pub density: f64,
    /// The levels of its factors.
    pub levels: usize,
    /// Time for its factorization.
    pub setup_seconds: f64,
    /// The part of `setup_seconds` that went into the order of elimination.
    pub ordering_seconds: f64,
    /// Time for its iterations.
    pub solve_seconds: f64,
}

/// Why a solve gave no solution.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError<T: Scalar = f64> {
    /// The input was refused.
    #[error(transparent)]
    Invalid(#[from] Error),
    /// The tolerance was not reached. This is the best iterate, with the reason in its report.
    #[error("{}", .0.report.message)]
    NotConverged(Box<Solution<T>>),
}

/// Leaves out the iterate, which may have millions of entries.
impl<T: Scalar> fmt::Debug for SolveError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(error) => f.debug_tuple("Invalid").field(error).finish(),
            Self::NotConverged(best) => {
                f.debug_tuple("NotConverged").field(&best.report.message).finish_non_exhaustive()
            }
        }
    }
}

impl<T: Scalar> Solution<T> {
    /// The outcome of `run`, without the figures of factors. `failure` explains one.
    pub(super) fn of(run: crate::accuracy::Run<T>, stop: Stop, failure: Option<String>) -> Self {
        let (converged, relative_residual) = (failure.is_none(), run.residual());
        let (iterations, matvecs) = (run.iterations(), run.matvecs());
        let (x, history) = run.finish();
        let message = failure.map_or(String::new(), |failure| format!("not converged: {failure}"));
        let report = Report {
            converged,
            stop: if converged { Stop::Converged } else { stop },
            message,
            iterations,
            matvecs,
            relative_residual,
            error_estimate: None,
            warnings: Vec::new(),
            density: 0.0,
            factor_bytes: 0,
            replaced_pivots: 0,
            setup_seconds: 0.0,
            solve_seconds: 0.0,
            history,
            attempts: Vec::new(),
        };
        Self { x, report }
    }

    pub(super) fn into_result(self) -> Result<Self, SolveError<T>> {
        if self.report.converged { Ok(self) } else { Err(SolveError::NotConverged(Box::new(self))) }
    }
}

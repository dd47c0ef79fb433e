//! Why an attempt ended.

use std::fmt;

/// Why an attempt, or a whole solve, ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The true residual and the estimated error pass.
    Converged,
    /// `max_iters` iterations are spent.
    MaxIterations,
    /// At this rate a stronger preconditioner is the quicker way.
    TooSlow,
    /// The true residual no longer falls.
    Stagnated,
    /// The factors or the recurrence overflowed, or had to divide by zero.
    Breakdown,
    /// CG found that the matrix or the preconditioner is not positive definite.
    NotPositiveDefinite,
    /// The factors or the workspace would pass the memory limit.
    MemoryLimit,
    /// The factors would take more work than all the iterations allowed.
    WorkLimit,
    /// The monitor asked to stop.
    Cancelled,
    /// The residual passes, but the estimated error of x does not fall below `xtol`.
    Inexact,
}

impl Stop {
    /// A name for programs, such as `max_iterations`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Converged => ("converged", "converged"),
            Self::MaxIterations => ("max_iterations", "out of iterations"),
            Self::TooSlow => ("too_slow", "too slow"),
            Self::Stagnated => ("stagnated", "stagnated"),
            Self::Breakdown => ("breakdown", "broke down"),
            Self::NotPositiveDefinite => ("not_positive_definite", "not positive definite"),
            Self::MemoryLimit => ("memory_limit", "over the memory limit"),
            Self::WorkLimit => ("work_limit", "over the work limit"),
            Self::Inexact => ("inexact", "inexact"),
            Self::Cancelled => ("cancelled", "cancelled"),
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words().1)
    }
}

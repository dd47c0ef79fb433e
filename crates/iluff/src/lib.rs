//! Solves large sparse linear systems `A x = b`, real or complex, with no tuning.
//!
//! ```
//! use iluff::{CsrMatrix, Options};
//!
//! let a = CsrMatrix::from_triplets(2, 2, [(0, 0, 4.0), (0, 1, 1.0), (1, 0, 2.0), (1, 1, 3.0)])?;
//! let solution = iluff::solve(&a, &[6.0, 8.0], &Options::default())?;
//! assert!((solution.x[1] - 2.0).abs() < 1e-7);
//! # Ok::<(), iluff::SolveError>(())
//! ```
//!
//! `Ok` means that the true residual, recomputed from A and b, and the estimated error of x pass.
//! [`Report::warnings`] tells where rounding kept either from passing. Otherwise
//! [`SolveError::NotConverged`] carries the best iterate and the reason.
//!
//! | for | use |
//! |---|---|
//! | one system | [`solve`] |
//! | more right-hand sides, new values, a starting guess, transposes, progress | [`Solver`] |
//! | the preconditioner alone | [`Factors`] |
//! | a Krylov method alone, with your own [`Operator`] or [`Preconditioner`] | [`iterate`] |
//!
//! It chooses among multigrid, complete factors and ILUFF, which is from Salkuyeh, Rafiei and
//! Roohani, "ILU Preconditioning Based on the FAPINV Algorithm".
//! [`Preset::Paper`] runs it as printed.

mod accuracy;
mod analysis;
mod columns;
mod error;
mod interop;
mod kernels;
mod krylov;
mod memory;
mod options;
mod parallel;
mod precond;
mod scalar;
mod solver;
mod sparse;

pub use columns::{Columns, NullSpace};
pub use error::Error;
pub use krylov::{Identity, Operator, Preconditioner, Stop};
pub use num_complex::Complex64;
pub use options::{Direction, Method, Options, Ordering, Pivot, Precond, Preset, RelativeTo};
pub use parallel::{Monitor, Progress};
pub use precond::{ExportedLevel, Forecast};
pub use scalar::Scalar;
pub use solver::{
    Attempt, Factors, Plan, Report, Request, Solution, SolveError, Solver, Transpose, forecast,
    iterate, plans, solve,
};
pub use sparse::CsrMatrix;

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;

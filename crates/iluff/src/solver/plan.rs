//! A strategy, as the report shows it.

use crate::{Direction, Method, Ordering, Pivot, Precond};

/// A preconditioner and a Krylov method, with nothing left to choose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The kind of preconditioner.
    pub precond: Precond,
    /// Its drop tolerance.
    pub tau: f64,
    /// Its direction.
    pub direction: Direction,
    /// Its pivot formula.
    pub pivot: Pivot,
    /// Its ordering.
    pub ordering: Ordering,
    /// The Krylov method.
    pub method: Method,
    /// The parts that are factored and solved side by side.
    pub subdomains: usize,
    /// Whether rows are permuted to bring large entries to the diagonal.
    pub matching: bool,
    /// Whether the pivots make up for dropped entries.
    pub compensated: bool,
    /// Whether there are coarse levels, as multigrid has. Exported factors leave them out.
    pub coarse: bool,
    /// Whether every pivot moves a little away from zero, for a matrix that may be singular.
    pub shifted: bool,
    /// Whether the factors are held in single precision. The result is not.
    pub single_precision: bool,
}

//! What may differ from one solve to the next.

use crate::kernels::vector;
use crate::parallel::Team;
use crate::{Error, Monitor, Scalar};

/// Which of A, its transpose and its conjugate transpose is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Transpose {
    /// A itself.
    #[default]
    No,
    /// The transpose.
    Yes,
    /// The conjugate transpose.
    Conjugate,
}

impl Transpose {
    /// The plain transpose is the conjugate one between two conjugations.
    pub(super) fn conjugates<T: Scalar>(self) -> bool {
        T::IS_COMPLEX && self == Self::Yes
    }
}

/// The extras of one solve. Start from `Request::default()`.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'r, T: Scalar = f64> {
    /// The starting guess; zero by default.
    pub x0: Option<&'r [T]>,
    /// Whether to solve with a transpose of A.
    pub transpose: Transpose,
    /// Hears of progress, and can cancel.
    pub monitor: Option<Monitor<'r>>,
}

impl<T: Scalar> Request<'_, T> {
    /// Checks `b` and the starting guess against `size` unknowns, and returns the norm of `b`.
    pub(super) fn check(&self, team: &Team, size: usize, b: &[T]) -> Result<f64, Error> {
        Error::check_length("the right-hand side", size, b.len())?;
        self.x0.map_or(Ok(()), |x0| Error::check_vector("the starting guess", size, x0))?;
        match vector::norm(team, b) {
            norm if norm.is_finite() => Ok(norm),
            _ => Error::check_vector("the right-hand side", size, b).and(Err(Error::NormOverflow)),
        }
    }
}

//! Dense columns that go with the options.

use crate::{Error, Scalar};
use std::fmt;
use std::sync::Arc;

/// Vectors of one length, real or complex: a null space, smooth modes or coordinates.
#[derive(Clone, PartialEq)]
pub struct Columns {
    rows: usize,
    /// Column after column. The imaginary parts are left out if all are zero.
    parts: [Arc<[f64]>; 2],
}

impl Columns {
    /// Copies `entries`, which hold one or more columns of `rows` finite numbers, one after another.
    pub fn new<T: Scalar>(rows: usize, entries: &[T]) -> Result<Self, Error> {
        let whole = entries.len().max(1).next_multiple_of(rows.max(1));
        Error::check_vector("the array of columns", if rows == 0 { 0 } else { whole }, entries)?;
        if entries.is_empty() {
            return Err(Error::WrongLength { what: "a column", expected: 1, found: 0 });
        }
        let complex = if entries.iter().any(|entry| entry.im() != 0.0) { entries } else { &[] };
        let parts =
            [entries.iter().map(|x| x.re()).collect(), complex.iter().map(|x| x.im()).collect()];
        Ok(Self { rows, parts })
    }

    /// The length of each column.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn count(&self) -> usize {
        self.parts[0].len() / self.rows
    }

    pub(crate) fn is_complex(&self) -> bool {
        !self.parts[1].is_empty()
    }

    #[inline]
    pub(crate) fn get<T: Scalar>(&self, row: usize, column: usize) -> T {
        let at = column * self.rows + row;
        T::from_parts(self.parts[0][at], self.parts[1].get(at).copied().unwrap_or(0.0))
    }
}

impl fmt::Debug for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Columns({} x {})", self.rows, self.count())
    }
}

/// The vectors that a singular matrix maps to zero.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NullSpace {
    /// The constant vector, as for a pressure between walls.
    Constant,
    /// Any others. They need not be orthogonal.
    Columns(Columns),
}

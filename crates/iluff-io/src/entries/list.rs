//! The list of entries. Every reader yields these, so all share one set of checks.

use super::pages;
use crate::Field;
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result, invalid, refuse};
use iluff::{Complex64, Scalar};

pub(super) const MAX_DIMENSION: usize = i32::MAX as usize;

/// How the listed entries imply those across the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

impl Symmetry {
    /// The value across the diagonal, if one is implied.
    #[inline(always)]
    pub fn mirror<T: Scalar>(self, value: T) -> Option<T> {
        match self {
            Self::General => None,
            Self::Symmetric => Some(value),
            Self::Skew => Some(-value),
            Self::Hermitian => Some(value.conj()),
        }
    }
}

/// What a file's header says of its matrix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub rows: usize,
    pub cols: usize,
    pub field: Field,
    pub symmetry: Symmetry,
}

impl Shape {
    pub fn general(rows: usize, cols: usize, field: Field) -> Self {
        Self { rows, cols, field, symmetry: Symmetry::General }
    }

    pub fn is_complex(self) -> bool {
        self.field == Field::Complex
    }

    pub fn scalar_bytes(self) -> usize {
        if self.is_complex() { 16 } else { 8 }
    }

    /// What one entry takes in a list.
    pub fn listed_bytes(self) -> usize {
        8 + self.scalar_bytes()
    }

    /// The positions of a full array, column by column, without those that symmetry implies.
    pub fn dense_positions(self) -> impl Iterator<Item = (usize, usize)> {
        let cols = if self.rows == 0 { 0 } else { self.cols };
        (0..cols).flat_map(move |col| {
            let first = match self.symmetry {
                Symmetry::General => 0,
                Symmetry::Symmetric | Symmetry::Hermitian => col,
                Symmetry::Skew => col + 1,
            };
            (first..self.rows).map(move |row| (row, col))
        })
    }

    /// The number of [`dense_positions`](Self::dense_positions).
    pub fn dense_len(self) -> usize {
        let cells = self.rows.saturating_mul(self.cols);
        match self.symmetry {
            Symmetry::General => cells,
            Symmetry::Symmetric | Symmetry::Hermitian => cells.saturating_add(self.rows) / 2,
            Symmetry::Skew => cells.saturating_sub(self.rows) / 2,
        }
    }

    /// Refuses a matrix that is impossible, or that cannot be read within the budget if it lists
    /// `count` entries.
    pub fn admit(self, count: usize, budget: Budget) -> Result<()> {
        let Self { rows, cols, symmetry, .. } = self;
        if rows.max(cols) > MAX_DIMENSION {
            let message =
                format!("{rows} x {cols} is past the limit of {MAX_DIMENSION} rows and columns");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        if symmetry != Symmetry::General && rows != cols {
            refuse!("a {rows} x {cols} matrix cannot be symmetric, skew-symmetric or Hermitian");
        }
        // The list and the compressed rows made from it are held at once.
        let copies = if symmetry == Symmetry::General { 1 } else { 2 };
        let entry_bytes = self.listed_bytes() + copies * (4 + self.scalar_bytes());
        let bytes = count.saturating_mul(entry_bytes).saturating_add(rows.saturating_mul(8));
        budget.check(format_args!("a {rows} x {cols} matrix of {count} entries"), bytes)
    }
}

/// Finite entries inside their shape, counted from 0, in any order.
pub(crate) struct Entries {
    pub shape: Shape,
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub re: Vec<f64>,
    /// Empty unless the field is complex.
    pub im: Vec<f64>,
}

impl Entries {
    /// An empty list that is allowed `count` entries. It allocates only as they come.
    pub fn new(shape: Shape, count: usize, budget: Budget) -> Result<Self> {
        shape.admit(count, budget)?;
        Ok(Self::part_of(shape, 0))
    }

    /// Room for a part of a list whose shape has been admitted.
    pub fn part_of(shape: Shape, capacity: usize) -> Self {
        let (rows, cols) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        Self { shape, rows, cols, re: Vec::with_capacity(capacity), im: Vec::new() }
    }

    /// A full array, given column by column.
    pub fn dense(
        shape: Shape,
        values: impl Iterator<Item = Complex64>,
        budget: Budget,
    ) -> Result<Self> {
        let mut entries = Self::new(shape, shape.dense_len(), budget)?;
        for ((row, col), value) in shape.dense_positions().zip(values) {
            entries.push(row, col, value)?;
        }
        Ok(entries)
    }

    pub fn len(&self) -> usize {
        self.re.len()
    }

    pub fn bytes(&self) -> usize {
        self.len() * self.shape.listed_bytes()
    }

    #[inline(always)]
    pub fn push(&mut self, row: usize, col: usize, value: Complex64) -> Result<()> {
        if row >= self.shape.rows || col >= self.shape.cols || !value.is_finite() {
            return Err(self.refusal(row, col));
        }
        self.rows.push(row as u32);
        self.cols.push(col as u32);
        self.re.push(value.re);
        if self.shape.is_complex() {
            self.im.push(value.im);
        }
        Ok(())
    }

    /// Like [`push`](Self::push), for a format that counts from 1.
    #[inline(always)]
    pub fn push_from_one(&mut self, row: usize, col: usize, value: Complex64) -> Result<()> {
        if row == 0 || col == 0 {
            refuse!(
                "index 0 in a format that counts from 1; \
                 if the file counts from 0, add 1 to every index"
            );
        }
        self.push(row - 1, col - 1, value)
    }

    pub fn reserve(&mut self, count: usize) {
        pages::reserve(&mut self.rows, count);
        pages::reserve(&mut self.cols, count);
        pages::reserve(&mut self.re, count);
        pages::reserve(&mut self.im, if self.shape.is_complex() { count } else { 0 });
    }

    pub fn append(&mut self, part: &Self) {
        self.rows.extend(&part.rows);
        self.cols.extend(&part.cols);
        self.re.extend(&part.re);
        self.im.extend(&part.im);
    }

    #[cold]
    fn refusal(&self, row: usize, col: usize) -> Error {
        let Shape { rows, cols, .. } = self.shape;
        let place = format!("row {}, column {}", row as u128 + 1, col as u128 + 1);
        if row < rows && col < cols {
            invalid!("{place} (counted from 1) holds NaN or infinity")
        } else {
            invalid!("{place} (counted from 1) lies outside the {rows} x {cols} matrix")
        }
    }
}

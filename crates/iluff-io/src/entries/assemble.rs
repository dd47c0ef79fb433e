//! From listed entries to a compressed matrix, or to full columns.

use super::compress::compress;
use super::list::{Entries, Shape};
use crate::budget::Budget;
use crate::error::{Error, ErrorKind, Result, refuse};
use crate::{Matrix, Vectors};
use iluff::{Complex64, Scalar};
use std::mem::take;

/// Memory is not spent on a header's word alone: beyond this many rows, columns or cells, ...
const FREE_SIZE: usize = 1 << 24;
/// ... each listed entry pays for this many.
const SIZE_PER_ENTRY: usize = 64;

impl Entries {
    pub fn into_matrix(mut self, threads: usize) -> Result<Matrix> {
        self.check_backed(self.shape.rows.max(self.shape.cols), 0)?;
        self.check_symmetry()?;
        Ok(if self.shape.is_complex() {
            let values = self.take_complex();
            Matrix::Complex(compress(self, values, threads)?)
        } else {
            let values = take(&mut self.re);
            Matrix::Real(compress(self, values, threads)?)
        })
    }

    /// Columns of the given length. A single row of that length counts as a column.
    pub fn into_vectors(mut self, length: usize, budget: Budget) -> Result<Vectors> {
        if self.shape.rows == 1 && self.shape.cols == length {
            (self.shape.rows, self.shape.cols) = (length, 1);
            std::mem::swap(&mut self.rows, &mut self.cols);
        }
        let Shape { rows, cols, .. } = self.shape;
        if rows != length && rows.min(cols) == 1 {
            refuse!("the vector has length {}, but the matrix has {length} rows", rows.max(cols));
        }
        if rows != length || cols == 0 {
            refuse!("the array is {rows} x {cols}, but columns of length {length} are needed");
        }
        let column_bytes = rows.saturating_mul(self.shape.scalar_bytes()) + size_of::<Vec<f64>>();
        budget.check(format_args!("{cols} full columns"), column_bytes.saturating_mul(cols))?;
        // One entry vouches for a column, as in a set of unit loads.
        self.check_backed(rows.max(1).saturating_mul(cols), rows)?;
        self.check_symmetry()?;
        Ok(if self.shape.is_complex() {
            let values = self.take_complex();
            Vectors::Complex(self.spread(&values)?)
        } else {
            Vectors::Real(self.spread(&self.re)?)
        })
    }

    fn take_complex(&mut self) -> Vec<Complex64> {
        let parts = take(&mut self.re).into_iter().zip(take(&mut self.im));
        parts.map(|(re, im)| Complex64::new(re, im)).collect()
    }

    fn check_backed(&self, size: usize, column: usize) -> Result<()> {
        let (Shape { rows, cols, .. }, count) = (self.shape, self.len());
        if size <= (count + 1).saturating_mul(SIZE_PER_ENTRY.max(column)).max(FREE_SIZE) {
            return Ok(());
        }
        let message = format!("the size {rows} x {cols} is far too large for {count} entries");
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    /// Visits the listed entries, and those that symmetry implies.
    #[inline(always)]
    pub fn for_each<T: Scalar>(&self, values: &[T], mut visit: impl FnMut(usize, usize, T)) {
        for ((&row, &col), &value) in self.rows.iter().zip(&self.cols).zip(values) {
            let (row, col) = (row as usize, col as usize);
            visit(row, col, value);
            if let Some(mirrored) = self.shape.symmetry.mirror(value).filter(|_| row != col) {
                visit(col, row, mirrored);
            }
        }
    }

    fn spread<T: Scalar>(&self, values: &[T]) -> Result<Vec<Vec<T>>> {
        let mut columns = vec![vec![T::ZERO; self.shape.rows]; self.shape.cols];
        self.for_each(values, |row, col, value| columns[col][row] += value);
        if !columns.iter().flatten().all(|value| value.is_finite()) {
            refuse!("repeated entries sum to infinity");
        }
        Ok(columns)
    }
}

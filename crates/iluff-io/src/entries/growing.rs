//! A list for formats that tell their size and field only through their entries.

use super::list::{Entries, MAX_DIMENSION, Shape};
use crate::Field;
use crate::budget::Budget;
use crate::error::{Result, refuse};
use iluff::Complex64;

/// Entries between two looks at the budget.
const STEP: usize = 1 << 12;

pub(crate) struct Growing {
    entries: Entries,
    budget: Budget,
}

impl Growing {
    pub fn new(budget: Budget) -> Self {
        let unbounded = Shape::general(MAX_DIMENSION, MAX_DIMENSION, Field::Real);
        Self { entries: Entries::part_of(unbounded, 0), budget }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The list turns complex with its first imaginary part.
    pub fn push(&mut self, row: usize, col: usize, value: Complex64) -> Result<()> {
        let entries = &mut self.entries;
        if value.im != 0.0 && !entries.shape.is_complex() {
            entries.shape.field = Field::Complex;
            entries.im.resize(entries.len(), 0.0);
        }
        if entries.len().is_multiple_of(STEP) {
            self.budget.check("the entries", entries.bytes().saturating_mul(2))?;
        }
        entries.push(row, col, value)
    }

    /// The least rows and columns that hold every entry.
    pub fn reach(&self) -> (usize, usize) {
        let past = |indices: &[u32]| indices.iter().max().map_or(0, |&last| last as usize + 1);
        (past(&self.entries.rows), past(&self.entries.cols))
    }

    pub fn finish(mut self, rows: usize, cols: usize) -> Result<Entries> {
        let (last_row, last_col) = self.reach();
        if last_row > rows || last_col > cols {
            refuse!(
                "the entries reach row {last_row} and column {last_col} (counted from 1), \
                 outside the {rows} x {cols} matrix"
            );
        }
        self.entries.shape = Shape::general(rows, cols, self.entries.shape.field);
        self.entries.shape.admit(self.len(), self.budget)?;
        Ok(self.entries)
    }
}

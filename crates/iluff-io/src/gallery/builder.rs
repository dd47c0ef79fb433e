//! Fills compressed rows one after another, within the memory limit.

use crate::budget::Budget;
use crate::bytes::stream::ProgressCallback;
use crate::error::{Result, invalid};
use crate::{Error, ErrorKind};
use iluff::{CsrMatrix, Scalar};

/// The most rows that a matrix can have.
const MAX_UNKNOWNS: usize = i32::MAX as usize;

const ROWS_BETWEEN_REPORTS: usize = 1 << 16;

/// The `(column, value)` entries of one row, in any order, each column once.
pub(super) type Row<T = f64> = Vec<(usize, T)>;

pub(super) struct Builder<'a> {
    budget: Budget,
    progress: Option<ProgressCallback<'a>>,
}

/// Room for a square matrix, not yet filled.
pub(super) struct Room<'a, T> {
    rows: usize,
    offsets: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<T>,
    progress: Option<ProgressCallback<'a>>,
}

impl<'a> Builder<'a> {
    pub fn new(budget: Budget, progress: Option<ProgressCallback<'a>>) -> Self {
        Self { budget, progress }
    }

    /// Counts `bytes` of the generator's own against the limit.
    pub fn holding(self, bytes: usize) -> Self {
        Self { budget: self.budget.holding(bytes), ..self }
    }

    /// Makes room for `rows` rows whose mean length is at most `row_length`.
    pub fn reserve<T>(self, rows: usize, row_length: usize) -> Result<Room<'a, T>> {
        check_unknowns(rows)?;
        let row_bytes = size_of::<usize>() + row_length * (size_of::<u32>() + size_of::<T>());
        let what = format_args!("a matrix of {rows} rows");
        self.budget.check(what, rows.saturating_mul(row_bytes))?;
        Ok(Room {
            rows,
            offsets: reserved(rows + 1)?,
            indices: reserved(rows * row_length)?,
            values: reserved(rows * row_length)?,
            progress: self.progress,
        })
    }
}

impl<T: Scalar> Room<'_, T> {
    /// Asks `entries` for each row in turn.
    pub fn fill(self, entries: impl Fn(usize, &mut Row<T>)) -> Result<CsrMatrix<'static, T>> {
        let Self { rows, mut offsets, mut indices, mut values, progress } = self;
        let mut row = Row::new();
        offsets.push(0);
        for i in 0..rows {
            if let Some(progress) = progress.filter(|_| i % ROWS_BETWEEN_REPORTS == 0) {
                let bytes = |rows| (rows * size_of::<usize>()) as u64;
                if progress(bytes(i), Some(bytes(rows))).is_break() {
                    return Err(Error::new(ErrorKind::Cancelled, "cancelled"));
                }
            }
            row.clear();
            entries(i, &mut row);
            row.sort_unstable_by_key(|&(column, _)| column);
            indices.extend(row.iter().map(|&(column, _)| column as u32));
            values.extend(row.iter().map(|&(_, value)| value));
            offsets.push(values.len());
        }
        CsrMatrix::from_csr(rows, rows, offsets, indices, values).map_err(|e| invalid!("{e}"))
    }
}

/// A limit above what the system can give must not abort the program.
fn reserved<T>(capacity: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(capacity).map_err(|error| Error::new(ErrorKind::TooLarge, error))?;
    Ok(vector)
}

pub(super) fn check_unknowns(count: usize) -> Result<()> {
    if count <= MAX_UNKNOWNS {
        return Ok(());
    }
    let message = format!("that size is past the limit of {MAX_UNKNOWNS} unknowns");
    Err(Error::new(ErrorKind::TooLarge, message))
}

//! From listed entries to compressed rows, with a range of rows for each thread.

use super::list::{Entries, Symmetry};
use super::pages::zeros;
use crate::error::{Result, invalid};
use iluff::{CsrMatrix, Scalar};
use std::mem::take;
use std::thread;

/// Each thread looks through the whole list, so more of them gain little.
const MAX_THREADS: usize = 8;
const ENTRIES_PER_THREAD: usize = 1 << 16;
/// Longer rows are left to the matrix's own sort.
const SHORT_ROW: usize = 48;

/// `listed` stands for the values of `entries`.
pub(crate) fn compress<T: Scalar>(
    mut entries: Entries,
    mut listed: Vec<T>,
    threads: usize,
) -> Result<CsrMatrix<'static, T>> {
    let shape = entries.shape;
    let mut offsets = zeros(shape.rows + 1);
    entries.for_each(&listed, |row, _, _| offsets[row + 1] += 1);
    let mut total = 0;
    for offset in &mut offsets {
        total += *offset;
        *offset = total;
    }
    let (indices, values) = if shape.symmetry == Symmetry::General && entries.rows.is_sorted() {
        entries.cols.shrink_to_fit();
        listed.shrink_to_fit();
        (take(&mut entries.cols), listed)
    } else {
        let (mut indices, mut values) = (zeros(total), zeros(total));
        let all = Rows {
            first: 0,
            starts: &mut offsets[..shape.rows],
            indices: &mut indices,
            values: &mut values,
        };
        all.fill(&entries, &listed, threads.min(MAX_THREADS).min(total / ENTRIES_PER_THREAD))?;
        // Each start has moved on to its row's end.
        offsets.rotate_right(1);
        offsets[0] = 0;
        (indices, values)
    };
    CsrMatrix::from_csr(shape.rows, shape.cols, offsets, indices, values)
        .map_err(|error| invalid!("once repeated entries are summed, {error}"))
}

/// Neighbouring rows, and the room for their entries.
struct Rows<'a, T> {
    first: usize,
    /// Positions in the whole matrix.
    starts: &'a mut [usize],
    indices: &'a mut [u32],
    values: &'a mut [T],
}

impl<T: Scalar> Rows<'_, T> {
    fn fill(self, entries: &Entries, listed: &[T], threads: usize) -> Result<()> {
        if threads < 2 || self.starts.len() < 2 {
            self.fill_alone(entries, listed);
            return Ok(());
        }
        let half = threads / 2;
        let count = self.starts.len() * half / threads;
        let (upper, lower) = self.split_at(count);
        thread::scope(|scope| {
            let other =
                thread::Builder::new().spawn_scoped(scope, || upper.fill(entries, listed, half))?;
            lower.fill(entries, listed, threads - half)?;
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn split_at(self, count: usize) -> (Self, Self) {
        let len = self.starts[count] - self.starts[0];
        let starts = self.starts.split_at_mut(count);
        let (indices, values) = (self.indices.split_at_mut(len), self.values.split_at_mut(len));
        (
            Self { first: self.first, starts: starts.0, indices: indices.0, values: values.0 },
            Self {
                first: self.first + count,
                starts: starts.1,
                indices: indices.1,
                values: values.1,
            },
        )
    }

    fn fill_alone(self, entries: &Entries, listed: &[T]) {
        let Self { first, starts, indices, values } = self;
        let base = starts.first().copied().unwrap_or(0);
        entries.for_each(listed, |row, col, value| {
            if let Some(position) = starts.get_mut(row.wrapping_sub(first)) {
                (indices[*position - base], values[*position - base]) = (col as u32, value);
                *position += 1;
            }
        });
        let mut start = 0;
        for end in starts.iter().map(|end| end - base) {
            if end - start <= SHORT_ROW {
                insertion_sort(&mut indices[start..end], &mut values[start..end]);
            }
            start = end;
        }
    }
}

/// Keeps repeats in the file's order, so that their sum does not depend on the threads.
fn insertion_sort<T: Copy>(indices: &mut [u32], values: &mut [T]) {
    for next in 1..indices.len() {
        let (index, value, mut place) = (indices[next], values[next], next);
        while place > 0 && indices[place - 1] > index {
            (indices[place], values[place]) = (indices[place - 1], values[place - 1]);
            place -= 1;
        }
        (indices[place], values[place]) = (index, value);
    }
}

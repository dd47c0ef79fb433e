//! The caller's matrix, checked once so that the kernels need not.

use crate::memory::Guard;
use crate::parallel::Team;
use crate::{Error, Scalar, memory};
use std::borrow::Cow;

/// The most rows or columns: indices are 32 bits wide, and signed in the ordering libraries.
const MAX_DIMENSION: usize = i32::MAX as usize;

/// A sparse matrix in compressed rows, owning or borrowing its arrays.
///
/// Every row is sorted by column and holds finite entries, with no repeats and no zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct CsrMatrix<'a, T: Scalar = f64> {
    cols: usize,
    offsets: Cow<'a, [usize]>,
    indices: Cow<'a, [u32]>,
    values: Cow<'a, [T]>,
}

impl<'a, T: Scalar> CsrMatrix<'a, T> {
    /// Builds from `(row, column, value)` entries, counted from 0, in any order. Repeats are
    /// summed and zeros left out.
    pub fn from_triplets(
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self, Error> {
        check_dimensions(rows, cols)?;
        let mut offsets = Vec::new();
        offsets.try_reserve_exact(rows + 1).map_err(|_| Error::MemoryLimit {
            what: "the rows",
            limit: rows * size_of::<usize>(),
            enough: None,
        })?;
        offsets.resize(rows + 1, 0);
        let entries = entries.into_iter();
        let mut checked = Vec::new();
        for (row, col, value) in entries {
            if row >= rows || col >= cols {
                return Err(Error::IndexOutOfRange { row, col, rows, cols });
            }
            offsets[row + 1] += 1;
            checked.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
            checked.push((row as u32, col as u32, value));
        }
        let sort = || Ok::<_, Error>(bucket(&mut offsets, checked.into_iter()));
        let (indices, values) = Guard::new(0, 1).run(sort)?;
        Self::from_csr(rows, cols, offsets, indices, values)
    }

    /// Takes compressed rows, as vectors or as slices. Row `i` holds the entries
    /// `offsets[i]..offsets[i + 1]`.
    ///
    /// Slices are not copied, unless a row is unsorted or holds repeats (they are summed) or zeros
    /// (they are left out).
    pub fn from_csr(
        rows: usize,
        cols: usize,
        offsets: impl Into<Cow<'a, [usize]>>,
        indices: impl Into<Cow<'a, [u32]>>,
        values: impl Into<Cow<'a, [T]>>,
    ) -> Result<Self, Error> {
        check_dimensions(rows, cols)?;
        let mut matrix =
            Self { cols, offsets: offsets.into(), indices: indices.into(), values: values.into() };
        matrix.check_offsets(rows)?;
        if !matrix.is_clean() {
            matrix.check_entries()?;
            matrix.clean()?;
            // Repeats can sum to infinity.
            matrix.check_entries()?;
        }
        Ok(matrix)
    }

    /// Copies compressed columns. Column `j` holds the entries `offsets[j]..offsets[j + 1]`.
    ///
    /// To spare the copy, give the same arrays to [`from_csr`](Self::from_csr), which yields the
    /// transpose, and ask for a transposed solve.
    pub fn from_csc(
        rows: usize,
        cols: usize,
        offsets: &[usize],
        indices: &[u32],
        values: &[T],
    ) -> Result<Self, Error> {
        match CsrMatrix::from_csr(cols, rows, offsets, indices, values) {
            Ok(transposed) => Guard::new(0, 1).run(|| Ok(transposed.transpose())),
            Err(Error::IndexOutOfRange { row: col, col: row, .. }) => {
                Err(Error::IndexOutOfRange { row, col, rows, cols })
            }
            Err(Error::NonFiniteEntry { row: col, col: row }) => {
                Err(Error::NonFiniteEntry { row, col })
            }
            Err(other) => Err(other),
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The number of nonzeros.
    pub fn nnz(&self) -> usize {
        self.values.len()
    }

    /// Where each row starts in [`indices`](Self::indices) and [`values`](Self::values), and where
    /// the last one ends.
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// The column of each nonzero.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// The nonzeros, row by row.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The nonzeros as `(row, column, value)`, row by row.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, T)> {
        (0..self.rows()).flat_map(|i| self.row(i).map(move |(j, value)| (i, j, value)))
    }

    /// The same matrix, borrowed.
    pub fn view(&self) -> CsrMatrix<'_, T> {
        let (offsets, indices, values) = (self.offsets(), self.indices(), self.values());
        let cols = self.cols;
        CsrMatrix { cols, offsets: offsets.into(), indices: indices.into(), values: values.into() }
    }

    /// The same matrix, with borrowed arrays copied.
    pub fn into_owned(self) -> CsrMatrix<'static, T> {
        let Self { cols, offsets, indices, values } = self;
        CsrMatrix::trusted(cols, offsets.into_owned(), indices.into_owned(), values.into_owned())
    }

    /// The transpose, not conjugated.
    pub fn transpose(&self) -> CsrMatrix<'static, T> {
        self.transposed_by(&Team::ALONE)
    }

    pub(crate) fn conjugated(mut self) -> Self {
        if T::IS_COMPLEX {
            self.values.to_mut().iter_mut().for_each(|value| *value = value.conj());
        }
        self
    }

    /// For arrays that the library made itself. The kernels rely on every index being below `cols`.
    pub(crate) fn trusted(
        cols: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<T>,
    ) -> Self {
        debug_assert!(indices.iter().all(|&j| (j as usize) < cols));
        Self { cols, offsets: offsets.into(), indices: indices.into(), values: values.into() }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.offsets()) + size_of_val(self.indices()) + size_of_val(self.values())
    }

    /// The entry in row `i` and column `j`, by a search that needs sorted rows.
    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> T {
        let (indices, values) = self.row_slices(i);
        indices.binary_search(&(j as u32)).map_or(T::ZERO, |found| values[found])
    }

    pub(crate) fn check_square(&self) -> Result<(), Error> {
        let (rows, cols) = (self.rows(), self.cols);
        if rows == cols { Ok(()) } else { Err(Error::NotSquare { rows, cols }) }
    }

    #[inline]
    pub(crate) fn row_slices(&self, i: usize) -> (&[u32], &[T]) {
        let range = self.offsets[i]..self.offsets[i + 1];
        (&self.indices[range.clone()], &self.values[range])
    }

    #[inline]
    pub(crate) fn row(&self, i: usize) -> impl ExactSizeIterator<Item = (usize, T)> + Clone {
        let (indices, values) = self.row_slices(i);
        indices.iter().zip(values).map(|(&j, &value)| (j as usize, value))
    }

    fn check_offsets(&self, rows: usize) -> Result<(), Error> {
        let offsets = self.offsets();
        Error::check_length("the array of offsets", rows + 1, offsets.len())?;
        let falls = || (1..=rows).find(|&i| offsets[i] < offsets[i - 1]);
        if let Some(position) = (offsets[0] != 0).then_some(0).or_else(falls) {
            return Err(Error::BadOffset { position, value: offsets[position] });
        }
        Error::check_length("the array of indices", offsets[rows], self.indices.len())?;
        Error::check_length("the array of values", offsets[rows], self.values.len())
    }

    /// The common case, in passes without branches.
    fn is_clean(&self) -> bool {
        let indices = self.indices();
        let falls = indices.windows(2).filter(|pair| pair[0] >= pair[1]).count();
        let falls_between_rows = (self.offsets.windows(2))
            .filter(|row| 0 < row[0] && row[0] < row[1] && indices[row[0] - 1] >= indices[row[0]])
            .count();
        falls == falls_between_rows
            && indices.iter().copied().max().is_none_or(|j| (j as usize) < self.cols)
            && self
                .values
                .iter()
                .fold(true, |ok, &value| ok & value.is_finite() & (value != T::ZERO))
    }

    fn check_entries(&self) -> Result<(), Error> {
        let (rows, cols) = (self.rows(), self.cols);
        self.triplets().try_for_each(|(row, col, value)| match () {
            () if col >= cols => Err(Error::IndexOutOfRange { row, col, rows, cols }),
            () if !value.is_finite() => Err(Error::NonFiniteEntry { row, col }),
            () => Ok(()),
        })
    }

    /// Sorts each row, sums its repeats and leaves out its zeros.
    fn clean(&mut self) -> Result<(), Error> {
        Guard::new(0, 1).run(|| {
            own(&mut self.offsets);
            own(&mut self.indices);
            own(&mut self.values);
            Ok::<_, Error>(())
        })?;
        let offsets = self.offsets.to_mut();
        let (indices, values) = (self.indices.to_mut(), self.values.to_mut());
        let mut row = Vec::new();
        let (mut start, mut kept) = (0, 0);
        for end in &mut offsets[1..] {
            row.clear();
            row.extend((start..*end).map(|p| (indices[p], values[p])));
            row.sort_by_key(|&(j, _)| j);
            for repeats in row.chunk_by(|a, b| a.0 == b.0) {
                let sum = repeats.iter().fold(T::ZERO, |sum, &(_, value)| sum + value);
                if sum != T::ZERO {
                    (indices[kept], values[kept]) = (repeats[0].0, sum);
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept);
        }
        indices.truncate(kept);
        values.truncate(kept);
        Ok(())
    }
}

fn own<V: Copy>(array: &mut Cow<[V]>) {
    if let Cow::Borrowed(items) = array {
        *array = memory::collected(items.iter().copied()).into();
    }
}

fn check_dimensions(rows: usize, cols: usize) -> Result<(), Error> {
    match [("the rows", rows), ("the columns", cols)].into_iter().find(|d| d.1 > MAX_DIMENSION) {
        Some((what, found)) => Err(Error::TooLarge { what, found, limit: MAX_DIMENSION }),
        None => Ok(()),
    }
}

/// Sorts `(line, index, value)` entries into lines, keeping their order. `offsets[i + 1]` comes in
/// as the length of line `i` and goes out as its end.
pub(super) fn bucket<V: Copy + Default>(
    offsets: &mut [usize],
    entries: impl Iterator<Item = (u32, u32, V)>,
) -> (Vec<u32>, Vec<V>) {
    let mut total = 0;
    for offset in &mut offsets[1..] {
        total += std::mem::replace(offset, total);
    }
    let (mut indices, mut values) = (memory::zeros(total), memory::zeros(total));
    entries.for_each(|(line, index, value)| {
        let position = &mut offsets[line as usize + 1];
        (indices[*position], values[*position]) = (index, value);
        *position += 1;
    });
    (indices, values)
}

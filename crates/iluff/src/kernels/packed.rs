//! Unit triangular factors by rows, packed for solving.
//!
//! On a grid each row waits for the one before it. So the entry next to the diagonal stands apart,
//! first among its row's values and without an index, and its unknown stays in a register.

use super::prefetch::{ahead, behind};
use super::sparse_dot::sparse_dot;
use crate::scalar::Stored;
use crate::{Scalar, memory};
use std::ops::Range;

/// Rows whose part of a vector stays in the cache between two passes.
const STRETCH: usize = 1024;

/// A strict triangle. L may have more rows than columns, and U more columns than rows.
pub(crate) struct Packed<S> {
    /// Each row's far entries: all but the neighbour of the diagonal.
    lengths: Vec<u32>,
    indices: Vec<u32>,
    /// For each row, the neighbour and then the far entries.
    values: Vec<S>,
    /// Above every index.
    width: usize,
    /// What `width` was after each stretch of rows.
    reaches: Vec<usize>,
    upper: bool,
    nnz: usize,
}

impl<S: Copy + Default + PartialEq> Packed<S> {
    pub fn new(upper: bool, rows: usize, entries: usize) -> Self {
        let (lengths, indices) = (memory::reserved(rows), memory::reserved(entries));
        Self {
            lengths,
            indices,
            values: memory::reserved(rows + entries),
            width: 0,
            reaches: Vec::new(),
            upper,
            nnz: 0,
        }
    }

    /// Adds the next row. Solves are quickest with the entries nearest the diagonal last.
    #[inline(always)]
    pub fn push_row<T>(&mut self, entries: impl Iterator<Item = (u32, T)>)
    where
        S: Stored<T>,
    {
        let (neighbour, first, mut width) =
            (self.neighbour(self.lengths.len()), self.values.len(), self.width);
        self.values.push(S::default());
        for (index, value) in entries {
            width = width.max(index as usize + 1);
            if index == neighbour {
                self.values[first] = S::narrow(value);
            } else {
                self.indices.push(index);
                self.values.push(S::narrow(value));
            }
        }
        self.width = width;
        let far = self.values.len() - first - 1;
        self.nnz += far + usize::from(self.values[first] != S::default());
        self.lengths.push(far as u32);
        if self.lengths.len().is_multiple_of(STRETCH) {
            self.reaches.push(width);
        }
    }

    #[inline(always)]
    fn neighbour(&self, row: usize) -> u32 {
        (row as u32).wrapping_add_signed(if self.upper { 1 } else { -1 })
    }

    /// The neighbour's value in row `k`, and the far entries `range`, which starts with that row's.
    #[inline(always)]
    pub fn row(&self, k: usize, range: Range<usize>) -> (S, (&[u32], &[S])) {
        let values = &self.values[range.start + k..range.end + k + 1];
        (values[0], (&self.indices[range], &values[1..]))
    }

    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = (S, (&[u32], &[S]))> {
        let ranges = self
            .lengths
            .iter()
            .scan(0, |end, &len| Some(std::mem::replace(end, *end + len as usize)..*end));
        ranges.enumerate().map(|(k, range)| self.row(k, range))
    }

    #[inline(always)]
    pub fn far_entries(&self) -> usize {
        self.indices.len()
    }

    pub fn nnz(&self) -> usize {
        self.nnz
    }

    pub fn bytes(&self) -> usize {
        4 * (self.lengths.len() + self.indices.len()) + size_of_val(&self.values[..])
    }

    pub(super) fn for_each<T>(&self, mut visit: impl FnMut(usize, usize, T))
    where
        S: Stored<T>,
    {
        for (k, (near, (indices, values))) in self.rows().enumerate() {
            let entries = indices
                .iter()
                .copied()
                .zip(values.iter().copied())
                .chain([(self.neighbour(k), near)]);
            entries
                .filter(|(_, value)| *value != S::default())
                .for_each(|(j, value)| visit(k, j as usize, value.widen()));
        }
    }

    pub(super) fn solve_lower<T: Scalar>(&self, y: &mut [T], input: impl Fn(usize) -> T)
    where
        S: Stored<T>,
    {
        gather_forward(self, self.covered(y), input);
    }

    pub(super) fn solve_upper<T: Scalar>(
        &self,
        y: &mut [T],
        scales: &[T],
        output: impl Fn(usize, T),
    ) where
        S: Stored<T>,
    {
        gather_backward(self, self.covered(y), &scales[..self.lengths.len()], output);
    }

    pub(super) fn solve_adjoint<T: Scalar>(&self, y: &mut [T], input: impl Fn(usize) -> T)
    where
        S: Stored<T>,
    {
        scatter_forward(self, self.covered(y), input);
    }

    pub(super) fn solve_adjoint_in_place<T: Scalar>(&self, y: &mut [T])
    where
        S: Stored<T>,
    {
        scatter_backward(self, self.covered(y));
    }

    /// What the solves rely on: `y` has an entry for every row and every index.
    fn covered<'y, T>(&self, y: &'y mut [T]) -> &'y mut [T] {
        assert!(y.len() >= self.width.max(self.lengths.len()));
        y
    }
}

super::dispatched! {
    fn gather_forward<T: Scalar, S: Stored<T>, F: Fn(usize) -> T>(
        lower: &Packed<S>,
        y: &mut [T],
        input: F,
    ) {
        let (mut indices, mut values, y) =
            (lower.indices.as_ptr(), lower.values.as_ptr(), y.as_mut_ptr());
        let mut previous = T::ZERO;
        for (k, &len) in lower.lengths.iter().enumerate() {
            let len = len as usize;
            ahead(indices);
            ahead(values);
            // SAFETY: each row has `len` indices and `len + 1` values, and `y` is `covered`.
            unsafe {
                let far = sparse_dot(indices, values.add(1), len, y);
                previous = (input(k) - far) - (*values).widen() * previous;
                *y.add(k) = previous;
                (indices, values) = (indices.add(len), values.add(len + 1));
            }
        }
    }

    fn gather_backward<T: Scalar, S: Stored<T>, F: Fn(usize, T)>(
        upper: &Packed<S>,
        y: &mut [T],
        scales: &[T],
        output: F,
    ) {
        let mut previous = y.get(upper.lengths.len()).copied().unwrap_or(T::ZERO);
        let (mut indices, mut values) =
            (upper.indices.as_ptr_range().end, upper.values.as_ptr_range().end);
        let y = y.as_mut_ptr();
        for (k, (&len, &scale)) in upper.lengths.iter().zip(scales).enumerate().rev() {
            let len = len as usize;
            behind(indices);
            behind(values);
            // SAFETY: as in `gather_forward`.
            unsafe {
                (indices, values) = (indices.sub(len), values.sub(len + 1));
                let far = sparse_dot(indices, values.add(1), len, y);
                previous = (*y.add(k) * scale - far) - (*values).widen() * previous;
                *y.add(k) = previous;
            }
            output(k, previous);
        }
    }

    fn scatter_forward<T: Scalar, S: Stored<T>, F: Fn(usize) -> T>(
        upper: &Packed<S>,
        y: &mut [T],
        input: F,
    ) {
        let (mut indices, mut values, mut carried) =
            (upper.indices.as_ptr(), upper.values.as_ptr(), T::ZERO);
        let mut loaded = 0;
        let mut load = |y: &mut [T], end: usize| {
            y[loaded..end].iter_mut().zip(loaded..).for_each(|(y, k)| *y = input(k));
            loaded = end;
        };
        for (stretch, lengths) in upper.lengths.chunks(STRETCH).enumerate() {
            let first = stretch * STRETCH;
            load(y, upper.reaches.get(stretch).map_or(y.len(), |&end| end.max(first + STRETCH)));
            for (k, &len) in (first..).zip(lengths) {
                let len = len as usize;
                ahead(indices);
                ahead(values);
                // SAFETY: as in `gather_forward`.
                unsafe {
                    carried = scatter_row(indices, values, len, (y.as_mut_ptr(), k), carried);
                    (indices, values) = (indices.add(len), values.add(len + 1));
                }
            }
        }
        load(y, y.len());
        if let Some(next) = y.get_mut(upper.lengths.len()) {
            *next -= carried;
        }
    }

    fn scatter_backward<T: Scalar, S: Stored<T>>(lower: &Packed<S>, y: &mut [T]) {
        let (mut indices, mut values) =
            (lower.indices.as_ptr_range().end, lower.values.as_ptr_range().end);
        let mut carried = T::ZERO;
        for (k, &len) in lower.lengths.iter().enumerate().rev() {
            let len = len as usize;
            // SAFETY: as in `gather_forward`.
            unsafe {
                (indices, values) = (indices.sub(len), values.sub(len + 1));
                carried = scatter_row(indices, values, len, (y.as_mut_ptr(), k), carried);
            }
        }
    }
}

/// Finishes `y[k]` and takes it out of the later unknowns. Returns what its neighbour owes.
///
/// # Safety
/// There are `len` indices and `len + 1` values, and `y` reaches past them all and past `k`.
#[inline(always)]
unsafe fn scatter_row<T: Scalar, S: Stored<T>>(
    indices: *const u32,
    values: *const S,
    len: usize,
    (y, k): (*mut T, usize),
    carried: T,
) -> T {
    // SAFETY: the caller's promise.
    unsafe {
        let known = *y.add(k) - carried;
        *y.add(k) = known;
        let take_out = |p: usize| {
            *y.add(*indices.add(p) as usize) -= (*values.add(p + 1)).widen().conj() * known
        };
        // Short rows go to straight code, as in `sparse_dot`.
        match len {
            2 => (0..2).for_each(take_out),
            3 => (0..3).for_each(take_out),
            _ => (0..len).for_each(take_out),
        }
        (*values).widen().conj() * known
    }
}

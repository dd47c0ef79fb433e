//! Sparse rows of any kind of value, which all threads write and multiply by.

use super::prefetch::ahead;
use super::sparse_dot::sparse_dot;
use crate::parallel::Team;
use crate::scalar::Stored;
use crate::sparse::transpose;
use crate::{CsrMatrix, Scalar, memory};
use std::ops::Range;

/// The entries of a row come in any order.
pub(crate) struct Rows<V> {
    /// Above every index.
    width: usize,
    offsets: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<V>,
}

impl<V: Copy + Default + Send + Sync> Rows<V> {
    /// `write` adds a range of rows, in turn. All rows have about so many `entries`.
    pub fn new(
        team: &Team,
        [rows, width, entries]: [usize; 3],
        write: impl Fn(Range<usize>, &mut Self) + Sync,
    ) -> Self {
        let empty = |rows: usize, entries| {
            let (indices, values) = (memory::reserved(entries), memory::reserved(entries));
            let mut offsets = memory::reserved(rows + 1);
            offsets.push(0);
            Self { width, offsets, indices, values }
        };
        let parts = team.map(team.shares(rows), |range| {
            // The first part has room for the others.
            let len = if range.start == 0 { rows } else { range.len() };
            let mut part = empty(len, (entries as f64 * len as f64 / rows as f64) as usize);
            write(range, &mut part);
            assert!(part.indices.iter().fold(true, |fits, &j| fits & ((j as usize) < width)));
            part
        });
        let joined = parts.into_iter().reduce(|mut all, part| {
            all.offsets.extend(part.offsets[1..].iter().map(|end| all.indices.len() + end));
            all.indices.extend(part.indices);
            all.values.extend(part.values);
            all
        });
        joined.unwrap_or_else(|| empty(0, 0))
    }

    #[inline(always)]
    pub fn push(&mut self, index: u32, value: V) {
        self.indices.push(index);
        self.values.push(value);
    }

    #[inline(always)]
    pub fn end_row(&mut self) {
        self.offsets.push(self.indices.len());
    }

    /// The pattern of `a`, with each value changed.
    pub fn of<T: Scalar>(team: &Team, a: &CsrMatrix<T>, change: impl Fn(T) -> V + Sync) -> Self {
        let (offsets, indices, values) = (a.offsets(), a.indices(), a.values());
        Self {
            width: a.cols(),
            offsets: team.tabulate(offsets.len(), |i| offsets[i]),
            indices: team.tabulate(a.nnz(), |p| indices[p]),
            values: team.tabulate(a.nnz(), |p| change(values[p])),
        }
    }

    pub fn transposed(&self, team: &Team) -> Self {
        let (offsets, indices, values) =
            transpose(team, self.width, &self.offsets, &self.indices, &self.values);
        Self { width: self.len(), offsets, indices, values }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn nnz(&self) -> usize {
        self.indices.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.offsets[..]) + self.nnz() * (4 + size_of::<V>())
    }

    #[inline(always)]
    pub fn slices(&self, i: usize) -> (&[u32], &[V]) {
        let range = self.offsets[i]..self.offsets[i + 1];
        (&self.indices[range.clone()], &self.values[range])
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, V)> {
        let (indices, values) = self.slices(i);
        indices.iter().zip(values).map(|(&j, &value)| (j as usize, value))
    }

    pub fn conjugated<T: Scalar>(mut self) -> Self
    where
        V: Stored<T>,
    {
        if T::IS_COMPLEX {
            self.values.iter_mut().for_each(|value| *value = V::narrow(value.widen().conj()));
        }
        self
    }

    /// `y[i] = merge(i, y[i], (self x)[i])`, or the same with the conjugate transpose.
    pub fn multiply<T: Scalar>(
        &self,
        team: &Team,
        adjoint: bool,
        (x, y): (&[T], &mut [T]),
        merge: impl Fn(usize, T, T) -> T + Sync,
    ) where
        V: Stored<T>,
    {
        if adjoint {
            let mut sums = memory::zeros::<T>(self.width);
            for (i, &x) in x.iter().enumerate() {
                self.row(i).for_each(|(j, value)| sums[j] += value.widen().conj() * x);
            }
            return y.iter_mut().enumerate().for_each(|(j, y)| *y = merge(j, *y, sums[j]));
        }
        // Long rows make tasks of fewer.
        let step = (100_000 * self.len() / self.nnz().max(1)).max(1);
        let tasks = crate::parallel::split(0..self.len(), step, [y]);
        team.map(tasks, |(rows, [y])| multiply_rows(self, rows.start, x, y, &merge));
    }
}

impl<T: Scalar> Rows<T> {
    /// For the library's own use: the rows may be unsorted.
    pub fn into_matrix(self) -> CsrMatrix<'static, T> {
        CsrMatrix::trusted(self.width, self.offsets, self.indices, self.values)
    }
}

super::dispatched! {
    fn multiply_rows<T: Scalar, V: Stored<T>, M: Fn(usize, T, T) -> T>(
        a: &Rows<V>,
        first: usize,
        x: &[T],
        y: &mut [T],
        merge: &M,
    ) {
        assert_eq!(x.len(), a.width);
        let (indices, values) = (a.indices.as_ptr(), a.values.as_ptr());
        let offsets = &a.offsets[first..=first + y.len()];
        for ((y, row), i) in y.iter_mut().zip(offsets.windows(2)).zip(first..) {
            ahead(indices.wrapping_add(row[0]));
            ahead(values.wrapping_add(row[0]));
            // SAFETY: the offsets come from the lists' own lengths, and indices are below `width`.
            let sum = unsafe {
                sparse_dot(indices.add(row[0]), values.add(row[0]), row[1] - row[0], x.as_ptr())
            };
            *y = merge(i, *y, sum);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, sample};
    use super::*;
    use crate::Complex64;

    #[test]
    fn products_match_the_plain_sums() {
        let (rows, width, team) = (9000, 50, Team::new(2));
        let (values, x, y) = (sample(rows, 1), sample(width, 2), sample(rows, 3));
        let entries = |i: usize| (0..i % 7).map(move |k| (i * 3 + k) % width);
        let a = Rows::new(&team, [rows, width, 0], |range, a| {
            for i in range {
                entries(i).for_each(|j| a.push(j as u32, values[i]));
                a.end_row();
            }
        });
        let (mut down, mut across) = (y.clone(), vec![Complex64::ZERO; width]);
        for (i, j) in (0..rows).flat_map(|i| entries(i).map(move |j| (i, j))) {
            down[i] += values[i] * x[j];
            across[j] += values[i].conj() * y[i];
        }
        let (mut sum, mut scattered, mut gathered) = (y.clone(), x.clone(), x.clone());
        a.multiply(&team, false, (&x, &mut sum), |_, y, product| y + product);
        a.multiply(&team, true, (&y, &mut scattered), |_, _, product| product);
        let adjoint = a.transposed(&team).conjugated::<Complex64>();
        adjoint.multiply(&team, false, (&y, &mut gathered), |_, _, product| product);
        assert_close(&sum, &down);
        assert_close(&scattered, &across);
        assert_close(&gathered, &across);
    }
}

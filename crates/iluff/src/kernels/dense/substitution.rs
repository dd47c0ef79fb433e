//! Blocks times vectors. The arithmetic is in double precision, whatever the block holds.

use super::Block;
use crate::Scalar;
use crate::scalar::Stored;

const LANES: usize = 4;

#[inline(always)]
fn subtract_group<T: Scalar, F: Stored<T>, const N: usize>(block: Block<F>, x: &[T], y: &mut [T]) {
    let columns: [&[F]; N] = std::array::from_fn(|j| &block.column(j)[..y.len()]);
    let x: [T; N] = std::array::from_fn(|j| x[j]);
    for (i, y) in y.iter_mut().enumerate() {
        *y = (0..N).fold(*y, |rest, j| rest - columns[j][i].widen() * x[j]);
    }
}

#[inline(always)]
fn subtract_all<T: Scalar, F: Stored<T>>(block: Block<F>, x: &[T], y: &mut [T]) {
    let grouped = x.len() / 4 * 4;
    for j in (0..grouped).step_by(4) {
        subtract_group::<T, F, 4>(block.columns(j..j + 4), &x[j..], y);
    }
    for j in grouped..x.len() {
        subtract_group::<T, F, 1>(block.columns(j..j + 1), &x[j..], y);
    }
}

#[inline(always)]
fn dot_group<T: Scalar, F: Stored<T>, const N: usize>(block: Block<F>, y: &[T], x: &mut [T]) {
    let (chunks, rest) = y.as_chunks::<LANES>();
    let columns: [_; N] = std::array::from_fn(|j| block.column(j).as_chunks::<LANES>());
    let wholes = columns.map(|column| &column.0[..chunks.len()]);
    let mut sums = [[T::ZERO; LANES]; N];
    for (i, y) in chunks.iter().enumerate() {
        for j in 0..N {
            for lane in 0..LANES {
                sums[j][lane] += wholes[j][i][lane].widen() * y[lane];
            }
        }
    }
    // Keeps the optimizer from laying its vectors across the columns, with a shuffle a term.
    let sums = std::hint::black_box(sums);
    for j in 0..N {
        let tail = columns[j].1.iter().zip(rest).fold(T::ZERO, |sum, (a, &y)| sum + a.widen() * y);
        x[j] -= (sums[j][0] + sums[j][2]) + (sums[j][1] + sums[j][3]) + tail;
    }
}

#[inline(always)]
fn dot_all<T: Scalar, F: Stored<T>>(block: Block<F>, y: &[T], x: &mut [T]) {
    let grouped = x.len() / 4 * 4;
    for j in (0..grouped).step_by(4) {
        dot_group::<T, F, 4>(block.columns(j..j + 4), y, &mut x[j..]);
    }
    for j in grouped..x.len() {
        dot_group::<T, F, 1>(block.columns(j..j + 1), y, &mut x[j..]);
    }
}

crate::kernels::dispatched! {
    /// `y -= block x`.
    pub(crate) fn subtract_columns<T: Scalar, F: Stored<T>>(block: Block<'_, F>, x: &[T], y: &mut [T]) {
        subtract_all(block, x, y);
    }

    /// `x -= block' y`, not conjugated.
    pub(crate) fn dot_columns<T: Scalar, F: Stored<T>>(block: Block<'_, F>, y: &[T], x: &mut [T]) {
        dot_all(block, y, x);
    }

    /// Solves in place with a unit lower triangle that has `block` as its first columns.
    pub(crate) fn solve_lower<T: Scalar, F: Stored<T>>(block: Block<'_, F>, y: &mut [T]) {
        for first in (0..block.width()).step_by(4) {
            let end = block.width().min(first + 4);
            for j in first..end {
                let (column, known) = (block.column(j), y[j]);
                (j + 1..end).for_each(|i| y[i] -= column[i].widen() * known);
            }
            let (known, rest) = y.split_at_mut(end);
            let below = block.columns(first..end).rows(end..block.height());
            subtract_all(below, &known[first..], rest);
        }
    }

    /// The same with the transpose of that triangle.
    pub(crate) fn solve_upper<T: Scalar, F: Stored<T>>(block: Block<'_, F>, y: &mut [T]) {
        for first in (0..block.width()).step_by(4).rev() {
            let end = block.width().min(first + 4);
            let (open, known) = y.split_at_mut(end);
            let below = block.columns(first..end).rows(end..block.height());
            dot_all(below, known, &mut open[first..]);
            for j in (first..end).rev() {
                let column = block.column(j);
                y[j] = (j + 1..end).fold(y[j], |rest, i| rest - column[i].widen() * y[i]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Complex64;
    use crate::kernels::{assert_close, sample};

    #[test]
    fn both_solves_undo_the_plain_products() {
        let (m, n) = (23, 10);
        let (entries, x) = (sample(m * n, 1), sample(m, 2));
        let at =
            |i: usize, j: usize| if j < i.min(n) { entries[j * m + i] } else { Complex64::ZERO };
        let times = |at: &dyn Fn(usize, usize) -> Complex64| -> Vec<Complex64> {
            (0..m).map(|i| x[i] + (0..m).map(|j| at(i, j) * x[j]).sum::<Complex64>()).collect()
        };
        let (mut lower, mut upper) = (times(&at), times(&|i, j| at(j, i)));
        solve_lower(Block::new(&entries, m, n), &mut lower);
        solve_upper(Block::new(&entries, m, n), &mut upper);
        assert_close(&lower, &x);
        assert_close(&upper, &x);
    }
}

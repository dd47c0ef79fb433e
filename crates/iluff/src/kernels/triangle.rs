//! A unit triangular factor in either precision.

use super::Packed;
use crate::Scalar;

/// The strict triangle of L or U. The arithmetic is in double precision, whatever is stored.
pub(crate) enum Triangle<T: Scalar> {
    Single(Packed<T::Single>),
    Double(Packed<T>),
}

/// Evaluates `$body` for whichever precision `$triangle` holds.
macro_rules! either {
    ($triangle:expr, $packed:ident => $body:expr) => {
        match $triangle {
            Triangle::Single($packed) => $body,
            Triangle::Double($packed) => $body,
        }
    };
}

impl<T: Scalar> Triangle<T> {
    pub fn nnz(&self) -> usize {
        either!(self, packed => packed.nnz())
    }

    pub fn bytes(&self) -> usize {
        either!(self, packed => packed.bytes())
    }

    /// Visits every entry as `(row, column, value)`.
    pub fn for_each(&self, visit: impl FnMut(usize, usize, T)) {
        either!(self, packed => packed.for_each(visit));
    }

    /// Solves `L y = r`, where `r` is `input(k)` in row `k`.
    pub fn solve_lower(&self, y: &mut [T], input: impl Fn(usize) -> T) {
        either!(self, packed => packed.solve_lower(y, input));
    }

    /// Solves `U x = diag(scales) y` in place, given the entries of `x` past U's last row, and
    /// hands each new entry to `output`.
    pub fn solve_upper(&self, y: &mut [T], scales: &[T], output: impl Fn(usize, T)) {
        either!(self, packed => packed.solve_upper(y, scales, output));
    }

    /// Solves with the conjugate transpose of U, where the right-hand side is `input(k)` in row `k`.
    pub fn solve_adjoint(&self, y: &mut [T], input: impl Fn(usize) -> T) {
        either!(self, packed => packed.solve_adjoint(y, input));
    }

    /// Solves with the conjugate transpose of L.
    pub fn solve_adjoint_in_place(&self, y: &mut [T]) {
        either!(self, packed => packed.solve_adjoint_in_place(y));
    }
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, sample};
    use super::*;
    use crate::Complex64;
    use std::cell::RefCell;

    const N: usize = 30;

    /// A triangle, and the same one dense. Its entries are exact in single precision.
    fn both(upper: bool, single: bool) -> (Triangle<Complex64>, Vec<Vec<Complex64>>) {
        let values = sample(N * N, 3);
        let mut dense = vec![vec![Complex64::ZERO; N]; N];
        let mut triangle = if single {
            Triangle::Single(Packed::new(upper, 0, 0))
        } else {
            Triangle::Double(Packed::new(upper, 0, 0))
        };
        for (i, row) in dense.iter_mut().enumerate() {
            let cols = (0..N).filter(|&j| j != i && (j > i) == upper && (i * j + j) % 5 != 0);
            let round = |part: f64| f64::from(part as f32) / 4.0;
            let entry =
                |j: usize| Complex64::new(round(values[i * N + j].re), round(values[i * N + j].im));
            cols.clone().for_each(|j| row[j] = entry(j));
            either!(&mut triangle, packed => packed.push_row(cols.map(|j| (j as u32, entry(j)))));
        }
        (triangle, dense)
    }

    fn plain_solve(
        entry: impl Fn(usize, usize) -> Complex64,
        upper: bool,
        r: &[Complex64],
    ) -> Vec<Complex64> {
        let mut y = r.to_vec();
        for step in 0..N {
            let i = if upper { N - 1 - step } else { step };
            y[i] = r[i] - (0..N).map(|j| entry(i, j) * y[j]).sum::<Complex64>();
        }
        y
    }

    #[test]
    fn solves_match_plain_substitution() {
        let r = sample(N, 4);
        for (upper, single) in [(false, false), (false, true), (true, false), (true, true)] {
            let (triangle, dense) = both(upper, single);
            let mut y = r.clone();
            if upper {
                let handed = RefCell::new(r.clone());
                triangle
                    .solve_upper(&mut y, &[Complex64::ONE; N], |k, x| handed.borrow_mut()[k] = x);
                assert_eq!(handed.into_inner(), y);
            } else {
                triangle.solve_lower(&mut y, |k| r[k]);
            }
            assert_close(&y, &plain_solve(|i, j| dense[i][j], upper, &r));
            y.copy_from_slice(&r);
            if upper {
                triangle.solve_adjoint(&mut y, |k| r[k]);
            } else {
                triangle.solve_adjoint_in_place(&mut y);
            }
            assert_close(&y, &plain_solve(|i, j| dense[j][i].conj(), !upper, &r));
        }
    }
}

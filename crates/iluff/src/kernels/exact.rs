//! The residual in twice the working precision (Ogita, Rump and Oishi, 2005).

use super::vector::norm;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar};
use std::ops::Range;

/// A sum, and the rounding errors made in it.
struct Compensated(f64, f64);

impl Compensated {
    #[inline(always)]
    fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        let sum = self.0 + product;
        let taken = sum - self.0;
        self.1 += a.mul_add(b, -product) + ((self.0 - (sum - taken)) + (product - taken));
        self.0 = sum;
    }
}

/// Row `i` of `b - A x`, exactly and as most programs find it, by a sum from left to right.
#[inline(always)]
fn row_residuals<T: Scalar>(a: &CsrMatrix<T>, x: &[T], b: &[T], i: usize) -> [T; 2] {
    let (mut re, mut im) = (Compensated(b[i].re(), 0.0), Compensated(b[i].im(), 0.0));
    let mut in_order = T::ZERO;
    for (j, value) in a.row(i) {
        in_order += value * x[j];
        re.add_product(-value.re(), x[j].re());
        if T::IS_COMPLEX {
            re.add_product(value.im(), x[j].im());
            im.add_product(-value.re(), x[j].im());
            im.add_product(-value.im(), x[j].re());
        }
    }
    [T::from_parts(re.0 + re.1, im.0 + im.1), b[i] - in_order]
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn for_rows<T: Scalar, F: FnMut(usize, [T; 2])>(
    a: &CsrMatrix<'_, T>,
    x: &[T],
    b: &[T],
    rows: Range<usize>,
    mut visit: F,
) {
    for i in rows {
        visit(i, row_residuals(a, x, b, i));
    }
}

/// `r = b - A x`, rounded once.
pub(crate) fn exact_residual<T: Scalar>(
    team: &Team,
    a: &CsrMatrix<T>,
    x: &[T],
    b: &[T],
    r: &mut [T],
) {
    team.sweep(b.len(), [r], |rows, [r]| {
        let first = rows.start;
        for_rows(a, x, b, rows, |i, [exact, _]: [T; 2]| r[i - first] = exact);
        []
    });
}

/// The exact norm of `b - A x`, plus the norm of the errors in its plain value `r`, or in the one
/// that sums each row from left to right. Anyone who recomputes the residual in double precision
/// finds about this at most.
pub(crate) fn residual_bound<T: Scalar>(
    team: &Team,
    a: &CsrMatrix<T>,
    x: &[T],
    (b, b_norm): (&[T], f64),
    r: &[T],
) -> f64 {
    let unit = super::vector::unit_scale(b_norm);
    let squares = team.sweep(b.len(), [], |rows, []| {
        let mut squares = [0.0; 2];
        for_rows(a, x, b, rows, |i, [exact, in_order]: [T; 2]| {
            let error = (exact - r[i]).abs().max((exact - in_order).abs());
            squares[0] += (exact * unit).abs2();
            squares[1] += (error * unit).powi(2);
        });
        squares
    });
    (squares[0].sqrt() + squares[1].sqrt()) / unit
}

/// The size of the rounding errors in `A x`.
pub(crate) fn rounding_level<T: Scalar>(team: &Team, a: &CsrMatrix<T>, x: &[T]) -> f64 {
    let row = |i| a.row(i).map(|(j, value)| f64::EPSILON * (value * x[j]).abs()).sum::<f64>();
    norm(team, &team.tabulate(a.rows(), row))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_residual_that_rounding_hides() {
        let a = CsrMatrix::from_triplets(1, 3, [(0, 0, 1.0), (0, 1, 1.0), (0, 2, 1.0)]).unwrap();
        assert_eq!(a.mul_vec(&[1e17, 1.0, -1e17]).unwrap(), [0.0]);
        assert_eq!(
            residual_bound(&Team::ALONE, &a, &[1e17, 1.0, -1e17], (&[0.0], 1.0), &[0.0]),
            2.0
        );
    }

    #[test]
    fn counts_the_rounding_of_a_sum_from_left_to_right() {
        let a = CsrMatrix::from_triplets(1, 3, [(0, 0, 1.0), (0, 1, 1.0), (0, 2, 1.0)]).unwrap();
        assert_eq!(
            residual_bound(&Team::ALONE, &a, &[1e17, 1.0, -1e17], (&[1.0], 1.0), &[0.0]),
            1.0
        );
    }
}

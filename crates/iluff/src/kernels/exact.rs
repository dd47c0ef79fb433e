//! The residual in twice the working precision (Ogita, Rump and Oishi, 2005).

use super::vector::norm;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar};

/// A sum, and the rounding errors made in it.
struct Compensated(f64, f64);

impl Compensated {
    fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        let sum = self.0 + product;
        let taken = sum - self.0;
        self.1 += a.mul_add(b, -product) + ((self.0 - (sum - taken)) + (product - taken));
        self.0 = sum;
    }
}

/// The exact norm of `b - A x`, plus the norm of the errors in its plain value `r`, or in the one
/// that sums each row from left to right, as most programs do. Anyone who recomputes the residual
/// in double precision finds about this at most.
pub(crate) fn residual_bound<T: Scalar>(a: &CsrMatrix<T>, x: &[T], b: &[T], r: &[T]) -> f64 {
    let row = |i: usize| {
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
        let (re, im) = (re.0 + re.1, im.0 + im.1);
        let error = |plain: T| (re - plain.re()).hypot(im - plain.im());
        (re.hypot(im), error(r[i]).max(error(b[i] - in_order)))
    };
    let (exact, errors): (Vec<f64>, Vec<f64>) = (0..a.rows()).map(row).unzip();
    norm(&Team::ALONE, &exact) + norm(&Team::ALONE, &errors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_residual_that_rounding_hides() {
        let a = CsrMatrix::from_triplets(1, 3, [(0, 0, 1.0), (0, 1, 1.0), (0, 2, 1.0)]).unwrap();
        assert_eq!(a.mul_vec(&[1e17, 1.0, -1e17]).unwrap(), [0.0]);
        assert_eq!(residual_bound(&a, &[1e17, 1.0, -1e17], &[0.0], &[0.0]), 2.0);
    }

    #[test]
    fn counts_the_rounding_of_a_sum_from_left_to_right() {
        let a = CsrMatrix::from_triplets(1, 3, [(0, 0, 1.0), (0, 1, 1.0), (0, 2, 1.0)]).unwrap();
        assert_eq!(residual_bound(&a, &[1e17, 1.0, -1e17], &[1.0], &[0.0]), 1.0);
    }
}

//! Products with a sparse matrix. In double precision they move 12 bytes a nonzero and 24 a row.

use super::prefetch::ahead;
use super::sparse_dot::sparse_dot;
use crate::parallel::Team;
use crate::{CsrMatrix, Error, Scalar, memory};

super::dispatched! {
    /// `y = A x` on the rows from `first` on, as many as `y` holds.
    pub(crate) fn multiply_rows<T: Scalar>(
        a: &CsrMatrix<'_, T>,
        first: usize,
        x: &[T],
        y: &mut [T],
    ) {
        assert_eq!(x.len(), a.cols());
        let (indices, values) = (a.indices().as_ptr(), a.values().as_ptr());
        let offsets = &a.offsets()[first..=first + y.len()];
        for (y, row) in y.iter_mut().zip(offsets.windows(2)) {
            ahead(indices.wrapping_add(row[0]));
            ahead(values.wrapping_add(row[0]));
            // SAFETY: the matrix's constructor checked its offsets, and its indices against `cols`.
            *y = unsafe {
                sparse_dot(indices.add(row[0]), values.add(row[0]), row[1] - row[0], x.as_ptr())
            };
        }
    }
}

/// `y = A x`.
pub(crate) fn multiply<T: Scalar>(team: &Team, a: &CsrMatrix<T>, x: &[T], y: &mut [T]) {
    team.sweep(a.rows(), [y], |rows, [y]| {
        multiply_rows(a, rows.start, x, y);
        []
    });
}

/// `y = A' x`, conjugated.
pub(crate) fn multiply_adjoint<T: Scalar>(a: &CsrMatrix<T>, x: &[T], y: &mut [T]) {
    y.fill(T::ZERO);
    a.triplets().for_each(|(i, j, value)| y[j] += value.conj() * x[i]);
}

impl<T: Scalar> CsrMatrix<'_, T> {
    /// The product `A x`.
    pub fn mul_vec(&self, x: &[T]) -> Result<Vec<T>, Error> {
        Error::check_length("the vector", self.cols(), x.len())?;
        let mut y = memory::zeros(self.rows());
        multiply_rows(self, 0, x, &mut y);
        Ok(y)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, sample};
    use super::*;
    use crate::Complex64;

    #[test]
    fn rows_of_every_length_match_the_plain_product() {
        let (n, values, x) = (40, sample(1600, 1), sample(40, 2));
        let entries = (0..n).flat_map(|i| (0..i).map(move |j| (i, (7 * j + i) % n)));
        let entries = entries.map(|(i, j)| (i, j, values[i * n + j]));
        let a = CsrMatrix::from_triplets(n, n, entries.clone()).unwrap();
        let mut plain = vec![Complex64::ZERO; n];
        entries.for_each(|(i, j, value)| plain[i] += value * x[j]);
        assert_close(&a.mul_vec(&x).unwrap(), &plain);
    }
}

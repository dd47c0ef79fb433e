//! The matrix of a coarse level.

use crate::kernels::{Accumulator, Rows};
use crate::parallel::Team;
use crate::scalar::Stored;
use crate::{CsrMatrix, Scalar};

/// `restriction a prolongation`, row by row, so that no product of two is ever stored.
pub(super) fn triple_product<T: Scalar>(
    team: &Team,
    restriction: &Rows<T::Single>,
    a: &CsrMatrix<T>,
    prolongation: &Rows<T::Single>,
) -> CsrMatrix<'static, T> {
    let n = restriction.len();
    let product = Rows::new(team, [n, n, a.nnz() / 2], |range, rows| {
        let (mut fine, mut coarse) = (Accumulator::<T>::new(a.cols()), Accumulator::<T>::new(n));
        for row in range {
            for (i, weight) in restriction.row(row) {
                fine.add_scaled(weight.widen(), a.row_slices(i));
            }
            fine.drain(|j, value| coarse.add_scaled(value, prolongation.slices(j as usize)));
            coarse.drain(|j, value| rows.push(j, value));
            rows.end_row();
        }
    });
    product.into_matrix()
}

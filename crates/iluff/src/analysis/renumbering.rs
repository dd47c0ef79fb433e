//! A copy of a badly numbered matrix in a banded order, so that products stay in the cache.

use super::{Graph, ordering};
use crate::kernels::prefetch::soon;
use crate::parallel::{TASK, Team, ranges, take_front};
use crate::sparse::inverse_permutation;
use crate::{CsrMatrix, Scalar, memory};

/// Rows come from all over the memory, so each is asked for this many rows early.
const LOOK_AHEAD: usize = 8;

/// A symmetric permutation and its inverse.
#[derive(Clone)]
pub(crate) struct Renumbering {
    /// The old number of each new unknown.
    pub old: Vec<u32>,
    /// The new number of each old unknown.
    pub new: Vec<u32>,
}

impl Renumbering {
    pub fn banded<T: Scalar>(a: &CsrMatrix<T>, subdomains: usize) -> Self {
        let old = ordering::reverse_cuthill_mckee(&Graph::of_rows(a), subdomains);
        Self { new: inverse_permutation(&old), old }
    }

    /// `P A P'`. Each row keeps the order of its entries, so its products round as they do in `a`.
    pub fn apply<T: Scalar>(&self, team: &Team, a: &CsrMatrix<T>) -> CsrMatrix<'static, T> {
        let mut offsets = memory::reserved(a.rows() + 1);
        offsets.push(0);
        offsets.extend(self.old.iter().scan(0, |end, &i| {
            *end += a.row(i as usize).len();
            Some(*end)
        }));
        let (mut indices, mut values) = (memory::zeros(a.nnz()), memory::zeros(a.nnz()));
        let (mut index_rest, mut value_rest) = (&mut indices[..], &mut values[..]);
        let tasks = ranges(0..a.rows(), TASK).map(|rows| {
            let len = offsets[rows.end] - offsets[rows.start];
            (rows, take_front(&mut index_rest, len), take_front(&mut value_rest, len))
        });
        team.map(tasks, |(rows, indices, mut values)| {
            let mut rest = &mut indices[..];
            for (&i, place) in self.old[rows.clone()].iter().zip(rows) {
                if let Some(&later) = self.old.get(place + LOOK_AHEAD) {
                    let row = a.row_slices(later as usize);
                    soon(row.0);
                    soon(row.1);
                }
                let row = a.row_slices(i as usize);
                take_front(&mut rest, row.0.len()).copy_from_slice(row.0);
                take_front(&mut values, row.1.len()).copy_from_slice(row.1);
            }
            indices.iter_mut().for_each(|j| *j = self.new[*j as usize]);
        });
        CsrMatrix::trusted(a.cols(), offsets, indices, values)
    }
}

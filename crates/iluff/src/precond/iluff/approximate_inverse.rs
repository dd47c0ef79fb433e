//! FAPINV: the loop's W and Z, kept in place of L and U. The preconditioner is Z D W.

use super::layout::Layout;
use super::rules::Rules;
use super::split::Splitter;
use super::sweep::Sweep;
use super::{Failure, Incomplete, Job, Tally};
use crate::kernels::product::{multiply, multiply_adjoint, multiply_rows};
use crate::parallel::Team;
use crate::sparse::Lines;
use crate::{CsrMatrix, Scalar};

pub(crate) struct ApproximateInverse<T: Scalar> {
    /// W with its columns, and Z with its rows, numbered as in A. Both are held by rows even when
    /// one mirrors the other, so that both products use all threads.
    pub(crate) w: CsrMatrix<'static, T>,
    pub(crate) z: CsrMatrix<'static, T>,
    pub(crate) d: Vec<T>,
    /// A's row and column at each step.
    pub(crate) rows: Vec<u32>,
    pub(crate) cols: Vec<u32>,
    pub(crate) tally: Tally,
}

impl<T: Scalar> ApproximateInverse<T> {
    pub(crate) fn new(a: &CsrMatrix<T>, settings: &Incomplete, job: Job) -> Result<Self, Failure> {
        let (n, rules) = (a.rows(), Rules::new(settings, job.survey));
        let layout = Layout::first(a, settings, job, &rules)?;
        let part = Splitter::new(a, &layout).view(0).part(&rules)?;
        let sweep = Sweep::run(part, rules, &[], job.budget)?;
        let cols = layout.subdomains.interiors.concat();
        let rows = layout.rows(&cols).unwrap_or_else(|| cols.clone());

        let w_rows = &sweep.rows.inverse.vectors.lines;
        let z_cols = sweep.cols.as_ref().map_or(w_rows, |side| &side.inverse.vectors.lines);
        job.budget.less(2 * (w_rows.bytes() + z_cols.bytes()), 0)?;
        let mirror = |value: T| if rules.hermitian { value.conj() } else { value };
        let w = Lines::from_entries(
            n,
            w_rows.entries().map(|(k, i, value)| (k, rows[i as usize], value)),
        );
        let z = Lines::from_entries(
            n,
            z_cols.entries().map(|(k, j, value)| (cols[j as usize], k, mirror(value))),
        );
        let tally = Tally {
            nnz: w.nnz() + z.nnz() - n,
            bytes: w.bytes() + z.bytes() + n * size_of::<T>(),
            replaced_pivots: sweep.replaced_pivots,
            work: sweep.work(),
            ordering_time: layout.ordering_time,
        };
        let d = sweep.pivots.iter().map(|pivot| pivot.reciprocal()).collect();
        Ok(Self { w: w.into_matrix(n), z: z.into_matrix(n), d, rows, cols, tally })
    }

    pub(crate) fn size(&self) -> usize {
        self.d.len()
    }

    pub(crate) fn apply(&self, team: &Team, adjoint: bool, r: &[T], x: &mut [T], y: &mut [T]) {
        if adjoint {
            multiply_adjoint(&self.z, r, y);
            y.iter_mut().zip(&self.d).for_each(|(y, d)| *y *= d.conj());
            return multiply_adjoint(&self.w, y, x);
        }
        team.sweep(self.size(), [&mut *y], |steps, [y]| -> [T; 0] {
            multiply_rows(&self.w, steps.start, r, y);
            y.iter_mut().zip(&self.d[steps]).for_each(|(y, &d)| *y *= d);
            []
        });
        multiply(team, &self.z, y, x);
    }
}

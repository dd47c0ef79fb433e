//! Multigrid by smoothed aggregation, with ILUFF as its smoother.
//!
//! An incomplete factorization damps the errors that vary from one unknown to the next. What it
//! leaves is smooth, and is solved for on a coarser level, down to one that complete factors take
//! with ease. The levels are stored in single precision. The cycle computes in double and is linear.

mod aggregates;
mod galerkin;
mod level;
mod modes;
mod prolongation;

pub(crate) use modes::Modes;

use super::direct::{Complete, Direct};
use super::iluff::Incomplete;
use super::multilevel::Levels;
use super::{Failure, Job, Tally};
use crate::analysis::{Guess, Renumbering};
use crate::kernels::Rows;
use crate::kernels::vector::{add_scaled, gather};
use crate::parallel::{NONZEROS_PER_THREAD, Team, take_front};
use crate::{CsrMatrix, Ordering, Scalar};
use level::Level;

/// Complete factors may take so many cycles for each entry of the finest matrix.
const COARSEST_SHARE: f64 = 50.0;
/// A level with at most this share of the finest one's entries is cycled on twice. That keeps the
/// iterations from growing with the levels.
const CHEAP: f64 = 0.1;

pub(crate) struct Multigrid<T: Scalar> {
    /// For a matrix whose own numbering would miss the caches.
    renumbering: Option<Renumbering>,
    levels: Vec<Level<T>>,
    coarsest: Option<Direct<T>>,
    is_hermitian: bool,
    /// Whether its smooth modes are known to be the matrix's, so that no region can hide from it.
    pub sees_regions: bool,
    /// Whether it has only the constants of several fields, and so would miss a solid's bending.
    pub lacks_rotations: bool,
}

impl<T: Scalar> Multigrid<T> {
    /// Keeps the aggregates of `earlier`.
    pub fn new(
        a: &CsrMatrix<T>,
        mut modes: Modes<T>,
        smoother: &Incomplete,
        mut job: Job,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        let (mut smoother, mut coarse, mut renumbering) = (*smoother, None, None);
        if smoother.ordering == Ordering::Rcm {
            job.budget = job.budget.less(a.bytes(), 0)?;
            let kept = earlier.and_then(|earlier| earlier.renumbering.clone());
            let numbers = renumbering
                .insert(kept.unwrap_or_else(|| Renumbering::banded(a, smoother.subdomains)));
            (coarse, smoother.ordering) = (Some(numbers.apply(job.team, a)), Ordering::Natural);
            modes = modes.renumbered(job.team, &numbers.old);
        }
        let is_hermitian = job.survey.is_hermitian();
        let mut multigrid = Self {
            renumbering,
            levels: Vec::new(),
            coarsest: None,
            is_hermitian,
            sees_regions: is_hermitian && modes.are_settled,
            lacks_rotations: modes.lack_rotations,
        };
        let first_tau = smoother.tau * row_length(a);
        loop {
            let (matrix, depth) = (coarse.as_ref().unwrap_or(a), multigrid.levels.len());
            job.budget.level = depth;
            if depth > 0
                && Guess::of(matrix, job.survey.symmetry).cycles
                    <= COARSEST_SHARE * a.nnz() as f64 + 1e6
            {
                let settings = Complete::of_part(is_hermitian, smoother.definite);
                multigrid.coarsest = Some(Direct::of_own(matrix, &settings, job)?);
                return Ok(multigrid);
            }
            if depth > 0 {
                smoother.subdomains =
                    smoother.subdomains.min(matrix.nnz() / NONZEROS_PER_THREAD).max(1);
                (smoother.tau, smoother.keep_order) = (first_tau / row_length(matrix), false);
            }
            let transfer = earlier.and_then(|earlier| earlier.levels.get(depth)?.transfer.as_ref());
            let (level, next) =
                Level::new(matrix, modes, &smoother, job, transfer.map(|t| &t.aggregates))?;
            let Tally { bytes, work, .. } = level.tally();
            multigrid.levels.push(level);
            let Some(next) = next else { return Ok(multigrid) };
            job.budget = job.budget.less(bytes + next.0.bytes(), work)?;
            (coarse, modes) = (Some(next.0), next.1);
        }
    }

    /// The smoother of the finest level, and the old number of each of its unknowns.
    pub(super) fn finest(&self) -> (&Levels<T>, Option<&[u32]>) {
        (&self.levels[0].smoother, self.renumbering.as_ref().map(|numbers| &numbers.old[..]))
    }

    pub fn depth(&self) -> usize {
        self.levels.len() + usize::from(self.coarsest.is_some())
    }

    pub fn tally(&self) -> Tally {
        // Its replaced pivots stand for no row of the caller's.
        let coarsest =
            self.coarsest.iter().map(|direct| Tally { replaced_pivots: 0, ..direct.tally });
        self.levels.iter().map(Level::tally).chain(coarsest).sum()
    }

    pub fn scratch_len(&self) -> usize {
        let of_level = |depth: usize| {
            let has_more = self.is_cheap(depth) || depth == 0 && self.renumbering.is_some();
            self.levels[depth].scratch_len() + 2 * usize::from(has_more) * self.levels[depth].size()
        };
        (0..self.levels.len()).map(of_level).sum::<usize>()
            + self.coarsest.as_ref().map_or(0, Direct::scratch_len)
    }

    fn is_cheap(&self, depth: usize) -> bool {
        let share = CHEAP * 0.5f64.powi(depth.saturating_sub(2) as i32);
        self.is_hermitian && self.levels[depth].nnz() as f64 <= share * self.levels[0].nnz() as f64
    }

    pub fn apply(&self, team: &Team, adjoint: bool, r: &[T], z: &mut [T], mut scratch: &mut [T]) {
        let adjoint = adjoint && !self.is_hermitian;
        let Some(Renumbering { old, new }) = &self.renumbering else {
            return self.solve(team, adjoint, 0, (r, z), scratch);
        };
        let [b, x] = [(); 2].map(|()| take_front(&mut scratch, r.len()));
        gather(team, b, old, r);
        self.solve(team, adjoint, 0, (b, x), scratch);
        gather(team, z, new, x);
    }

    fn solve(
        &self,
        team: &Team,
        adjoint: bool,
        depth: usize,
        (b, x): (&[T], &mut [T]),
        mut scratch: &mut [T],
    ) {
        let Some(level) = self.levels.get(depth) else {
            return self
                .coarsest
                .iter()
                .for_each(|direct| direct.apply(team, adjoint, b, x, scratch));
        };
        let again = if self.is_cheap(depth) { level.size() } else { 0 };
        let [r, step, own] =
            [again, again, level.scratch_len()].map(|len| take_front(&mut scratch, len));
        let mut cycle = |b: &[T], x: &mut [T]| {
            level.cycle(team, adjoint, (b, x), own, |b, x| {
                self.solve(team, adjoint, depth + 1, (b, x), scratch)
            });
        };
        cycle(b, x);
        if again > 0 {
            level.residual(team, adjoint, |i| b[i], x, r);
            cycle(r, step);
            add_scaled(x, T::ONE, step);
        }
    }
}

/// The entries beside the diagonal in a mean row, which share the diagonal's weight.
fn row_length<T: Scalar>(a: &CsrMatrix<T>) -> f64 {
    (a.nnz() as f64 / a.rows().max(1) as f64 - 1.0).max(6.0)
}

/// The items that bear each of `count` labels.
fn members(team: &Team, labels: &[u32], count: usize) -> Rows<()> {
    let own = Rows::new(team, [labels.len(), count, labels.len()], |range, rows| {
        for &label in &labels[range] {
            rows.push(label, ());
            rows.end_row();
        }
    });
    own.transposed(team)
}

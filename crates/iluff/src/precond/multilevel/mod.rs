//! A triangular factorization, level after level (after Bollhöfer and Saad, 2006).
//!
//! The multilevel preconditioner leaves unsafe pivots to the next level. The others leave only
//! their separators and dense rows, so all their levels together are one L and one U.

mod level;
mod schur;

use super::direct::{Complete, Direct};
use super::iluff::{Incomplete, Layout, Pivoting, Rules};
use super::{Budget, Failure, Job, Tally};
use crate::analysis::Scaling;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar};
use level::Level;

/// The level that defers nothing, so that the factorization ends.
const LAST_LEVEL: usize = 60;

pub(crate) struct Levels<T: Scalar> {
    pub(crate) all: Vec<Level<T>>,
    /// Complete factors of a last complement that was nearly full.
    pub(crate) last: Option<Box<Direct<T>>>,
}

impl<T: Scalar> Levels<T> {
    pub(crate) fn new(
        a: &CsrMatrix<T>,
        settings: &Incomplete,
        mut job: Job,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        let mut rules = Rules::new(settings, job.survey);
        let mut reusable = earlier.map_or(&[][..], |earlier| &earlier.all).iter();
        let (mut all, mut schur) = (Vec::<Level<T>>::new(), None::<CsrMatrix<T>>);
        loop {
            let matrix = schur.as_ref().unwrap_or(a);
            if matrix.rows() == 0 {
                return Ok(Self { all, last: None });
            }
            job.budget.level = all.len();
            if settings.is_multilevel() && !all.is_empty() {
                rules.hermitian &= rules.definite || has_positive_diagonal(matrix);
            }
            let is_nearly_full = 3 * matrix.nnz() >= matrix.rows().pow(2);
            if settings.is_multilevel() && !all.is_empty() && is_nearly_full {
                let complete = Complete::of_part(rules.hermitian, rules.definite);
                let last = Some(Box::new(Direct::of_own(matrix, &complete, job)?));
                return Ok(Self { all, last });
            }
            let same_kind = |old: &&Level<T>| old.rules.hermitian == rules.hermitian;
            let built =
                match reusable.next().filter(same_kind).map(|old| old.again(matrix, settings, job))
                {
                    None | Some(Err(Failure::Stale)) => {
                        reusable = [].iter();
                        next_level(matrix, all.last(), settings, rules, job)
                    }
                    Some(reused) => reused,
                };
            let (level, next) = built?;
            if next.rows() == matrix.rows() || all.len() + 1 == LAST_LEVEL {
                rules.pivoting = if rules.pivoting == Pivoting::Defer {
                    Pivoting::Replace
                } else {
                    rules.pivoting
                };
            }
            let Tally { bytes, work, .. } = level.tally();
            job.budget.bytes += schur.as_ref().map_or(0, CsrMatrix::bytes);
            job.budget = job.budget.less(bytes + next.bytes(), work)?;
            all.push(level);
            schur = Some(next);
        }
    }

    pub(crate) fn subdomains(&self) -> usize {
        self.all.first().map_or(1, |level| level.blocks.len())
    }

    pub(crate) fn tally(&self) -> Tally {
        self.all.iter().map(Level::tally).chain(self.last.iter().map(|last| last.tally)).sum()
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.all
            .iter()
            .map(Level::scratch_len)
            .chain(self.last.iter().map(|last| last.scratch_len()))
            .sum()
    }

    pub(crate) fn apply(
        &self,
        team: &Team,
        adjoint: bool,
        r: &[T],
        x: &mut [T],
        scratch: &mut [T],
    ) {
        self.apply_from(0, team, adjoint, (r, x), scratch);
    }

    /// `x += weight inverse(M) r`.
    pub(crate) fn add_applied(
        &self,
        team: &Team,
        adjoint: bool,
        (r, x): (&[T], &mut [T]),
        weight: f64,
        scratch: &mut [T],
    ) {
        let Some(first) = self.all.first() else { return };
        first.apply(
            team,
            adjoint,
            (r, x),
            |x, step| x + step * weight,
            scratch,
            |r, x, scratch| self.apply_from(1, team, adjoint, (r, x), scratch),
        );
    }

    fn apply_from(
        &self,
        depth: usize,
        team: &Team,
        adjoint: bool,
        (r, x): (&[T], &mut [T]),
        scratch: &mut [T],
    ) {
        match (self.all.get(depth), &self.last) {
            (Some(level), _) => level.apply(
                team,
                adjoint,
                (r, x),
                |_, new| new,
                scratch,
                |r, x, scratch| self.apply_from(depth + 1, team, adjoint, (r, x), scratch),
            ),
            (None, Some(last)) => last.apply(team, adjoint, r, x, scratch),
            (None, None) => {}
        }
    }
}

/// Factors `a`, which is the complement that `previous` left, or the caller's matrix.
fn next_level<T: Scalar>(
    a: &CsrMatrix<T>,
    previous: Option<&Level<T>>,
    settings: &Incomplete,
    rules: Rules,
    job: Job,
) -> Result<(Level<T>, CsrMatrix<'static, T>), Failure> {
    let Some(previous) = previous else {
        return Level::new(a, Layout::first(a, settings, job, &rules)?, settings, rules, job, None);
    };
    let scaling: Scaling = previous.scaling.select(&previous.tail_rows, &previous.tail_cols);
    Level::new(a, Layout::later(a, scaling, settings, job, &rules)?, settings, rules, job, None)
}

fn has_positive_diagonal<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    (0..a.rows()).all(|i| a.row(i).any(|(j, value)| j == i && value.re() > 0.0))
}

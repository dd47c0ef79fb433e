//! A triangular factorization, level after level (after Bollhöfer and Saad, 2006).
//!
//! The multilevel preconditioner leaves unsafe pivots to the next level. The others leave only
//! their separators and dense rows, so all their levels together are one L and one U.

mod dense;
mod level;
mod schur;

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
                return Ok(Self { all });
            }
            job.budget.level = all.len();
            if settings.is_multilevel() && !all.is_empty() {
                rules.hermitian &= rules.definite || has_positive_diagonal(matrix);
            }
            let same_kind =
                |old: &&Level<T>| old.rules.is_some_and(|old| old.hermitian == rules.hermitian);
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

    pub(crate) fn tally(&self) -> Tally {
        self.all.iter().map(Level::tally).sum()
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.all.iter().map(Level::scratch_len).sum()
    }

    pub(crate) fn apply(
        &self,
        team: &Team,
        adjoint: bool,
        r: &[T],
        x: &mut [T],
        scratch: &mut [T],
    ) {
        apply_from(&self.all, team, adjoint, (r, x), scratch);
    }
}

fn apply_from<T: Scalar>(
    levels: &[Level<T>],
    team: &Team,
    adjoint: bool,
    vectors: (&[T], &mut [T]),
    scratch: &mut [T],
) {
    if let Some((level, rest)) = levels.split_first() {
        level.apply(team, adjoint, vectors, scratch, |r, x, scratch| {
            apply_from(rest, team, adjoint, (r, x), scratch)
        });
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
    if settings.is_multilevel() && dense::suits(a) {
        let nothing = CsrMatrix::trusted(0, vec![0], Vec::new(), Vec::new());
        return Ok((dense::factor(a, scaling, rules.definite, job.budget)?, nothing));
    }
    Level::new(a, Layout::later(a, scaling, settings, job, &rules)?, settings, rules, job, None)
}

fn has_positive_diagonal<T: Scalar>(a: &CsrMatrix<T>) -> bool {
    (0..a.rows()).all(|i| a.row(i).any(|(j, value)| j == i && value.re() > 0.0))
}

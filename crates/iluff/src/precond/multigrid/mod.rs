//! A correction on aggregates of unknowns, added to light factors.
//!
//! An incomplete factorization sees only what is near. Where coefficients jump, whole regions float
//! against each other, and each such motion costs the Krylov method iterations. The correction
//! solves for one value in each aggregate, by a V-cycle in which ILUFF smooths every level.

use super::iluff::{Incomplete, Variant};
use super::multilevel::Levels;
use super::{Failure, Job, Tally};
use crate::analysis::Aggregates;
use crate::kernels::product::{multiply, multiply_adjoint};
use crate::kernels::vector::{add_scaled, scale_and_add};
use crate::parallel::{NONZEROS_PER_THREAD, Team, take_front};
use crate::{CsrMatrix, Ordering, Scalar};

/// Unknowns in an aggregate: many at first, to make the cycle cheap, and few after that.
const FIRST_SIZE: usize = 24;
const LATER_SIZE: usize = 8;
/// A level with so few unknowns is factored almost exactly.
pub(crate) const COARSEST: usize = 300;
const SMOOTHING_TAU: f64 = 0.02;
const COARSEST_TAU: f64 = 1e-5;
/// Steps between constant pieces have more energy than the smooth error that they stand for, so
/// the correction comes out too short.
const STRETCH: f64 = 1.4;

pub(crate) struct Coarse<T: Scalar> {
    aggregates: Aggregates,
    a: CsrMatrix<'static, T>,
    factors: Levels<T>,
    next: Option<Box<Self>>,
}

impl<T: Scalar> Coarse<T> {
    /// The correction for `fine`, unless its unknowns hardly form aggregates.
    pub(crate) fn new(
        fine: &CsrMatrix<T>,
        settings: &Incomplete,
        mut job: Job,
    ) -> Result<Option<Box<Self>>, Failure> {
        let size = if job.budget.level == 0 { FIRST_SIZE } else { LATER_SIZE };
        job.budget.less(24 * fine.rows() + fine.bytes(), 0)?;
        let aggregates = Aggregates::new(job.team, fine, settings.subdomains, size);
        if 2 * aggregates.count() > fine.rows() {
            return Ok(None);
        }
        let a = aggregates.coarsen(job.team, fine);
        let last = a.rows() <= COARSEST;
        let (tau, ordering) =
            if last { (COARSEST_TAU, Ordering::Amd) } else { (SMOOTHING_TAU, Ordering::Natural) };
        let subdomains = settings.subdomains.min(a.nnz() / NONZEROS_PER_THREAD).max(1);
        let variant = if last { Variant::Elimination { shifted: false } } else { settings.variant };
        let settings =
            &Incomplete { variant, tau, ordering, subdomains, keep_order: false, ..*settings };
        job.budget = job.budget.less(aggregates.bytes() + a.bytes(), 0)?;
        job.budget.level += 1;
        let factors = Levels::new(&a, settings, job, None)?;
        let next = if last { None } else { Self::new(&a, settings, job)? };
        Ok(Some(Box::new(Self { aggregates, a, factors, next })))
    }

    pub(crate) fn tally(&self) -> Tally {
        let own = Tally {
            nnz: self.a.nnz(),
            bytes: self.aggregates.bytes() + self.a.bytes(),
            ..Tally::default()
        };
        [own, self.factors.tally()]
            .into_iter()
            .chain(self.next.as_ref().map(|next| next.tally()))
            .sum()
    }

    pub(crate) fn scratch_len(&self) -> usize {
        let next = self.next.as_ref().map_or(0, |next| next.scratch_len());
        4 * self.a.rows() + self.factors.scratch_len().max(next)
    }

    /// Adds the correction for the residual `r` to `z`.
    pub(crate) fn correct(
        &self,
        team: &Team,
        adjoint: bool,
        r: &[T],
        z: &mut [T],
        mut scratch: &mut [T],
    ) {
        let [b, x, residual, step] = [(); 4].map(|()| take_front(&mut scratch, self.a.rows()));
        self.aggregates.restrict(team, r, b);
        self.factors.apply(team, adjoint, b, x, scratch);
        if let Some(next) = &self.next {
            self.residual(team, adjoint, (b, x), residual);
            next.correct(team, adjoint, residual, x, scratch);
            self.residual(team, adjoint, (b, x), residual);
            self.factors.apply(team, adjoint, residual, step, scratch);
            add_scaled(x, T::ONE, step);
        }
        self.aggregates.prolong(team, STRETCH, x, z);
    }

    fn residual(&self, team: &Team, adjoint: bool, (b, x): (&[T], &[T]), r: &mut [T]) {
        if adjoint {
            multiply_adjoint(&self.a, x, r)
        } else {
            multiply(team, &self.a, x, r)
        }
        scale_and_add(r, -T::ONE, [T::ONE], [b]);
    }
}

//! The preconditioners: one folder for each family.

mod budget;
mod export;
mod iluff;
mod multigrid;
mod multilevel;

pub(crate) use budget::{Budget, Failure};
pub use export::ExportedLevel;
pub(crate) use iluff::{Incomplete, Variant};
pub(crate) use multigrid::COARSEST;

use crate::analysis::Survey;
use crate::kernels::vector;
use crate::parallel::Team;
use crate::{CsrMatrix, Plan, Precond, Scalar};
use iluff::ApproximateInverse;
use multigrid::Coarse;
use multilevel::Levels;
use std::time::Duration;

/// A kind of preconditioner, with its settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    None,
    Incomplete(Incomplete),
    /// A coarse correction beside these factors.
    Multigrid(Incomplete),
}

/// What a factorization is given besides the matrix.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub survey: &'a Survey,
    pub team: &'a Team,
    pub budget: Budget<'a>,
}

/// A built preconditioner.
pub(crate) enum Factorization<T: Scalar> {
    /// The identity times a power of two that brings A's entries near 1, against overflow.
    Identity(f64),
    Inverse(Box<ApproximateInverse<T>>),
    Triangular(Levels<T>, Option<Box<Coarse<T>>>),
}

/// The figures of a factorization.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    /// Both strict triangles and the diagonal, even where symmetry spares storing one.
    pub nnz: usize,
    pub bytes: usize,
    pub replaced_pivots: usize,
    /// Entries that the setup went through.
    pub work: usize,
    pub ordering_time: Duration,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            nnz: sum.nnz + part.nnz,
            bytes: sum.bytes + part.bytes,
            replaced_pivots: sum.replaced_pivots + part.replaced_pivots,
            work: sum.work + part.work,
            ordering_time: sum.ordering_time + part.ordering_time,
        })
    }
}

impl<T: Scalar> Factorization<T> {
    /// Factors `a`. The matching, order and deferrals of `earlier`, built by the same plan, are
    /// reused as far as they serve.
    pub fn new(
        a: &CsrMatrix<T>,
        family: &Family,
        job: Job,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        let earlier = earlier.and_then(|earlier| match earlier {
            Self::Triangular(levels, _) => Some(levels),
            _ => None,
        });
        Ok(match family {
            Family::None => {
                let largest = a.values().iter().fold(0.0, |largest, v| v.abs().max(largest));
                Self::Identity(vector::unit_scale(if largest > 0.0 { largest } else { 1.0 }))
            }
            Family::Incomplete(settings) if settings.variant == Variant::Fapinv => {
                Self::Inverse(Box::new(ApproximateInverse::new(a, settings, job)?))
            }
            Family::Incomplete(settings) => {
                Self::Triangular(Levels::new(a, settings, job, earlier)?, None)
            }
            Family::Multigrid(settings) => {
                let coarse = Coarse::new(a, settings, job)?;
                let held = coarse.as_ref().map_or(0, |coarse| coarse.tally().bytes);
                let job = Job { budget: job.budget.less(held, 0)?, ..job };
                Self::Triangular(Levels::new(a, settings, job, earlier)?, coarse)
            }
        })
    }

    /// The length of the scratch vector that `apply` needs.
    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Identity(_) => 0,
            Self::Inverse(inverse) => inverse.size(),
            Self::Triangular(levels, coarse) => {
                levels.scratch_len().max(coarse.as_ref().map_or(0, |coarse| coarse.scratch_len()))
            }
        }
    }

    /// `z = inverse(M) r`, or the same with M's conjugate transpose.
    pub fn apply(&self, team: &Team, adjoint: bool, r: &[T], z: &mut [T], scratch: &mut [T]) {
        match self {
            Self::Identity(scale) => vector::copy_scaled(team, z, *scale, r),
            Self::Inverse(inverse) => inverse.apply(team, adjoint, r, z, scratch),
            Self::Triangular(levels, coarse) => {
                levels.apply(team, adjoint, r, z, scratch);
                coarse.iter().for_each(|coarse| coarse.correct(team, adjoint, r, z, scratch));
            }
        }
    }

    pub fn tally(&self) -> Tally {
        match self {
            Self::Identity(_) => Tally::default(),
            Self::Inverse(inverse) => inverse.tally,
            Self::Triangular(levels, coarse) => {
                coarse.iter().map(|coarse| coarse.tally()).chain([levels.tally()]).sum()
            }
        }
    }

    /// The levels of a multilevel factorization; separators alone do not make one.
    pub fn levels(&self, plan: &Plan) -> usize {
        match self {
            Self::Identity(_) => 0,
            Self::Triangular(levels, _) if plan.precond == Precond::Multilevel => levels.all.len(),
            _ => 1,
        }
    }

    /// The subdomains that the matrix allowed.
    pub fn subdomains(&self) -> usize {
        match self {
            Self::Triangular(levels, _) => levels.all.first().map_or(1, |level| level.blocks.len()),
            _ => 1,
        }
    }
}

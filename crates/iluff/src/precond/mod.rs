//! The preconditioners: one folder for each family.

mod budget;
mod direct;
mod export;
mod iluff;
mod multigrid;
mod multilevel;

pub(crate) use budget::{Budget, Failure};
pub use direct::Forecast;
pub(crate) use direct::{Analyses, Complete, Definiteness};
pub use export::ExportedLevel;
pub(crate) use iluff::{Compensation, Incomplete, Variant};
pub(crate) use multigrid::Modes;

use crate::analysis::Survey;
use crate::kernels::vector;
use crate::parallel::Team;
use crate::{CsrMatrix, Plan, Precond, Scalar};
use direct::Direct;
use iluff::ApproximateInverse;
use multigrid::Multigrid;
use multilevel::Levels;
use std::time::Duration;

/// About the processor cycles of an entry that a setup goes through.
pub(crate) const CYCLES_OF_WORK: f64 = 7.0;

/// A kind of preconditioner, with its settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    None,
    Incomplete(Incomplete),
    Direct(Complete),
    /// With these factors as its smoother.
    Multigrid(Incomplete),
}

/// What a factorization is given besides the matrix.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub survey: &'a Survey,
    pub team: &'a Team,
    /// Of the caller's matrix.
    pub analyses: &'a Analyses,
    pub budget: Budget<'a>,
}

/// A built preconditioner.
pub(crate) enum Factorization<T: Scalar> {
    /// The identity times a power of two that brings A's entries near 1, against overflow.
    Identity(f64),
    Direct(Box<Direct<T>>),
    Inverse(Box<ApproximateInverse<T>>),
    Triangular(Levels<T>),
    Multigrid(Box<Multigrid<T>>),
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
    ///
    /// Multigrid asks for the `modes`.
    pub fn new(
        a: &CsrMatrix<T>,
        family: &Family,
        job: Job,
        modes: &dyn Fn() -> Modes<T>,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        Ok(match family {
            Family::None => {
                let largest = a.values().iter().fold(0.0, |largest, v| v.abs().max(largest));
                Self::Identity(vector::unit_scale(if largest > 0.0 { largest } else { 1.0 }))
            }
            Family::Incomplete(settings) if settings.variant == Variant::Fapinv => {
                Self::Inverse(Box::new(ApproximateInverse::new(a, settings, job)?))
            }
            Family::Incomplete(settings) => {
                let earlier =
                    if let Some(Self::Triangular(levels)) = earlier { Some(levels) } else { None };
                Self::Triangular(Levels::new(a, settings, job, earlier)?)
            }
            Family::Direct(settings) => {
                let earlier = earlier.and_then(Self::direct);
                Self::Direct(Box::new(Direct::new(a, settings, job, earlier)?))
            }
            Family::Multigrid(smoother) => {
                let earlier = if let Some(Self::Multigrid(earlier)) = earlier {
                    Some(&**earlier)
                } else {
                    None
                };
                Self::Multigrid(Box::new(Multigrid::new(a, modes(), smoother, job, earlier)?))
            }
        })
    }

    pub fn direct(&self) -> Option<&Direct<T>> {
        if let Self::Direct(direct) = self { Some(direct) } else { None }
    }

    /// The length of the scratch vector that `apply` needs.
    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Identity(_) => 0,
            Self::Direct(direct) => direct.scratch_len(),
            Self::Inverse(inverse) => inverse.size(),
            Self::Triangular(levels) => levels.scratch_len(),
            Self::Multigrid(multigrid) => multigrid.scratch_len(),
        }
    }

    /// `z = inverse(M) r`, or the same with M's conjugate transpose.
    pub fn apply(&self, team: &Team, adjoint: bool, r: &[T], z: &mut [T], scratch: &mut [T]) {
        match self {
            Self::Identity(scale) => vector::copy_scaled(team, z, *scale, r),
            Self::Direct(direct) => direct.apply(team, adjoint, r, z, scratch),
            Self::Inverse(inverse) => inverse.apply(team, adjoint, r, z, scratch),
            Self::Triangular(levels) => levels.apply(team, adjoint, r, z, scratch),
            Self::Multigrid(multigrid) => multigrid.apply(team, adjoint, r, z, scratch),
        }
    }

    pub fn tally(&self) -> Tally {
        match self {
            Self::Identity(_) => Tally::default(),
            Self::Direct(direct) => direct.tally,
            Self::Inverse(inverse) => inverse.tally,
            Self::Triangular(levels) => levels.tally(),
            Self::Multigrid(multigrid) => multigrid.tally(),
        }
    }

    /// The levels of a multilevel factorization; separators alone do not make one.
    pub fn levels(&self, plan: &Plan) -> usize {
        match self {
            Self::Identity(_) => 0,
            Self::Triangular(levels) if plan.precond == Precond::Multilevel => {
                levels.all.len() + usize::from(levels.last.is_some())
            }
            Self::Multigrid(multigrid) => multigrid.depth(),
            _ => 1,
        }
    }

    /// The subdomains that the matrix allowed.
    pub fn subdomains(&self) -> usize {
        match self {
            Self::Triangular(levels) => levels.subdomains(),
            Self::Multigrid(multigrid) => multigrid.finest().0.subdomains(),
            _ => 1,
        }
    }
}

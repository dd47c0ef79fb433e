//! What is settled about a matrix before any plan is tried.

use crate::analysis::{Survey, Symmetry};
use crate::memory::Guard;
use crate::parallel::Team;
use crate::precond::{Analyses, Budget, Failure, Job};
use crate::{CsrMatrix, Error, Method, Monitor, Options, Preset, Scalar, memory};
use std::sync::Arc;

/// The vectors that any method needs, with a short basis for GMRES.
pub(super) const LEAST_VECTORS: usize = 14;
/// A factorization may always go through so many entries, which takes about a minute.
const FREE_WORK: usize = 30_000_000_000;
/// Up to so many nonzeros, asking the system for its free memory would be a cost to notice.
const TINY: usize = 50_000;
/// With the size of the matrix, a bound on what a stage allocates other than through `memory`.
const PLAIN_BYTES_PER_UNKNOWN: usize = 64;

/// What the factors are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Solve,
    /// They stand alone, and so must be those of the matrix as it is.
    Factors,
}

#[derive(Clone)]
pub(super) struct Context {
    pub options: Options,
    pub survey: Survey,
    pub team: Arc<Team>,
    pub analyses: Arc<Analyses>,
    threads: usize,
    /// Unless the options say otherwise.
    pub subdomains: usize,
    pub memory_limit: usize,
    plain_bytes: usize,
    pub size: usize,
    pub nnz: usize,
    pub purpose: Purpose,
}

impl Context {
    pub fn new<T: Scalar>(
        a: &CsrMatrix<T>,
        options: &Options,
        purpose: Purpose,
    ) -> Result<Self, Error> {
        options.validate()?;
        let threads = Team::size_for(options.threads, a.nnz());
        Self::with_team(a, options, purpose, Arc::new(Team::new(threads)), threads)
    }

    /// The context of new values, and whether they call for the same kinds of plans.
    pub fn renewed<T: Scalar>(&self, a: &CsrMatrix<T>) -> Result<(Self, bool), Error> {
        a.check_square()?;
        Error::check_length("a column of the new matrix", self.size, a.rows())?;
        let new = Self::with_team(a, &self.options, self.purpose, self.team.clone(), self.threads)?;
        let alike = new.survey.is_like(&self.survey) && 4 * new.nnz.abs_diff(self.nnz) <= self.nnz;
        Ok((new, alike))
    }

    fn with_team<T: Scalar>(
        a: &CsrMatrix<T>,
        options: &Options,
        purpose: Purpose,
        team: Arc<Team>,
        threads: usize,
    ) -> Result<Self, Error> {
        a.check_square()?;
        options.validate_for::<T>(a.rows())?;
        let plain_bytes = a.bytes() + PLAIN_BYTES_PER_UNKNOWN * a.rows();
        let guard = Guard::new(plain_bytes, threads);
        let mut survey = guard.run(|| Ok::<_, Error>(Survey::of(&team, a)))?;
        let is_paper = options.preset == Preset::Paper;
        survey.hidden_symmetry.take_if(|_| is_paper || purpose == Purpose::Factors);
        survey.symmetry = survey.hidden_symmetry.unwrap_or(survey.symmetry);
        if is_paper && survey.is_hermitian() && !Symmetry::is_exactly_hermitian(&team, a) {
            survey.symmetry = Symmetry::None;
        }
        if options.method == Some(Method::Cg) && !survey.looks_definite() {
            super::diagnosis::check_fit_for_cg(a)?;
            (survey.symmetry, survey.positive_diagonal) = (Symmetry::Hermitian, true);
        }
        let known = options.memory_limit.or(memory::last_available().filter(|_| a.nnz() <= TINY));
        let memory_limit =
            known.unwrap_or_else(|| options.effective_memory_limit()).min(guard.room());
        Ok(Self {
            options: options.clone(),
            subdomains: survey.subdomains_for(a, threads),
            survey,
            team,
            analyses: Arc::default(),
            threads,
            memory_limit,
            plain_bytes,
            size: a.rows(),
            nnz: a.nnz(),
            purpose,
        })
    }

    pub fn with_limit(&self, memory_limit: usize) -> Self {
        Self { memory_limit, ..self.clone() }
    }

    /// From now on the factors stand alone.
    pub fn turn_to_factors(&mut self) {
        self.purpose = Purpose::Factors;
        if self.survey.hidden_symmetry.take().is_some() {
            (self.survey.symmetry, self.analyses) = (Symmetry::None, Arc::default());
        }
    }

    /// The memory of the vectors that any method needs.
    pub fn vector_bytes<T: Scalar>(&self) -> usize {
        LEAST_VECTORS * self.size * size_of::<T>()
    }

    /// Every call that works on the matrix runs under this.
    pub fn guard(&self) -> Guard {
        Guard::new(self.plain_bytes, self.team.size())
    }

    pub fn job<'j>(&'j self, budget: Budget<'j>) -> Job<'j> {
        Job { survey: &self.survey, team: &self.team, analyses: &self.analyses, budget }
    }

    /// What a factorization may spend, while `held` bytes are in use. One that the caller chose is
    /// given all the time that it takes.
    pub fn budget<'m>(
        &self,
        held: usize,
        monitor: Option<Monitor<'m>>,
    ) -> Result<Budget<'m>, Failure> {
        let work = match self.options.tau {
            Some(_) => usize::MAX,
            None => self.options.effective_max_iters().saturating_mul(self.nnz).max(FREE_WORK),
        };
        Budget { bytes: self.memory_limit, work, monitor, level: 0, sharers: 1 }.less(held, 0)
    }
}

//! A built preconditioner, for this crate's Krylov methods or anyone else's.

use super::context::{Context, LEAST_VECTORS};
use super::probe;
use super::strategy::Strategy;
use super::working::Working;
use crate::kernels::vector::conjugate;
use crate::krylov::Krylov;
use crate::parallel::lock;
use crate::precond::{Budget, Factorization, Failure, Family, Job, Tally};
use crate::{
    CsrMatrix, Error, ExportedLevel, Method, Monitor, Options, Ordering, Plan, Preconditioner,
    Scalar, Transpose, memory,
};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Mutex;

/// A preconditioner M. Applying it is linear to double precision, so it suits any Krylov method.
///
/// Where the options leave a choice, each plan is tried on a probe vector until one serves.
///
/// ```
/// use iluff::{CsrMatrix, Factors, Options, Transpose};
///
/// let a = CsrMatrix::from_triplets(2, 2, [(0, 1, 2.0), (1, 0, 4.0)])?;
/// let factors = Factors::new(&a, &Options::default())?;
/// let mut z = [0.0; 2];
/// factors.solve(&[2.0, 8.0], &mut z, Transpose::No)?;
/// assert_eq!(z, [2.0, 1.0]);
/// # Ok::<(), iluff::Error>(())
/// ```
pub struct Factors<T: Scalar = f64> {
    factorization: Factorization<T>,
    /// As it was asked for, and as the matrix allowed.
    pub(super) strategy: Strategy,
    plan: Plan,
    tally: Tally,
    /// If they were built for earlier values, the iterations that a solve may spend on them.
    pub(super) lease: Option<usize>,
    pub(super) context: Context,
    /// One vector for each thread that has applied the factors at the same time.
    scratch: Mutex<Vec<Vec<T>>>,
}

impl<T: Scalar> Factors<T> {
    /// Factors `a`.
    pub fn new(a: &CsrMatrix<T>, options: &Options) -> Result<Self, Error> {
        Ok(probe::choose(a, &Context::new(a, options)?, None)?.0)
    }

    /// The same, with a monitor that hears of the setup and can cancel it.
    pub fn with_monitor(
        a: &CsrMatrix<T>,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        Ok(probe::choose(a, &Context::new(a, options)?, Some(monitor))?.0)
    }

    /// Factors new values on about the same pattern. The matching, the order and the levels are
    /// reused while they serve. An error leaves the factors as they were.
    pub fn refactor(&mut self, a: &CsrMatrix<T>) -> Result<(), Error> {
        self.refactor_with_monitor(a, &|_| ControlFlow::Continue(()))
    }

    /// The same, with a monitor that hears of the setup and can cancel it.
    pub fn refactor_with_monitor(
        &mut self,
        a: &CsrMatrix<T>,
        monitor: Monitor,
    ) -> Result<(), Error> {
        let ((context, alike), monitor) = (self.context.renewed(a)?, Some(monitor));
        let in_old_layout = if alike { probe::again(a, &context, self, monitor)? } else { None };
        *self = match in_old_layout {
            Some(factors) => factors,
            None => probe::choose(a, &context, monitor)?.0,
        };
        Ok(())
    }

    /// `z = inverse(M) r`, or the same with a transpose of M.
    pub fn solve(&self, r: &[T], z: &mut [T], transpose: Transpose) -> Result<(), Error> {
        Error::check_length("the input vector", self.size(), r.len())?;
        Error::check_length("the output vector", self.size(), z.len())?;
        memory::Guard::new(0, 1).run(|| {
            if transpose.conjugates::<T>() {
                self.apply_either(true, &memory::collected(r.iter().map(|r| r.conj())), z);
                conjugate(z);
            } else {
                self.apply_either(transpose != Transpose::No, r, z);
            }
            Ok(())
        })
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.context.size
    }

    /// The entries of all factors, the diagonal once.
    pub fn nnz(&self) -> usize {
        self.tally.nnz
    }

    /// [`nnz`](Self::nnz) over the nonzeros of A.
    pub fn density(&self) -> f64 {
        self.nnz() as f64 / self.context.nnz.max(1) as f64
    }

    /// The memory that the factors take.
    pub fn bytes(&self) -> usize {
        self.tally.bytes
    }

    /// The number of levels: 1 unless the preconditioner is multilevel, and 0 without one.
    pub fn levels(&self) -> usize {
        self.factorization.levels(&self.plan)
    }

    /// Pivots that were zero or lost in rounding, and were replaced.
    pub fn replaced_pivots(&self) -> usize {
        self.tally.replaced_pivots
    }

    /// The choices that made these factors.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The factors of each level as matrices, with W and Z for ILUFF and FAPINV.
    pub fn export(&self) -> Result<Vec<ExportedLevel<T>>, Error> {
        self.export_guard().run(|| self.factorization.export(self.size(), &self.plan))
    }

    /// All levels as one L and one U, or FAPINV's W and Z.
    pub fn export_whole(&self) -> Result<ExportedLevel<T>, Error> {
        self.export_guard().run(|| self.factorization.export_whole(self.size()))
    }

    /// An export goes through lists of triplets, several times as large as the factors.
    fn export_guard(&self) -> memory::Guard {
        memory::Guard::new(96 * (self.nnz() + self.size()), 1)
    }

    /// Factors the working matrix by one strategy.
    pub(super) fn build(
        working: &Working<T>,
        context: &Context,
        strategy: Strategy,
        budget: Budget,
        earlier: Option<&Self>,
    ) -> Result<Self, Failure> {
        let mut family = strategy.family;
        if let Family::Incomplete(settings) | Family::Multigrid(settings) = &mut family
            && working.is_renumbered()
            && settings.ordering == Ordering::Rcm
        {
            settings.ordering = Ordering::Natural;
        }
        let job = Job { survey: &context.survey, team: &context.team, budget };
        let earlier = earlier.map(|earlier| &earlier.factorization);
        let factorization =
            context.guard().run(|| Factorization::new(working.matrix(), &family, job, earlier))?;
        Ok(Self {
            strategy,
            plan: Plan { subdomains: factorization.subdomains(), ..strategy.plan() },
            tally: factorization.tally(),
            lease: None,
            factorization,
            context: context.clone(),
            scratch: Mutex::default(),
        })
    }

    pub(super) fn apply_either(&self, adjoint: bool, r: &[T], z: &mut [T]) {
        let spare = lock(&self.scratch).pop();
        let mut scratch = spare.unwrap_or_else(|| memory::zeros(self.factorization.scratch_len()));
        self.factorization.apply(&self.context.team, adjoint, r, z, &mut scratch);
        lock(&self.scratch).push(scratch);
    }

    /// How to iterate with these factors in `room` bytes.
    pub(super) fn krylov(&self, room: usize, has_stronger: bool) -> Krylov {
        let (Context { options, size, .. }, method) = (&self.context, self.plan.method);
        let vectors = room.saturating_sub(self.bytes()) / (size * size_of::<T>()).max(1);
        let wanted =
            options.effective_restart().min(options.effective_max_iters()).min(*size).max(1);
        let basis = vectors.saturating_sub(LEAST_VECTORS / 2).max(1);
        Krylov {
            method,
            restart: wanted.min(basis),
            keeps_directions: self.strategy.is_heavy() && basis >= 2 * wanted,
            patience: self.lease.or(has_stronger.then(|| self.patience())),
            may_restart: basis >= wanted || options.restart.is_none(),
        }
    }

    pub(super) fn ordering_seconds(&self) -> f64 {
        self.tally.ordering_time.as_secs_f64()
    }

    /// The cost of one iteration, in entries streamed from memory.
    pub(super) fn iteration_cost(&self) -> usize {
        let applies = if self.plan.method == Method::Bicgstab { 2 } else { 1 };
        (applies * (self.context.nnz + self.nnz() + 8 * self.size())).max(1)
    }

    /// The iterations that cost about as much as building these factors again.
    pub(super) fn setup_in_iterations(&self) -> usize {
        (2 * self.tally.work + 20 * self.context.nnz) / self.iteration_cost()
    }

    /// The iterations that cost about as much as the next plan's setup and solve.
    pub(super) fn patience(&self) -> usize {
        // An entry in a setup costs several streamed ones, and the next plan has several times
        // more.
        let setup = 8 * self.tally.work + 60 * self.context.nnz;
        let solve = if self.strategy.is_heavy() { 20 } else { 110 };
        solve + setup / self.iteration_cost()
    }
}

/// If the lengths do not fit, `z` is filled with NaN; [`Factors::solve`] gives an error.
impl<T: Scalar> Preconditioner<T> for Factors<T> {
    fn apply(&self, r: &[T], z: &mut [T]) {
        if self.solve(r, z, Transpose::No).is_err() {
            z.fill(T::from(f64::NAN));
        }
    }
}

impl<T: Scalar> fmt::Debug for Factors<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Factors");
        fields
            .field("size", &self.size())
            .field("nnz", &self.nnz())
            .field("plan", &self.plan)
            .finish_non_exhaustive()
    }
}

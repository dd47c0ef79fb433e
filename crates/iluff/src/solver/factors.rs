//! A built preconditioner, for this crate's Krylov methods or anyone else's.

use super::context::{Context, LEAST_VECTORS, Purpose};
use super::planner::Planner;
use super::probe;
use super::strategy::Strategy;
use super::working::Working;
use crate::accuracy::Sight;
use crate::kernels::vector::conjugate;
use crate::krylov::{Krylov, Patience};
use crate::parallel::lock;
use crate::precond::{Budget, CYCLES_OF_WORK, Factorization, Failure, Family, Tally};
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
    sight: Mutex<Option<Sight>>,
}

impl<T: Scalar> Factors<T> {
    /// Factors `a`.
    pub fn new(a: &CsrMatrix<T>, options: &Options) -> Result<Self, Error> {
        (T::compiled().new_factors)(a, options, None)
    }

    /// The same, with a monitor that hears of the setup and can cancel it.
    pub fn with_monitor(
        a: &CsrMatrix<T>,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        (T::compiled().new_factors)(a, options, Some(monitor))
    }

    pub(super) fn choose(
        a: &CsrMatrix<T>,
        options: &Options,
        monitor: Option<Monitor>,
    ) -> Result<Self, Error> {
        Ok(probe::choose(a, &Context::new(a, options, Purpose::Factors)?, monitor)?.0)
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
        (T::compiled().refactor)(self, a, monitor)
    }

    pub(super) fn renew(&mut self, a: &CsrMatrix<T>, monitor: Monitor) -> Result<(), Error> {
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
        (T::compiled().apply)(self, r, z, transpose)
    }

    pub(super) fn apply_checked(
        &self,
        r: &[T],
        z: &mut [T],
        transpose: Transpose,
    ) -> Result<(), Error> {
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

    /// The number of levels: 1 unless the preconditioner is multilevel or multigrid, and 0 without one.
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

    /// The factors of each level as matrices, with W and Z for ILUFF and FAPINV. Multigrid gives
    /// its finest smoother.
    pub fn export(&self) -> Result<Vec<ExportedLevel<T>>, Error> {
        (T::compiled().export)(self)
    }

    pub(super) fn export_levels(&self) -> Result<Vec<ExportedLevel<T>>, Error> {
        self.export_guard().run(|| self.factorization.export(self.size(), &self.plan))
    }

    /// All levels as one L and one U, or FAPINV's W and Z.
    pub fn export_whole(&self) -> Result<ExportedLevel<T>, Error> {
        (T::compiled().export_whole)(self)
    }

    pub(super) fn export_joined(&self) -> Result<ExportedLevel<T>, Error> {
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
        let job = context.job(budget);
        let earlier = earlier.map(|earlier| &earlier.factorization);
        let factorization = context.guard().run(|| {
            Factorization::new(
                working.factored(context),
                &family,
                job,
                &|| working.modes(context),
                earlier,
            )
        })?;
        let mut plan = Plan { subdomains: factorization.subdomains(), ..strategy.plan() };
        if let Some(direct) = factorization.direct() {
            plan.ordering = direct.structure.ordering;
        }
        Ok(Self {
            strategy,
            plan,
            tally: factorization.tally(),
            lease: None,
            factorization,
            context: context.clone(),
            scratch: Mutex::default(),
            sight: Mutex::default(),
        })
    }

    pub(super) fn apply_either(&self, adjoint: bool, r: &[T], z: &mut [T]) {
        let spare = lock(&self.scratch).pop();
        let mut scratch = spare.unwrap_or_else(|| memory::zeros(self.factorization.scratch_len()));
        self.factorization.apply(&self.context.team, adjoint, r, z, &mut scratch);
        lock(&self.scratch).push(scratch);
    }

    /// How to iterate with these factors in `room` bytes, and for how long before what comes next.
    pub(super) fn krylov(&self, room: usize, planner: Option<&Planner>) -> Krylov {
        let (Context { options, size, .. }, method) = (&self.context, self.plan.method);
        let bytes = self.bytes() + self.factorization.scratch_len() * size_of::<T>();
        let vectors = room.saturating_sub(bytes) / (size * size_of::<T>()).max(1);
        let wanted =
            options.effective_restart().min(options.effective_max_iters()).min(*size).max(1);
        let basis = vectors.saturating_sub(LEAST_VECTORS / 2).max(1);
        let has_stronger = planner.filter(|planner| planner.has_stronger());
        // Complete factors need few directions, and are far too inexact without them.
        let halves = self.strategy.complete().is_some() && options.restart.is_none();
        let wanted = if halves { wanted.min(basis / 2).max(1) } else { wanted };
        Krylov {
            method,
            restart: wanted.min(basis),
            keeps_directions: self.strategy.is_heavy() && basis >= 2 * wanted,
            patience: self
                .lease
                .map(Patience::of)
                .or(has_stronger.map(|planner| self.patience(planner))),
            may_restart: basis >= wanted || options.restart.is_none(),
            wants_tail: planner.is_some() && options.effective_xtol().is_finite(),
        }
    }

    /// What is known of how well they see an error, after `learnt` if there is any.
    pub(super) fn sight(&self, a: &CsrMatrix<T>, learnt: Option<Sight>) -> Sight {
        let (Context { survey, team, .. }, mut known) = (&self.context, lock(&self.sight));
        *known = learnt.or(*known);
        *known.get_or_insert_with(|| match &self.factorization {
            _ if survey.has_margin => Sight::Known(1.0),
            Factorization::Direct(_)
                if !self.plan.single_precision && self.replaced_pivots() == 0 =>
            {
                Sight::Known(1.0)
            }
            Factorization::Direct(direct) => {
                direct.understatement(team, a).map_or(Sight::Singular, Sight::Known)
            }
            Factorization::Multigrid(multigrid) if multigrid.sees_regions => {
                if multigrid.lacks_rotations { Sight::UnderLoad } else { Sight::IfQuick }
            }
            _ if survey.safely_dominant && !survey.has_weak_links => Sight::Likely,
            _ => Sight::Unknown,
        })
    }

    pub(super) fn ordering_seconds(&self) -> f64 {
        self.tally.ordering_time.as_secs_f64()
    }

    /// The cost of one iteration, in entries streamed from memory.
    pub(super) fn iteration_cost(&self) -> usize {
        let applies = if self.plan.method == Method::Bicgstab { 2 } else { 1 };
        let factors = match self.strategy.family {
            // Dense blocks have no indices, and a cycle passes twice over most of a level.
            Family::Direct(_) => self.nnz() / 2,
            Family::Multigrid(_) => 2 * self.nnz(),
            _ => self.nnz(),
        };
        (applies * (self.context.nnz + factors + 8 * self.size())).max(1)
    }

    /// The iterations that cost about as much as building these factors again.
    pub(super) fn setup_in_iterations(&self) -> usize {
        (2 * self.tally.work + 20 * self.context.nnz) / self.iteration_cost()
    }

    pub(super) fn iteration_cycles(&self) -> f64 {
        0.5 * CYCLES_OF_WORK * self.iteration_cost() as f64
    }

    /// The iterations that cost about as much as the next strategy's setup and solve.
    fn patience(&self, planner: &Planner) -> Patience {
        // An entry in a setup costs several streamed ones, and the next factors have several times
        // more.
        let setup = 8 * self.tally.work + 60 * self.context.nnz;
        let solve = if self.strategy.is_heavy() { 20 } else { 110 };
        let stronger = solve + setup / self.iteration_cost();
        let price =
            planner.price(&self.context).map(|price| (price / self.iteration_cycles()) as usize);
        // Multigrid's residual may rise for long on a slender body, while the error falls.
        let grace = if self.plan.coarse { 0.5 } else { 0.08 };
        let sure =
            |iterations: usize| Patience { iterations: iterations.max(10), grace, is_sure: true };
        match price {
            _ if self.strategy.complete().is_some() => {
                Patience { grace: 0.05, ..sure((2 * self.setup_in_iterations()).max(12)) }
            }
            Some(guess) if planner.price_is_a_guess() && !self.plan.coarse => {
                sure(guess.min(4 * stronger))
            }
            Some(price) => sure(price),
            None => Patience::of(stronger),
        }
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

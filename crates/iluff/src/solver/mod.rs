//! From options to a solution: the automatic choice, the attempts and the report.

mod candidates;
mod compiled;
mod context;
mod diagnosis;
mod driver;
mod factors;
mod iterate;
mod outlook;
mod plan;
mod planner;
mod probe;
mod report;
mod request;
mod reuse;
mod strategy;
mod task;
mod warnings;
mod working;

pub(crate) use compiled::Compiled;
pub use factors::Factors;
pub use iterate::iterate;
pub use outlook::{forecast, plans};
pub use plan::Plan;
pub use report::{Attempt, Report, Solution, SolveError};
pub use request::{Request, Transpose};

use crate::accuracy::Projection;
use crate::analysis::Renumbering;
use crate::kernels::vector;
use crate::krylov::Workspace;

use crate::{CsrMatrix, Error, Monitor, NullSpace, Options, Ordering, Preset, Scalar};
use context::{Context, Purpose};
use driver::{Age, Driver};

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};
use task::{Problem, Task};
use working::Working;

/// Solves `A x = b`. `Ok` means that the true residual and the estimated error pass, or that the report
/// warns of what rounding allowed.
///
/// ```
/// use iluff::{CsrMatrix, Options, SolveError};
///
/// let ones = [(0, 0, 1.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0)];
/// let singular = CsrMatrix::from_triplets(2, 2, ones)?;
/// match iluff::solve(&singular, &[1.0, 0.0], &Options::default()) {
///     Err(SolveError::NotConverged(best)) => assert!(best.report.relative_residual <= 1.0),
///     other => panic!("there is no solution, but got {other:?}"),
/// }
/// # Ok::<(), iluff::Error>(())
/// ```
pub fn solve<T: Scalar>(
    a: &CsrMatrix<T>,
    b: &[T],
    options: &Options,
) -> Result<Solution<T>, SolveError<T>> {
    Solver::new(a.view(), options)?.solve(b)
}

/// The directions in which any x is right, and those in which no product with `a` has a part.
fn null_spaces<T: Scalar>(
    working: &Working<T>,
    Context { options, survey, team, size, .. }: &Context,
    a: &CsrMatrix<T>,
    transpose: Transpose,
) -> Result<[Projection<T>; 2], Error> {
    let Some(null_space) = &options.null_space else {
        let floats = survey.floats
            && options.preset == Preset::Auto
            && (transpose == Transpose::No || survey.is_hermitian());
        let constant = floats.then(|| Projection::columns(&NullSpace::Constant, *size));
        return Ok([Projection::new(team, constant.into_iter().flatten()), Projection::NONE]);
    };
    let columns = Projection::columns(null_space, *size);
    let inward = |column: &Vec<T>| working.inward(team, column, false).into_owned();
    Projection::of_sides(team, a, &columns.iter().map(inward).collect::<Vec<_>>())
}

/// Keeps its factors and workspace for further right-hand sides and for new values. It factors when
/// a solve first needs it.
///
/// ```
/// use iluff::{CsrMatrix, Options, Solver};
///
/// let matrix = |d: f64| CsrMatrix::from_triplets(2, 2, [(0, 0, d), (0, 1, 1.0), (1, 1, d)]);
/// let mut solver = Solver::new(matrix(2.0)?, &Options::default())?;
/// let first = solver.solve(&[3.0, 2.0])?;
/// solver.refactor(matrix(4.0)?)?;
/// let second = solver.solve(&[5.0, 4.0])?;
/// assert!((first.x[0] - second.x[0]).abs() < 1e-7);
/// # Ok::<(), iluff::SolveError>(())
/// ```
pub struct Solver<'a, T: Scalar = f64> {
    working: Working<'a, T>,
    context: Context,
    driver: Driver<T>,
    workspace: Workspace<T>,
    /// Setup that no report has counted yet.
    unreported: Duration,
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// Takes a matrix, or borrows one through [`CsrMatrix::view`].
    pub fn new(a: CsrMatrix<'a, T>, options: &Options) -> Result<Self, Error> {
        (T::compiled().new_solver)(a, options)
    }

    fn prepare(a: CsrMatrix<'a, T>, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let context = Context::new(&a, options, Purpose::Solve)?;
        Ok(Self {
            driver: Driver::new(&a, &context),
            working: Working::new(a),
            workspace: Workspace::new(context.size),
            context,
            unreported: start.elapsed(),
        })
    }

    /// The matrix.
    pub fn matrix(&self) -> &CsrMatrix<'a, T> {
        &self.working.given
    }

    /// Solves `A x = b`, starting from zero.
    pub fn solve(&mut self, b: &[T]) -> Result<Solution<T>, SolveError<T>> {
        self.solve_with(b, Request::default())
    }

    /// Solves with a starting guess, a transpose or a monitor.
    pub fn solve_with(
        &mut self,
        b: &[T],
        request: Request<T>,
    ) -> Result<Solution<T>, SolveError<T>> {
        (T::compiled().solve)(self, b, request)
    }

    fn solve_under_guard(
        &mut self,
        b: &[T],
        request: Request<T>,
    ) -> Result<Solution<T>, SolveError<T>> {
        let start = Instant::now();
        let b_norm = request.check(&self.context.team, self.context.size, b)?;
        self.renumber_if_due();
        let Self { working, context, driver, workspace, unreported } = self;
        let adjoint = request.transpose != Transpose::No;
        let a = if adjoint { working.adjoint() } else { working.matrix() };
        let preparation = start.elapsed();

        let (team, options, conjugated) =
            (&*context.team, &context.options, request.transpose.conjugates::<T>());
        let mut b = working.inward(team, b, conjugated);
        let mut x0 = request.x0.map(|x0| working.inward(team, x0, conjugated));
        let [free, unreachable] = null_spaces(working, context, a, request.transpose)?;
        let removed =
            if unreachable.is_empty() { 0.0 } else { unreachable.remove(team, b.to_mut()) };
        if let Some(x0) = x0.as_mut().filter(|_| options.null_space.is_some()) {
            free.remove(team, x0.to_mut());
        }
        let left = if removed > 0.0 { vector::norm(team, &b) } else { b_norm };
        let problem = Problem { a, adjoint, b: &b, b_norm: left, x0: x0.as_deref(), free: &free };
        let mut task = Task::new(context, working, problem, workspace, request.monitor);
        let mut attempts = match task.is_solved() {
            true => Vec::new(),
            false => driver.drive(working, context, &mut task, request.monitor)?,
        };
        let Solution { x, mut report } = task.conclude(&attempts);
        let x = working.outward(team, x, conjugated);
        if removed > f64::EPSILON * b_norm {
            report.relative_residual = (report.relative_residual * left).hypot(removed) / b_norm;
            report.warnings.push(warnings::removed(removed / b_norm));
        }
        if let Some(factors) = driver.factors.as_ref().filter(|_| !attempts.is_empty()) {
            (report.density, report.factor_bytes) = (factors.density(), factors.bytes());
            report.replaced_pivots = factors.replaced_pivots();
        }
        let setup = preparation.as_secs_f64()
            + attempts.iter().map(|attempt| attempt.setup_seconds).sum::<f64>();
        report.solve_seconds = (start.elapsed().as_secs_f64() - setup).max(0.0);
        report.setup_seconds = setup + std::mem::take(unreported).as_secs_f64();
        // Factors that only confirmed the starting guess are no attempt at a solution.
        attempts.retain(|_| !report.converged || report.iterations > 0);
        report.attempts = attempts;
        Solution { x, report }.into_result()
    }

    /// Takes new values on about the same pattern. The next solve factors them, with the earlier
    /// matching, order and levels while those serve. An error leaves the solver as it was.
    pub fn refactor(&mut self, a: CsrMatrix<'a, T>) -> Result<(), Error> {
        (T::compiled().take_values)(self, a)
    }

    fn take_values(&mut self, a: CsrMatrix<'a, T>) -> Result<(), Error> {
        let start = Instant::now();
        let alike;
        (self.context, alike) = self.context.renewed(&a)?;
        if alike && self.driver.planner.is_open() {
            if self.working.replace(&self.context, a).is_err() {
                self.driver.factors = None;
            }
            self.driver.age = Age::Outdated;
            self.driver.end_lease();
        } else {
            self.driver = Driver::new(&a, &self.context);
            self.working = Working::new(a);
        }
        self.unreported += start.elapsed();
        Ok(())
    }

    /// Like [`refactor`](Self::refactor), but the old factors go on serving for as long as their
    /// extra iterations cost less than new ones would. This suits time steps and Newton's method.
    pub fn update(&mut self, a: CsrMatrix<'a, T>) -> Result<(), Error> {
        self.refactor(a)?;
        self.driver.keep_factors_if_they_pay(&self.context);
        Ok(())
    }

    /// The factors in use. If there are none yet, they are chosen as by [`Factors::new`].
    pub fn factors(&mut self) -> Result<&Factors<T>, Error> {
        self.factors_with_monitor(&|_| ControlFlow::Continue(()))
    }

    /// The same, with a monitor that hears of the setup and can cancel it.
    pub fn factors_with_monitor(&mut self, monitor: Monitor) -> Result<&Factors<T>, Error> {
        (T::compiled().ready_factors)(self, monitor)
    }

    fn ready_factors(&mut self, monitor: Monitor) -> Result<&Factors<T>, Error> {
        let (Self { working, context, driver, .. }, monitor) = (self, Some(monitor));
        if working.is_renumbered() || context.survey.hidden_symmetry.is_some() {
            working.set_numbering(&context.team, None);
            driver.factors = None;
        }
        context.turn_to_factors();
        let current = match driver.factors.take() {
            Some(earlier) if driver.age == Age::Outdated => {
                driver.age = Age::Inherited;
                probe::again(&working.given, context, &earlier, monitor)?
            }
            factors => factors,
        };
        let factors = match current {
            Some(factors) => factors,
            None => {
                let factors;
                (factors, *driver) = probe::choose(&working.given, context, monitor)?;
                factors
            }
        };
        Ok(driver.factors.insert(factors))
    }

    /// A poor numbering slows the products as much as it spoils the factors.
    fn renumber_if_due(&mut self) {
        let Self { working, context, driver, .. } = self;
        let plan = driver.planner.current().map(|candidate| candidate.strategy.plan());
        let Some(plan) = plan.filter(|plan| plan.ordering == Ordering::Rcm && !plan.matching)
        else {
            return;
        };
        let wanted = context.options.ordering.is_none();
        let fits = working.given.bytes() <= context.memory_limit / 8;
        if wanted && fits && driver.factors.is_none() && !working.is_renumbered() {
            working.set_numbering(
                &context.team,
                Some(Renumbering::banded(&working.given, plan.subdomains)),
            );
        }
    }
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Solver");
        fields
            .field("options", &self.context.options)
            .field("factors", &self.driver.factors)
            .finish_non_exhaustive()
    }
}

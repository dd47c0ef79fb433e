//! A Krylov method on its own.

use super::compiled::Precondition;
use super::diagnosis;
use crate::accuracy::{Goal, Run};
use crate::krylov::{Krylov, Product, System, Workspace};
use crate::memory::Guard;
use crate::parallel::Team;
use crate::{
    Error, Method, Operator, Options, Preconditioner, Request, Scalar, Solution, SolveError, Stop,
    Transpose,
};
use std::time::Instant;

/// Solves `A x = b` with any operator and any preconditioner, on the calling thread.
///
/// Of the options, `method` (GMRES by default), `restart`, `rtol`, `atol`, `relative_to` and
/// `max_iters` count. Only the residual is tested. The report has no attempts and no figures of factors.
///
/// ```
/// use iluff::{Identity, Method, Operator, Options, Request};
///
/// /// The second difference, never stored.
/// struct Laplacian(usize);
///
/// impl Operator for Laplacian {
///     fn size(&self) -> usize {
///         self.0
///     }
///     fn apply(&self, x: &[f64], y: &mut [f64]) {
///         let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
///         for (i, y) in y.iter_mut().enumerate() {
///             *y = 2.0 * x[i] - at(i.wrapping_sub(1)) - at(i + 1);
///         }
///     }
/// }
///
/// let mut options = Options::default();
/// options.method = Some(Method::Cg);
/// let (a, b) = (Laplacian(9), [1.0; 9]);
/// let solution = iluff::iterate(&a, &Identity, &b, &options, Request::default())?;
/// assert!((solution.x[4] - 12.5).abs() < 1e-6);
/// # Ok::<(), iluff::SolveError>(())
/// ```
pub fn iterate<T: Scalar>(
    a: &impl Operator<T>,
    m: &impl Preconditioner<T>,
    b: &[T],
    options: &Options,
    request: Request<T>,
) -> Result<Solution<T>, SolveError<T>> {
    (T::compiled().iterate)(a, &|r, z| m.apply(r, z), b, options, request)
}

pub(super) fn run<T: Scalar>(
    a: &dyn Operator<T>,
    precondition: Precondition<T>,
    b: &[T],
    options: &Options,
    request: Request<T>,
) -> Result<Solution<T>, SolveError<T>> {
    Guard::new(size_of_val(b), 1).run(|| run_under_guard(a, precondition, b, options, request))
}

fn run_under_guard<T: Scalar>(
    a: &dyn Operator<T>,
    precondition: Precondition<T>,
    b: &[T],
    options: &Options,
    request: Request<T>,
) -> Result<Solution<T>, SolveError<T>> {
    let (start, team, rtol) = (Instant::now(), &Team::ALONE, options.effective_rtol());
    options.validate()?;
    if request.transpose != Transpose::No {
        return Err(Error::bad_option(
            "transpose",
            "an operator has none; pass the transposed operator",
        )
        .into());
    }
    let b_norm = request.check(team, a.size(), b)?;
    let system = System { team, a: Product::Opaque(a), precondition, fixed: &[] };
    let mut run = Run::new((b, b_norm), rtol, options.effective_max_iters(), request.monitor);
    run.go_on_from(team, system.a, request.x0.map(<[T]>::to_vec));
    run.rtol = Goal::new(options, b_norm, run.residual()).residual;
    let method = options.method.unwrap_or(Method::Gmres);
    let krylov = Krylov {
        method,
        restart: options.effective_restart(),
        may_restart: true,
        keeps_directions: false,
        patience: None,
        wants_tail: false,
    };
    let stop = match run.converged() {
        true => Stop::Converged,
        false => run.attempt(&system, &mut Workspace::new(b.len()), krylov),
    };
    let failure = (!run.converged())
        .then(|| format!("{}; {}", diagnosis::shortfall(&run), diagnosis::cause(stop)));
    let mut solution = Solution::of(run, stop, failure);
    solution.report.solve_seconds = start.elapsed().as_secs_f64();
    solution.into_result()
}

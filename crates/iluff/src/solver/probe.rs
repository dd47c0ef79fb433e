//! The choice of factors without a right-hand side: each plan is tried on a made-up one.

use super::Factors;
use super::context::{Context, LEAST_VECTORS};
use super::driver::{Driver, Standing, Trial};
use super::planner::{Planner, enough_memory};
use super::strategy::Strategy;
use super::working::Working;
use crate::accuracy::Run;
use crate::kernels::vector::{noise, norm};
use crate::krylov::{Product, System, Workspace};
use crate::parallel::cancels;
use crate::precond::Failure;
use crate::{Attempt, CsrMatrix, Error, Monitor, Progress, Scalar, Stop, memory};
use std::ops::ControlFlow;

const RTOL: f64 = 1e-10;
/// A probe may always stream so many entries, which takes some hundredths of a second.
const FREE_COST: usize = 30_000_000;
/// The iterations within which threshold factors, and the others, must promise to reach `RTOL`.
/// Other people's GMRES may restart after 20 or 30.
const THRESHOLD_ITERATIONS: usize = 60;
const HEAVY_ITERATIONS: usize = 20;

/// The first factors that pass, or else the best, with the driver that found them.
pub(super) fn choose<T: Scalar>(
    a: &CsrMatrix<T>,
    context: &Context,
    monitor: Option<Monitor>,
) -> Result<(Factors<T>, Driver<T>), Error> {
    let mut driver = Driver::new(a, context);
    let mut probe = Probe { a, monitor, needed: 0.0 };
    let working = Working::new(a.view());
    let attempts = context.guard().run(|| driver.drive(&working, context, &mut probe, monitor))?;
    match (attempts.last().map(|attempt| attempt.stop), driver.factors.take()) {
        (Some(Stop::Cancelled), _) => Err(Error::Cancelled),
        (_, Some(factors)) => Ok((factors, driver)),
        (Some(Stop::WorkLimit), _) => Err(Error::WorkLimit),
        (Some(Stop::MemoryLimit), _) => {
            let enough = super::candidates::may_be_direct(context)
                .then(|| enough_memory(&working, context, true))
                .flatten();
            Err(Error::MemoryLimit { what: "the factors", limit: context.memory_limit, enough })
        }
        _ => Err(Error::Overflow),
    }
}

struct Probe<'p, T: Scalar> {
    a: &'p CsrMatrix<'p, T>,
    monitor: Option<Monitor<'p>>,
    /// The iterations that the last factors would take.
    needed: f64,
}

impl<T: Scalar> Trial<T> for Probe<'_, T> {
    fn bytes(&self, planner: &Planner) -> usize {
        usize::from(planner.has_stronger()) * LEAST_VECTORS * self.a.rows() * size_of::<T>()
    }

    fn run(&mut self, factors: &Factors<T>, planner: &Planner) -> Stop {
        // Singular factors pass a probe from the range of A, but blow up the rounding in any other.
        let is_open = factors.context.options.precond.is_none();
        if is_open && factors.strategy.complete().is_some() && factors.replaced_pivots() > 0 {
            self.needed = f64::INFINITY;
            return Stop::Breakdown;
        }
        if !planner.has_stronger() && !planner.has_fallback() {
            return Stop::Converged;
        }
        let stop;
        (stop, self.needed) = iterations_needed(self.a, factors, usize::MAX, self.monitor);
        let last_and_best = !planner.has_stronger()
            && planner.beats_fallback(self.needed * factors.iteration_cycles());
        match stop {
            Stop::Cancelled => stop,
            _ if self.needed <= allowed(&factors.strategy) as f64 || last_and_best => {
                Stop::Converged
            }
            Stop::NotPositiveDefinite => stop,
            _ => Stop::TooSlow,
        }
    }

    fn standing(&self) -> Standing {
        Standing { iterations: 0, matvecs: 0, residual: 1.0, remaining: self.needed }
    }

    fn go_on_after(&mut self, _: &Attempt) -> bool {
        true
    }
}

/// Factors of new values in the layout of `earlier`, if they serve.
pub(super) fn again<T: Scalar>(
    a: &CsrMatrix<T>,
    context: &Context,
    earlier: &Factors<T>,
    monitor: Option<Monitor>,
) -> Result<Option<Factors<T>>, Error> {
    /// The reused pivots were checked one by one, so a glance is enough.
    const GLANCE: usize = 3;
    let working = Working::new(a.view());
    let build = |budget| Factors::build(&working, context, earlier.strategy, budget, Some(earlier));
    let factors = match context.budget(earlier.bytes(), monitor).and_then(build) {
        Ok(factors) if factors.plan().matching && factors.strategy.complete().is_none() => factors,
        Err(Failure::Error(Error::Cancelled)) => return Err(Error::Cancelled),
        other => return Ok(other.ok()),
    };
    context.guard().run(|| match iterations_needed(a, &factors, GLANCE, monitor) {
        (Stop::Cancelled, _) => Err(Error::Cancelled),
        (_, needed) => Ok((needed <= 4.0 * allowed(&earlier.strategy) as f64).then_some(factors)),
    })
}

fn allowed(strategy: &Strategy) -> usize {
    if strategy.is_threshold() { THRESHOLD_ITERATIONS } else { HEAVY_ITERATIONS }
}

/// Iterates at most `limit` times, and tells from the rate how many iterations the whole solve
/// takes.
fn iterations_needed<T: Scalar>(
    a: &CsrMatrix<T>,
    factors: &Factors<T>,
    limit: usize,
    monitor: Option<Monitor>,
) -> (Stop, f64) {
    let Context { team, size, memory_limit, survey, .. } = &factors.context;
    // On a large matrix, threshold factors cost only a few iterations, and their probe should cost
    // less.
    let (allowed, affordable) = (allowed(&factors.strategy), FREE_COST / factors.iteration_cost());
    let least = if factors.strategy.is_heavy() { HEAVY_ITERATIONS / 2 } else { 3 };
    if affordable < 2 * least && factors.strategy.is_threshold() && survey.safely_dominant {
        return (Stop::Converged, 0.0);
    }
    let (x, mut b) = (
        memory::collected((0..*size).map(|i| T::from(0.5 + noise(i as u64)))),
        memory::zeros(*size),
    );
    let system = System {
        team,
        a: Product::Sparse(a, survey.norm),
        precondition: &|r, z| factors.apply_either(false, r, z),
        fixed: &[],
    };
    system.a.multiply(team, &x, &mut b);
    let b_norm = norm(team, &b);
    if !b_norm.is_normal() {
        return (Stop::Converged, 0.0);
    }

    let max_iters = affordable.clamp(least, allowed).min(limit);
    let listener = |_| match cancels(monitor, Progress::Setup { level: 0, fraction: 1.0 }) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let mut run = Run::new((&b, b_norm), RTOL, max_iters, Some(&listener));
    let stop =
        run.attempt(&system, &mut Workspace::new(*size), factors.krylov(*memory_limit, None));
    let remaining = match stop {
        Stop::Converged => 0.0,
        Stop::MaxIterations => run.remaining(),
        _ => run.remaining() + allowed as f64,
    };
    (stop, run.iterations() as f64 + remaining)
}

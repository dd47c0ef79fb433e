//! The caller's system, as the trial of each strategy in turn.

use super::context::Context;
use super::driver::{Standing, Trial};
use super::planner::{Planner, enough_memory};
use super::working::Working;
use super::{Factors, diagnosis, warnings};
use crate::accuracy::{Goal, Judge, Projection, Run, Sight};
use crate::kernels::exact::rounding_level;
use crate::krylov::{Product, System, Workspace};
use crate::{Attempt, CsrMatrix, Method, Monitor, Scalar, Solution, Stop, memory};

/// Solutions that differ by this share count as the same, and such a residual as small.
const CLOSE: f64 = 1e-3;
/// An error below this is not worth stronger factors, unless the caller named a smaller one.
const GOOD_ENOUGH: f64 = 1e-6;
/// Up to so many nonzeros, any doubt is worth stronger factors.
const SMALL: usize = 500_000;

/// A system in the working numbering, without its null space.
#[derive(Clone, Copy)]
pub(super) struct Problem<'p, T: Scalar> {
    /// The matrix, and whether it is the conjugate transpose of the factored one.
    pub a: &'p CsrMatrix<'p, T>,
    pub adjoint: bool,
    pub b: &'p [T],
    pub b_norm: f64,
    pub x0: Option<&'p [T]>,
    /// Directions in which any x is right.
    pub free: &'p Projection<T>,
}

pub(super) struct Task<'t, T: Scalar> {
    context: &'t Context,
    working: &'t Working<'t, T>,
    problem: Problem<'t, T>,
    workspace: &'t mut Workspace<T>,
    run: Run<'t, T>,
    judge: Judge<'t, T>,
    /// Whether no x can do, once that has been asked.
    unsolvable: Option<bool>,
    huge: Option<HugeIterate<T>>,
}

impl<'t, T: Scalar> Task<'t, T> {
    pub fn new(
        context: &'t Context,
        working: &'t Working<'t, T>,
        problem: Problem<'t, T>,
        workspace: &'t mut Workspace<T>,
        monitor: Option<Monitor<'t>>,
    ) -> Self {
        let (Problem { a, b, b_norm, x0, free, .. }, options) = (&problem, &context.options);
        let mut run = Run::new(
            (*b, *b_norm),
            options.effective_rtol(),
            options.effective_max_iters(),
            monitor,
        );
        run.go_on_from(
            &context.team,
            Product::Sparse(a, context.survey.norm),
            x0.map(memory::copied),
        );
        let goal = Goal::new(options, *b_norm, run.residual());
        run.rtol = goal.residual;
        let judge = Judge { a, goal, x0: *x0, free, best: None };
        Self { context, working, problem, workspace, run, judge, unsolvable: None, huge: None }
    }

    /// Whether the starting guess needs no factors to be judged.
    pub fn is_solved(&self) -> bool {
        let is_enough = self.judge.goal.error >= 1.0 || self.run.residual() == 0.0;
        self.run.converged() && is_enough
    }

    /// The best iterate of all, in the working numbering, with all that can be said of it.
    pub fn conclude(mut self, attempts: &[Attempt]) -> Solution<T> {
        let (context, goal) = (self.context, self.judge.goal);
        let stop = attempts.last().map_or(Stop::Converged, |attempt| attempt.stop);
        let (mut verdict, kept) = self.judge.best.take().unzip();
        verdict.take_if(|verdict| !verdict.holds() || stop == Stop::Cancelled);
        let huge = self.huge.take().filter(|huge| huge.residual < self.run.residual());
        match (verdict, kept.flatten(), huge) {
            (Some(_), Some(x), _) | (None, _, Some(HugeIterate { x, .. })) => {
                _ = self.go_on_from(Some(x))
            }
            _ => {}
        }
        let (run, options) = (&self.run, &context.options);
        let at_floor = verdict.is_some_and(|verdict| verdict.at_floor);
        let passes =
            (run.converged() || at_floor && !goal.strict_residual) && stop != Stop::Cancelled;
        let is_unchecked = verdict.is_none() && !self.is_solved();
        let doubt = verdict
            .map_or(is_unchecked.then(|| warnings::UNCHECKED.to_owned()), |verdict| {
                warnings::inexact(&verdict, &goal)
            });
        let failure = match &doubt {
            _ if !passes => Some(format!(
                "{}; {}",
                diagnosis::shortfall(run),
                self.advice(attempts, stop, at_floor)
            )),
            Some(doubt) if goal.strict_error => Some(doubt.clone()),
            _ => None,
        };
        let is_unchanged = run.iterations() == 0 && run.x().is_some() && run.residual() > 0.0;
        let notes = [
            at_floor.then(|| warnings::floor(run.residual(), &goal)),
            doubt,
            (is_unchanged && !goal.of_change).then(|| warnings::UNCHANGED.to_owned()),
            (options.null_space.is_none() && !self.problem.free.is_empty())
                .then(|| warnings::FLOATS.to_owned()),
        ];
        let exact = (run.residual() == 0.0).then_some(0.0);
        let estimate = verdict.map(|verdict| verdict.estimate).or(exact);
        let mut solution = Solution::of(self.run, stop, failure);
        solution.report.error_estimate = estimate.filter(|_| options.effective_xtol().is_finite());
        if solution.report.converged {
            solution.report.warnings.extend(notes.into_iter().flatten());
        }
        solution
    }

    fn advice(&self, attempts: &[Attempt], stop: Stop, at_floor: bool) -> String {
        let (context, residual) = (self.context, self.run.residual());
        let single_failed = attempts.iter().any(|attempt| {
            attempt.plan.precond == crate::Precond::Direct && attempt.stop != Stop::MemoryLimit
        });
        let failed = diagnosis::Failed {
            a: &self.working.given,
            options: &context.options,
            memory_limit: context.memory_limit,
            enough_memory: &|| {
                super::candidates::may_be_direct(context)
                    .then(|| enough_memory(self.working, context, !single_failed))?
            },
            attempts,
            stop,
            unsolvable: self.unsolvable == Some(true),
            at_rounding_level: at_floor
                || residual < CLOSE && residual * self.problem.b_norm <= self.rounding_level(),
        };
        failed.advice()
    }

    fn product(&self) -> Product<'t, T> {
        Product::Sparse(self.problem.a, self.context.survey.norm)
    }

    fn go_on_from(&mut self, x: Option<Vec<T>>) -> Option<Vec<T>> {
        self.run.go_on_from(&self.context.team, self.product(), x)
    }

    fn rounding_level(&self) -> f64 {
        self.run.x().map_or(0.0, |x| rounding_level(&self.context.team, self.problem.a, x))
    }
}

impl<T: Scalar> Trial<T> for Task<'_, T> {
    fn bytes(&self, _: &Planner) -> usize {
        self.context.vector_bytes::<T>()
    }

    fn run(&mut self, factors: &Factors<T>, planner: &Planner) -> Stop {
        let (Self { context, working, .. }, Problem { adjoint, free, .. }) =
            (&*self, &self.problem);
        let (team, fixed, adjoint, free) =
            (&*context.team, working.fixed(context), *adjoint, *free);
        let mut krylov =
            factors.krylov(context.memory_limit.saturating_sub(working.bytes()), Some(planner));
        // In the transpose, fixed unknowns cannot be solved for first.
        if adjoint && !fixed.is_empty() && krylov.method == Method::Cg {
            krylov.method = Method::Bicgstab;
        }
        let precondition = &|r: &[T], z: &mut [T]| {
            factors.apply_either(adjoint, r, z);
            free.remove(team, z);
        };
        let system = System {
            team,
            a: self.product(),
            precondition,
            fixed: if adjoint { &[] } else { fixed },
        };
        let factored = working.factored(context);
        // No probe has a solution where the matrix is known to be singular.
        let sight = &mut |learnt| {
            if free.is_empty() { factors.sight(factored, learnt) } else { Sight::Known(1.0) }
        };
        self.judge.attempt(&mut self.run, &system, self.workspace, krylov, sight)
    }

    fn standing(&self) -> Standing {
        Standing {
            iterations: self.run.iterations(),
            matvecs: self.run.matvecs(),
            residual: self.run.residual(),
            remaining: self.run.remaining(),
        }
    }

    fn go_on_after(&mut self, &Attempt { density, .. }: &Attempt) -> bool {
        let (Problem { a, b, b_norm, x0, .. }, goal) = (self.problem, self.judge.goal);
        self.workspace.release();
        if let Some((verdict, _)) = self.judge.best.as_ref().filter(|best| best.0.holds()) {
            let wanted = if goal.strict_error { goal.error } else { goal.error.max(GOOD_ENOUGH) };
            let is_poor = verdict.worst > wanted && !verdict.is_singular;
            let is_doubtful = verdict.strictest > wanted && self.context.nnz <= SMALL;
            return (is_poor || is_doubtful) && !(verdict.at_floor && goal.strict_residual);
        }
        let (target, residual) = (goal.residual * b_norm, self.run.residual());
        let unsolvable =
            *self.unsolvable.get_or_insert_with(|| diagnosis::is_unsolvable(a, b, target));
        let rounding = self.rounding_level();
        let earlier = self.run.x().zip(self.huge.as_ref());
        let confirmed = residual * b_norm <= rounding
            && earlier.is_some_and(|(x, huge)| huge.confirms(x, density));
        if unsolvable || confirmed {
            return false;
        }
        if rounding > target {
            let latest = self.go_on_from(x0.map(memory::copied)).map(|x| HugeIterate {
                x,
                residual,
                density,
            });
            let candidates = latest.into_iter().chain(self.huge.take());
            self.huge = candidates.min_by(|a, b| a.residual.total_cmp(&b.residual));
        }
        true
    }
}

/// An iterate so large that rounding errors hide the target. It is no place to go on from, but it
/// may stay the best.
struct HugeIterate<T> {
    x: Vec<T>,
    residual: f64,
    /// Of the factors that led to it.
    density: f64,
}

impl<T: Scalar> HugeIterate<T> {
    /// Whether other factors have led to the same solution, so that there is no better one to find.
    fn confirms(&self, x: &[T], density: f64) -> bool {
        let largest = x.iter().fold(0.0, |largest, x| x.abs().max(largest));
        let close = |(&x, &y): (&T, &T)| (x - y).abs() <= CLOSE * largest;
        density != self.density && density > 0.0 && x.iter().zip(&self.x).all(close)
    }
}

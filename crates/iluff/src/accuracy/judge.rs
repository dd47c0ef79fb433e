//! Estimates the error of an x whose residual passes, and goes on until that is small too.
//!
//! Two things tell the error. The preconditioner, applied to the residual, gives what is near. The
//! last steps of the Krylov method were the error of an earlier iterate, and give what is smooth.

use super::blind_spots::{Sight, probe};
use super::goal::Goal;
use super::null_space::Projection;
use super::run::Run;
use super::sizes::{Errors, Sizes, share};
use crate::kernels::vector::{largest_of, largest_of_each};
use crate::krylov::{Krylov, System, Tail, Workspace};
use crate::{CsrMatrix, Scalar, Stop};

/// At the rounding floor, an x with a larger error is no solution.
const DETERMINED: f64 = 1e-3;
/// A round of refinement must leave less than this share of the estimate.
const PROGRESS: f64 = 0.3;
const MOST_ROUNDS: usize = 8;
/// With a smaller error, another round does not change the sizes in x.
const SETTLED: f64 = 1e-2;
/// An estimate is this many times what was seen.
const CAUTION: f64 = 2.0;
/// The first cycle aims at this share of the goal, since it must tell the error well ahead.
const FORESIGHT: f64 = 0.3;
/// A region counts as reached if the error seen in it is below this share of its local size.
const REACHED: f64 = 1e-3;

/// An unknown in no field is held to its own size, which asks much more than its field's would.
const LONERS_SLACK: f64 = 5.0;

/// What is known of an x.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    /// The largest error over the largest entry.
    pub estimate: f64,
    /// The same in the worst field, or against the change from the starting guess.
    pub worst: f64,
    /// The same with the unknowns that are in no field.
    pub strictest: f64,
    /// Whether its residual misses the goal, and is as small as rounding allows.
    pub at_floor: bool,
    pub is_singular: bool,
}

impl Verdict {
    /// Whether x solves the system, as well as doubles can tell.
    pub fn holds(&self) -> bool {
        !self.at_floor || self.estimate <= DETERMINED
    }

    fn is_better_than(&self, other: &Self, goal: &Goal) -> bool {
        let rank = |verdict: &Self| {
            let misses = !verdict.holds() || verdict.at_floor && goal.strict_residual;
            (misses, verdict.worst.max(goal.error), verdict.strictest)
        };
        rank(self) <= rank(other)
    }
}

pub(crate) struct Judge<'j, T: Scalar> {
    pub a: &'j CsrMatrix<'j, T>,
    pub goal: Goal,
    pub x0: Option<&'j [T]>,
    /// Directions in which any x is right.
    pub free: &'j Projection<T>,
    /// The best x so far, which is the run's own if it is absent here.
    pub best: Option<(Verdict, Option<Vec<T>>)>,
}

/// A verdict, and what it takes to go on from there.
struct Assessment<T> {
    verdict: Verdict,
    residual: Vec<T>,
    sizes: Option<Sizes>,
}

impl<T: Scalar> Judge<'_, T> {
    /// Iterates with one preconditioner, whose `sight` it learns more of, until x is good enough.
    pub fn attempt(
        &mut self,
        run: &mut Run<T>,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
        sight: &mut dyn FnMut(Option<Sight>) -> Sight,
    ) -> Stop {
        let (mut before, mut stop, mut settled) = (f64::INFINITY, Stop::Converged, None);
        run.error_aim = FORESIGHT * self.goal.error / CAUTION;
        for round in 1.. {
            if !run.converged() && (round == 1 || !run.is_at_floor(system)) {
                stop = run.attempt(system, workspace, krylov);
            }
            let is_over = matches!(stop, Stop::Cancelled | Stop::MemoryLimit);
            if run.converged() && self.goal.error.is_infinite() {
                return Stop::Converged;
            } else if is_over || !run.converged() && !run.is_at_floor(system) {
                return if stop == Stop::Converged { Stop::Stagnated } else { stop };
            }
            let assessment =
                match self.assess(run, system, workspace, krylov, (sight, settled.take())) {
                    Ok(assessment) => assessment,
                    Err(stop) => return stop,
                };
            let Assessment { verdict, mut residual, sizes } = assessment;
            let out_of_reach = verdict.at_floor && self.goal.strict_residual;
            let is_done = verdict.holds() && (verdict.strictest <= self.goal.error || out_of_reach);
            if is_done && !out_of_reach
                || self.best.as_ref().is_none_or(|best| verdict.is_better_than(&best.0, &self.goal))
            {
                self.best = Some((
                    verdict,
                    run.x().filter(|_| !is_done || out_of_reach).map(crate::memory::copied),
                ));
            }
            let is_stuck = verdict.strictest > PROGRESS * before || verdict.strictest.is_infinite();
            let can_iterate = stop == Stop::Converged || round == 1 && stop != Stop::MaxIterations;
            let goes_on = can_iterate && !is_done && !is_stuck && round < MOST_ROUNDS;
            let Some(sizes) = sizes.filter(|_| goes_on) else {
                workspace.give_back([residual]);
                return match stop {
                    _ if is_done && !out_of_reach => Stop::Converged,
                    Stop::MaxIterations => stop,
                    Stop::TooSlow if !verdict.at_floor => stop,
                    _ if out_of_reach || !verdict.holds() => Stop::Stagnated,
                    _ => Stop::Inexact,
                };
            };
            before = verdict.strictest;
            let wanted = self.goal.error.min(DETERMINED);
            let reduction = (0.2 * wanted / verdict.strictest).clamp(1e-9, 0.2);
            let weights = sizes.row_weights(system.team, self.a);
            settled = (verdict.strictest < SETTLED).then_some(sizes);
            stop = run.refine(system, workspace, krylov, (&mut residual, &weights), reduction);
            workspace.give_back([residual]);
        }
        stop
    }

    fn assess(
        &self,
        run: &mut Run<T>,
        system: &System<T>,
        workspace: &mut Workspace<T>,
        krylov: Krylov,
        (sight, mut sizes): (&mut dyn FnMut(Option<Sight>) -> Sight, Option<Sizes>),
    ) -> Result<Assessment<T>, Stop> {
        let (team, n) = (system.team, self.a.rows());
        let (mut residual, mut near) = (workspace.take(), workspace.take());
        run.exact_residual(system, &mut residual);
        (system.precondition)(&residual, &mut near);
        self.free.remove(team, &mut near);
        let mut tail = run.take_tail();
        tail.iter_mut().for_each(|tail| _ = self.free.remove(team, &mut tail.steps));
        let mut known = sight(None);
        if known == Sight::Likely && tail.is_none() && run.residual() > 0.0
            || known == Sight::UnderLoad && !run.is_under_load(system)
            || known == Sight::IfQuick && !run.was_quick()
        {
            known = Sight::Unknown;
        }

        let find_sizes = |run: &Run<T>| {
            let size = |i: usize| self.size_at(run, i).max(near[i].abs());
            Sizes::new(team, self.a, &team.tabulate(n, size))
        };
        if known == Sight::Likely
            && largest_of(team, n, |i| share(near[i].abs(), self.size_at(run, i))) > REACHED
        {
            let local = &sizes.get_or_insert_with(|| find_sizes(run)).local;
            if largest_of(team, n, |i| share(near[i].abs(), local[i])) > REACHED {
                known = Sight::Unknown;
            }
        }
        if known == Sight::Unknown && largest_of(team, n, |i| near[i].abs()) > 0.0 {
            let sizes = &*sizes.get_or_insert_with(|| find_sizes(run));
            let weights = sizes.row_weights(team, self.a);
            let learnt =
                probe(run, system, workspace, krylov, (sizes, &weights), [&residual, &near])?;
            known = sight(Some(learnt));
        }

        let understated = if let Sight::Known(factor) = known { factor } else { 1.0 };
        let error = |i: usize| {
            let smooth = tail.as_ref().map_or(0.0, |Tail { steps, left }| left * steps[i].abs());
            CAUTION * smooth.max(if near[i] == T::ZERO { 0.0 } else { understated * near[i].abs() })
        };
        let x_at = |i: usize| run.x().map_or(0.0, |x| x[i].abs());
        // No double is nearer than this, even where the change from the starting guess is small.
        let beyond_rounding =
            |i: usize| (error(i) - 2.0 * CAUTION * f64::EPSILON * x_at(i)).max(0.0);
        let [largest, extent, beyond, change, each] = largest_of_each(team, n, |i| {
            let (beyond, size) = (beyond_rounding(i), self.size_at(run, i));
            [error(i), x_at(i), beyond, size, share(beyond, size)]
        });
        let overall =
            if self.goal.of_change { share(beyond, change) } else { share(largest, extent) };
        let Errors { in_fields, loners } = match each.max(overall)
            <= self.goal.error.min(DETERMINED)
        {
            true => Errors::default(),
            false => sizes.get_or_insert_with(|| find_sizes(run)).measure(team, beyond_rounding),
        };
        let is_singular = known == Sight::Singular;
        let doubt = if is_singular { f64::INFINITY } else { 0.0 };
        let worst = overall.max(in_fields).max(doubt);
        let verdict = Verdict {
            estimate: share(largest, extent).max(doubt).clamp(f64::EPSILON / 2.0, f64::MAX),
            worst,
            strictest: worst.max(loners / LONERS_SLACK),
            at_floor: !run.converged(),
            is_singular,
        };
        workspace.give_back(tail.map(|tail| tail.steps).into_iter().chain([near]));
        Ok(Assessment { verdict, residual, sizes })
    }

    /// The size of an entry of x, or of its change.
    #[inline]
    fn size_at(&self, run: &Run<T>, i: usize) -> f64 {
        let start = self.x0.filter(|_| self.goal.of_change).map_or(T::ZERO, |x0| x0[i]);
        (run.x().map_or(T::ZERO, |x| x[i]) - start).abs()
    }
}

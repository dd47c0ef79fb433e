//! Builds what the planner picks and puts it to the test, until something serves.

use super::context::Context;
use super::planner::Planner;
use super::reuse::Usage;
use super::strategy::Strategy;
use super::working::Working;
use super::{Factors, candidates};
use crate::precond::Failure;
use crate::{Attempt, CsrMatrix, Error, Monitor, Scalar, Stop};
use std::time::Instant;

/// What factors are put to: the caller's system, or a made-up one.
pub(super) trait Trial<T: Scalar> {
    /// The memory that the trial needs beside the factors.
    fn bytes(&self, planner: &Planner) -> usize;
    /// Iterates with the factors. `Stop::Converged` means that they serve.
    fn run(&mut self, factors: &Factors<T>, planner: &Planner) -> Stop;
    /// How far all runs have got.
    fn standing(&self) -> Standing;
    /// Gets ready for other factors, or tells that none could do better than `failed`.
    fn go_on_after(&mut self, failed: &Attempt) -> bool;
}

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub iterations: usize,
    pub matvecs: usize,
    pub residual: f64,
    /// The iterations that the last run would still have needed.
    pub remaining: f64,
}

/// Which values some factors were made for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Age {
    Current,
    /// The current values, in a layout that was chosen for earlier ones.
    Inherited,
    /// Earlier values, so that they only lend their layout, unless they have a lease.
    Outdated,
}

pub(super) struct Driver<T: Scalar> {
    pub planner: Planner,
    /// Built by the planner's current strategy.
    pub factors: Option<Factors<T>>,
    pub age: Age,
    usage: Usage,
}

impl<T: Scalar> Driver<T> {
    pub fn new(a: &CsrMatrix<T>, context: &Context) -> Self {
        Self {
            planner: Planner::new(a, context),
            factors: None,
            age: Age::Current,
            usage: Usage::default(),
        }
    }

    /// Lets outdated factors serve the new values too, if that promises to be quicker.
    pub fn keep_factors_if_they_pay(&mut self, context: &Context) {
        let Some(factors) = &mut self.factors else { return };
        // New factors must still find iterations left.
        let most = context.options.effective_max_iters() / 4;
        factors.lease =
            self.usage.lease(factors.setup_in_iterations()).filter(|&lease| lease <= most);
    }

    /// Ends the lease of outdated factors, and tells whether they had one.
    pub fn end_lease(&mut self) -> bool {
        self.factors.as_mut().and_then(|factors| factors.lease.take()).is_some()
    }

    /// Returns at least one attempt.
    pub fn drive(
        &mut self,
        working: &Working<T>,
        context: &Context,
        trial: &mut impl Trial<T>,
        monitor: Option<Monitor>,
    ) -> Result<Vec<Attempt>, Error> {
        let mut attempts = Vec::new();
        loop {
            let attempt = self.attempt(working, context, trial, monitor)?;
            let stop = attempt.stop;
            self.usage.count_solve(attempt.iterations, self.age != Age::Outdated);
            let over = matches!(stop, Stop::Converged | Stop::Cancelled | Stop::MaxIterations)
                || !trial.go_on_after(&attempt);
            attempts.push(attempt);
            if over {
                return Ok(attempts);
            }
            if self.end_lease() {
                continue;
            }
            if let Some(factors) = self.factors.as_ref().filter(|_| stop == Stop::TooSlow) {
                self.planner.offer_as_fallback(
                    context,
                    trial.standing().remaining,
                    factors.iteration_cycles(),
                );
            }
            // A layout for other values may be all that is wrong with a strategy.
            let inherited = std::mem::replace(&mut self.age, Age::Current) == Age::Inherited;
            if !inherited && !self.planner.advance(context, stop) {
                return Ok(attempts);
            }
            self.factors = None;
        }
    }

    fn attempt(
        &mut self,
        working: &Working<T>,
        context: &Context,
        trial: &mut impl Trial<T>,
        monitor: Option<Monitor>,
    ) -> Result<Attempt, Error> {
        let (start, before) = (Instant::now(), trial.standing());
        let is_new = self
            .factors
            .as_ref()
            .is_none_or(|factors| self.age == Age::Outdated && factors.lease.is_none());
        let (candidate, cancelled) = match self.planner.pick(working, context, monitor) {
            Err(Error::Cancelled) => {
                (candidates::Candidate::new(candidates::first_direct(context, true), ""), true)
            }
            picked => (picked?, false),
        };
        let (strategy, held) = (candidate.strategy, trial.bytes(&self.planner));
        let built = match () {
            () if cancelled => Err(Error::Cancelled.into()),
            () if is_new => self.build(working, context, (strategy, held), monitor),
            () => Ok(()),
        };
        let setup_seconds = start.elapsed().as_secs_f64();
        let factors = self.factors.as_ref();
        let stop = match built {
            Ok(()) => factors.map_or(Stop::Breakdown, |factors| trial.run(factors, &self.planner)),
            Err(Failure::Error(Error::Cancelled)) => Stop::Cancelled,
            Err(Failure::Error(Error::Overflow) | Failure::Stale) => Stop::Breakdown,
            Err(Failure::Error(error)) => return Err(error),
            Err(Failure::Memory) => Stop::MemoryLimit,
            Err(Failure::Work) if candidate.is_doubtful => Stop::TooSlow,
            Err(Failure::Work) => Stop::WorkLimit,
        };
        let after = trial.standing();
        Ok(Attempt {
            plan: factors.map_or(strategy.plan(), |factors| *factors.plan()),
            reason: candidate.reason,
            stop,
            iterations: after.iterations - before.iterations,
            matvecs: after.matvecs - before.matvecs,
            relative_residual: after.residual,
            density: factors.map_or(0.0, Factors::density),
            levels: factors.map_or(0, Factors::levels),
            setup_seconds,
            ordering_seconds: factors.filter(|_| is_new).map_or(0.0, Factors::ordering_seconds),
            solve_seconds: start.elapsed().as_secs_f64() - setup_seconds,
        })
    }

    /// Builds the factors of a strategy, while the trial holds `held` bytes.
    fn build(
        &mut self,
        working: &Working<T>,
        context: &Context,
        (strategy, held): (Strategy, usize),
        monitor: Option<Monitor>,
    ) -> Result<(), Failure> {
        let earlier = self.factors.take();
        self.usage = Usage::default();
        self.age = if earlier.is_some() { Age::Inherited } else { Age::Current };
        let held = held + working.bytes() + earlier.as_ref().map_or(0, Factors::bytes);
        let mut budget = context.budget(held, monitor)?;
        budget.work = budget.work.min(self.planner.stake::<T>().unwrap_or(usize::MAX));
        self.factors = Some(Factors::build(working, context, strategy, budget, earlier.as_ref())?);
        Ok(())
    }
}

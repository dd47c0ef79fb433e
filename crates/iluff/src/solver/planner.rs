//! The automatic choice, as renting against buying.
//!
//! Complete factors are certain, and their price can be known. A lighter strategy is tried first
//! where it promises to cost less, and is dropped once its rate says that it will cost more.

use super::candidates::{self, Candidate, STAKE};
use super::context::{Context, Purpose};
use super::strategy::Strategy;
use super::working::Working;
use crate::analysis::Guess;
use crate::precond::{CYCLES_OF_WORK, Failure, Family, Variant};
use crate::{CsrMatrix, Error, Forecast, Method, Monitor, Plan, Scalar, Stop};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Complete factors are still to be forecast, and their price is a guess.
    Light,
    /// The last strategies are queued.
    Heavy,
    /// The same, where complete factors do not fit or are ruled out.
    Incomplete,
    /// The stronger strategies were given up.
    Settled,
}

pub(super) struct Planner {
    stage: Stage,
    /// The one in use comes first.
    queue: Vec<Candidate>,
    tried: Vec<Strategy>,
    /// The cycles of complete factors.
    price: f64,
    /// The slow strategy that had the fewest cycles left, with that number.
    fallback: Option<(Strategy, f64)>,
    /// The lightest incomplete factors that did not fit.
    too_large: Option<Strategy>,
}

impl Planner {
    pub fn new<T: Scalar>(a: &CsrMatrix<T>, context: &Context) -> Self {
        let (stage, price, queue) = match candidates::may_be_direct(context) {
            true if context.options.precond.is_some() => (Stage::Light, 0.0, Vec::new()),
            true => {
                let guess = Guess::of(a, context.survey.symmetry);
                let light = candidates::before_forecast(context, &guess, size_of::<T>() / 8);
                (Stage::Light, guess.cycles, light)
            }
            false => (Stage::Incomplete, f64::INFINITY, candidates::as_asked(context)),
        };
        Self { stage, queue, tried: Vec::new(), price, fallback: None, too_large: None }
    }

    /// The strategy in use, unless that waits for a forecast.
    pub fn current(&self) -> Option<&Candidate> {
        self.queue.first()
    }

    /// The same, after the forecast if one is due.
    pub fn pick<T: Scalar>(
        &mut self,
        working: &Working<T>,
        context: &Context,
        monitor: Option<Monitor>,
    ) -> Result<Candidate, Error> {
        if self.queue.is_empty() {
            let forecast = match forecast(working.factored(context), context, monitor) {
                Ok(forecast) => Some(forecast),
                Err(Failure::Error(error)) => return Err(error),
                // The attempt will meet the same end, and report it.
                Err(_) => None,
            };
            self.price = forecast.map_or(f64::INFINITY, |forecast| forecast.cycles);
            (self.stage, self.queue) =
                (Stage::Heavy, candidates::heavy(context, forecast, size_of::<T>() / 8));
            self.queue.retain(|next| !self.tried.contains(&next.strategy));
            let is_quicker = |&mut (_, left): &mut (Strategy, f64)| {
                forecast.is_some() && left < 0.2 * self.price
            };
            if let Some((strategy, _)) = self.fallback.take_if(is_quicker) {
                let reason = "complete factors would cost more than going on with these";
                self.queue.insert(0, Candidate::new(strategy, reason));
            }
        }
        Ok(self.queue[0].clone())
    }

    /// All that would be tried if each were too slow.
    pub fn into_plans<T: Scalar>(
        mut self,
        working: &Working<T>,
        context: &Context,
    ) -> Result<Vec<Plan>, Error> {
        let mut plans = Vec::new();
        loop {
            let strategy = self.pick(working, context, None)?.strategy;
            let (mut plan, mut stop) = (strategy.plan(), Stop::TooSlow);
            if let Some(complete) = strategy.complete() {
                let forecast = forecast(working.factored(context), context, None).ok();
                plan.ordering = forecast.map_or(plan.ordering, |forecast| forecast.ordering);
                if forecast.is_none_or(|f| f.bytes(complete.single) > context.memory_limit) {
                    stop = Stop::MemoryLimit;
                }
            }
            plans.push(plan);
            if !self.advance(context, stop) {
                return Ok(plans);
            }
        }
    }

    pub fn has_stronger(&self) -> bool {
        self.queue.len() > 1 || self.stage == Stage::Light
    }

    /// The cycles of complete factors if those are still to come, or of multigrid if that is next.
    pub fn price(&self, context: &Context) -> Option<f64> {
        let is_to_come = self.stage == Stage::Light
            || self.queue.iter().skip(1).any(|c| c.strategy.complete().is_some());
        let next = self.queue.get(1).filter(|next| next.strategy.plan().coarse);
        let multigrid = next.map_or(f64::INFINITY, |_| candidates::multigrid_cycles(context));
        is_to_come.then_some(self.price.min(multigrid))
    }

    /// The work that the current setup may take.
    pub fn stake<T: Scalar>(&self) -> Option<usize> {
        let strategy = self.current().filter(|candidate| candidate.is_doubtful)?.strategy;
        // Deferring and the complements cost more than the entries that they go through.
        let cycles = CYCLES_OF_WORK * if strategy.is_heavy() { 4.0 } else { 1.5 };
        Some((STAKE * self.price / cycles) as usize / (size_of::<T>() / 8))
    }

    pub fn price_is_a_guess(&self) -> bool {
        self.stage == Stage::Light
    }

    pub fn has_fallback(&self) -> bool {
        self.fallback.is_some()
    }

    /// Whether the strategies that are left would do for other values too.
    pub fn is_open(&self) -> bool {
        self.stage != Stage::Settled
    }

    pub fn beats_fallback(&self, cycles: f64) -> bool {
        self.fallback.is_none_or(|(_, fewest)| cycles < fewest)
    }

    /// Notes that the current strategy would have needed so many more `iterations`, of `cycles` each.
    pub fn offer_as_fallback(&mut self, context: &Context, iterations: f64, cycles: f64) {
        let is_in_reach = context.purpose == Purpose::Factors
            || iterations < context.options.effective_max_iters() as f64;
        if is_in_reach && self.beats_fallback(iterations * cycles) {
            self.fallback =
                self.current().map(|candidate| (candidate.strategy, iterations * cycles));
        }
    }

    /// Leaves the current strategy, which ended with `stop`, if any other is left.
    pub fn advance(&mut self, context: &Context, stop: Stop) -> bool {
        let failed = self.queue.remove(0);
        let strategy = failed.strategy;
        self.tried.push(strategy);
        match stop {
            Stop::NotPositiveDefinite => self.give_up_cg(context, strategy),
            Stop::Breakdown if strategy.method == Method::Cg => self.give_up_cg(context, strategy),
            Stop::MemoryLimit | Stop::WorkLimit => self.need_less(context, strategy),
            // A solution is at hand, and only better factors could improve on it.
            Stop::Inexact => {
                self.fallback = None;
                self.queue.retain(|next| !next.strategy.plan().shifted);
            }
            _ => {}
        }
        if self.queue.is_empty() && self.stage != Stage::Light {
            let reason = "it came nearest, and nothing stronger is left";
            let again = self.fallback.take().map(|(strategy, _)| Candidate::new(strategy, reason));
            let lighter = self
                .too_large
                .take()
                .filter(|_| stop != Stop::Inexact)
                .and_then(|failed| candidates::lighter(context, failed));
            let Some(last) = again.or(lighter) else {
                self.queue.push(failed);
                return false;
            };
            (self.stage, self.queue) = (Stage::Settled, vec![last]);
        }
        true
    }

    /// Goes on without CG, unless the caller asked for it.
    fn give_up_cg(&mut self, context: &Context, failed: Strategy) {
        let is_last = self.queue.is_empty() && self.stage != Stage::Light;
        if is_last
            || failed.variant() == Some(Variant::Multilevel) && self.stage == Stage::Incomplete
        {
            self.queue.insert(
                0,
                Candidate::new(failed, "the matrix is not definite, so CG gives way to GMRES"),
            );
        }
        if self.stage == Stage::Light {
            self.queue.clear();
        }
        self.queue
            .iter_mut()
            .for_each(|next| next.strategy = next.strategy.with(context, Method::Gmres));
        self.queue.dedup_by_key(|next| next.strategy);
        let is_forced = context.options.method == Some(Method::Cg);
        self.queue.retain(|next| {
            !is_forced || next.strategy.complete().is_some() && next.strategy != failed
        });
    }

    /// Drops what would need more memory than `failed`, and queues what would need less.
    fn need_less(&mut self, context: &Context, failed: Strategy) {
        match failed.family {
            Family::Direct(_) => {
                context.analyses.clear();
                (self.stage, self.queue) = (Stage::Incomplete, candidates::frugal(context));
                self.queue.retain(|next| !self.tried.contains(&next.strategy));
            }
            Family::Multigrid(_) => {}
            _ => {
                self.too_large = Some(failed);
                if self.stage == Stage::Incomplete
                    && (failed.is_heavy() || !candidates::may_be_direct(context))
                {
                    self.queue.clear();
                }
            }
        }
    }
}

/// What complete factors of `a` would cost.
pub(super) fn forecast<T: Scalar>(
    a: &CsrMatrix<T>,
    context: &Context,
    monitor: Option<Monitor>,
) -> Result<Forecast, Failure> {
    let settings =
        candidates::first_direct(context, true).complete().copied().ok_or(Failure::Stale)?;
    let job = context.job(context.budget(0, monitor)?);
    context.guard().run(|| Ok(context.analyses.of(a, &settings, job)?.forecast(a)))
}

/// A memory limit under which complete factors would fit, if the system has room to tell.
pub(super) fn enough_memory<T: Scalar>(
    working: &Working<T>,
    context: &Context,
    single: bool,
) -> Option<usize> {
    let unlimited = context.with_limit(crate::memory::available()?);
    let forecast = forecast(working.factored(context), &unlimited, None).ok()?;
    context.analyses.clear();
    let needed =
        forecast.bytes(single) + 4 * context.vector_bytes::<T>() + 2 * working.given.bytes();
    Some(needed + needed / 8)
}

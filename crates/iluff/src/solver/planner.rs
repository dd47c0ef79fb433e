//! The automatic choice: strategies from the cheapest that is likely to work up to a complete LU.

use super::context::Context;
use super::strategy::{PAPER_TAU, Strategy};
use crate::analysis::Dominance;
use crate::precond::{COARSEST, Family, Variant};
use crate::{Method, Precond, Preset, Stop};

/// The tolerances of the multilevel strategies.
const MULTILEVEL: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-6, 0.0];

/// What the factors are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Solve,
    /// They stand alone, and so are just what they export.
    Factors,
}

pub(super) struct Planner {
    purpose: Purpose,
    /// The one in use comes first.
    strategies: Vec<Strategy>,
    /// The slow strategy that had the fewest iterations left, with that number.
    fallback: Option<(Strategy, f64)>,
    /// Whether the stronger strategies were given up.
    settled: bool,
}

impl Planner {
    pub fn new(context: &Context, purpose: Purpose) -> Self {
        Self { purpose, strategies: candidates(context, purpose), fallback: None, settled: false }
    }

    pub fn strategies(&self) -> &[Strategy] {
        &self.strategies
    }

    pub fn current(&self) -> Strategy {
        self.strategies[0]
    }

    pub fn has_stronger(&self) -> bool {
        self.strategies.len() > 1
    }

    pub fn has_fallback(&self) -> bool {
        self.fallback.is_some()
    }

    /// Whether the strategies that are left would do for other values too.
    pub fn is_open(&self) -> bool {
        !self.settled
    }

    pub fn beats_fallback(&self, remaining: f64) -> bool {
        self.fallback.is_none_or(|(_, fewest)| remaining < fewest)
    }

    /// Notes that the current strategy would have needed `remaining` more iterations.
    pub fn offer_as_fallback(&mut self, context: &Context, remaining: f64) {
        let most = match self.purpose {
            Purpose::Solve => context.options.effective_max_iters() as f64,
            Purpose::Factors => f64::INFINITY,
        };
        if remaining < most && self.beats_fallback(remaining) {
            self.fallback = Some((self.current(), remaining));
        }
    }

    /// Picks the strategy that follows a failure, if any does.
    pub fn advance(&mut self, context: &Context, stop: Stop) -> bool {
        let moved = match stop {
            Stop::NotPositiveDefinite => self.give_up_cg(context),
            Stop::MemoryLimit | Stop::WorkLimit => self.fallback.is_none() && self.lighten(context),
            _ => self.has_stronger().then(|| self.strategies.remove(0)).is_some(),
        };
        moved || self.fallback.take().map(|(strategy, _)| self.settle_on(strategy)).is_some()
    }

    /// Goes on without CG, unless the caller asked for it.
    fn give_up_cg(&mut self, context: &Context) -> bool {
        let other = |strategy: &Strategy| strategy.with(context, Method::Gmres);
        let skip = self.has_stronger() && self.current().variant() != Some(Variant::Multilevel);
        self.strategies = self.strategies[usize::from(skip)..].iter().map(other).collect();
        self.strategies.dedup();
        self.current().method != Method::Cg
    }

    /// Makes `strategy` the last one.
    fn settle_on(&mut self, strategy: Strategy) {
        (self.strategies, self.settled) = (vec![strategy], true);
    }

    /// Settles on a strategy that needs less memory than the current one, if the options leave one.
    fn lighten(&mut self, context: &Context) -> bool {
        let (plan, options) = (self.current().plan(), &context.options);
        let (free_tau, free_kind) = (options.tau.is_none(), options.precond.is_none());
        let (precond, tau) = match plan.precond {
            _ if options.preset == Preset::Paper => return false,
            Precond::Ilu0 | Precond::None => return false,
            precond if free_tau && plan.tau < 0.05 => (precond, (10.0 * plan.tau).clamp(1e-2, 0.1)),
            Precond::Multilevel if free_kind => (Precond::Iluff, plan.tau),
            _ if free_tau && free_kind && self.purpose == Purpose::Solve => (Precond::None, 0.0),
            _ => return false,
        };
        let frugal = match plan.method {
            Method::Gmres if options.restart.is_none() => Method::Bicgstab,
            method => method,
        };
        self.settle_on(Strategy::incomplete(context, precond, tau).with(context, frugal));
        true
    }
}

fn candidates(context: &Context, purpose: Purpose) -> Vec<Strategy> {
    let Context { options, survey, .. } = context;
    if options.preset == Preset::Paper {
        return vec![Strategy::paper(context)];
    }
    let first = first_tau(context);
    let each = |precond, taus: &[f64]| {
        taus.iter().map(|&tau| Strategy::incomplete(context, precond, tau)).collect()
    };
    let mut all: Vec<Strategy> = match options.precond {
        None if survey.dominance != Dominance::Neither => [
            threshold_strategies(context, purpose),
            each(Precond::Multilevel, &MULTILEVEL[usize::from(first < 1e-2)..]),
        ]
        .concat(),
        None | Some(Precond::Multilevel) => each(Precond::Multilevel, &MULTILEVEL),
        Some(Precond::Iluff) => each(Precond::Iluff, &[first, 0.1 * first, 1e-3 * first, 0.0]),
        Some(Precond::Fapinv) => each(Precond::Fapinv, &[PAPER_TAU, 0.03, 0.01]),
        Some(other) => each(other, &[0.0]),
    };
    // The last resort asks nothing of the matrix.
    if let Some(last) = all.last().filter(|last| last.method != Method::Gmres) {
        all.push(last.with(context, Method::Gmres));
    }
    if options.precond.is_none() && options.tau.is_none() && options.pivot.is_none() {
        let complete = Strategy::incomplete(context, Precond::Iluff, 0.0);
        all.push(complete.varied(Variant::Elimination { shifted: true }));
    }
    all.dedup();
    all
}

/// The single-level strategies for a matrix that is near to diagonally dominant.
fn threshold_strategies(context: &Context, purpose: Purpose) -> Vec<Strategy> {
    let (survey, tau) = (&context.survey, first_tau(context));
    let [first, denser] =
        [tau, 0.1 * tau].map(|tau| Strategy::incomplete(context, Precond::Iluff, tau));
    let mut corrected = Strategy::incomplete(context, Precond::Iluff, solid_tau(context));
    let may_coarsen =
        purpose == Purpose::Solve && context.size > 10 * COARSEST && corrected.is_threshold();
    // Compensation spoils the factors on the rough errors that the correction leaves to them.
    if let Family::Incomplete(settings) =
        corrected.varied(Variant::Threshold { compensated: false }).family
    {
        corrected.family = Family::Multigrid(settings);
    }
    match (may_coarsen, survey.has_jumps, survey.hermitian) {
        (true, true, true) => vec![corrected],
        (true, true, false) => vec![corrected, denser],
        (true, false, true) => vec![first, corrected],
        (true, false, false) => vec![first, denser],
        (false, ..) => vec![first],
    }
}

/// The first tolerance for a solid. It keeps about as many entries as A has, which share the
/// weight of the diagonal among them.
fn solid_tau(Context { size, nnz, .. }: &Context) -> f64 {
    0.55 / (*nnz as f64 / (*size).max(1) as f64 - 1.0).max(6.0)
}

/// In fewer dimensions fill is cheaper, and an error has farther to travel.
fn first_tau(context: &Context) -> f64 {
    solid_tau(context) * 20f64.powf((context.survey.dimension - 2.7).min(0.0))
}

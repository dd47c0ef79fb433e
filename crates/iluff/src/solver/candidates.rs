//! The strategies that suit a matrix, each with the reason for it.
//!
//! Costs are counted in processor cycles and never timed, so that every run makes the same choice.

use super::context::{Context, Purpose};
use super::strategy::{PAPER_TAU, Strategy, first_tau, solid_tau};
use crate::analysis::{Dominance, Guess, Symmetry};
use crate::precond::{Compensation, Variant};
use crate::{Forecast, Method, Precond, Preset};

/// The tolerances of the multilevel strategies.
const MULTILEVEL: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-6, 0.0];
/// Complete factors below this cost, a few milliseconds, are not worth a gamble.
const TRIFLE: f64 = 8e6;
/// Below this cost, single precision saves less than its iterations take.
const WORTH_SINGLE: f64 = 6e7;
/// Up to so many unknowns, threshold factors need too few iterations for multigrid to pay.
const FEW_UNKNOWNS: usize = 30_000;
/// What a light strategy costs for each entry of A, if it works.
const LIGHT: f64 = 600.0;
/// The same for multigrid on one triangle, and for a multilevel strategy.
const MULTIGRID: f64 = 1000.0;
const HEAVY: f64 = 5000.0;
/// Up to so many nonzeros, a forecast costs less than a wrong guess.
const QUICKLY_ORDERED: usize = 1_500_000;
/// The share of the cost of complete factors that a doubtful setup may take.
pub(super) const STAKE: f64 = 0.25;

#[derive(Clone, PartialEq)]
pub(super) struct Candidate {
    pub strategy: Strategy,
    pub reason: String,
    /// Whether its setup must keep within the stake.
    pub is_doubtful: bool,
}

impl Candidate {
    pub fn new(strategy: Strategy, reason: impl Into<String>) -> Self {
        Self { strategy, reason: reason.into(), is_doubtful: false }
    }

    fn doubtful(self) -> Self {
        Self { is_doubtful: true, ..self }
    }
}

/// Whether complete factors are open to choose.
pub(super) fn may_be_direct(Context { options, .. }: &Context) -> bool {
    let is_free = options.tau.is_none() && options.pivot.is_none();
    options.preset == Preset::Auto
        && options.precond.map_or(is_free, |precond| precond == Precond::Direct)
}

/// The strategies where the options rule complete factors out, from the lightest up.
pub(super) fn as_asked(context: &Context) -> Vec<Candidate> {
    let Context { options, survey, .. } = context;
    if options.preset == Preset::Paper {
        return vec![Candidate::new(Strategy::paper(context), "the paper's preset fixes it")];
    }
    let first = first_tau(context);
    let each = |precond, taus: &[f64]| {
        taus.iter().map(|&tau| Strategy::incomplete(context, precond, tau)).collect()
    };
    let mut all: Vec<Strategy> = match options.precond {
        None if survey.dominance != Dominance::Neither => [
            each(Precond::Iluff, &[first]),
            each(Precond::Multilevel, &MULTILEVEL[usize::from(first < 1e-2)..]),
        ]
        .concat(),
        None | Some(Precond::Multilevel) => each(Precond::Multilevel, &MULTILEVEL),
        Some(Precond::Iluff) => each(Precond::Iluff, &[first, 0.1 * first, 1e-3 * first, 0.0]),
        Some(Precond::Fapinv) => each(Precond::Fapinv, &[PAPER_TAU, 0.03, 0.01]),
        Some(Precond::Multigrid) => vec![Strategy::multigrid(context)],
        Some(other) => each(other, &[0.0]),
    };
    // The last resort asks nothing of the matrix. A definite one gets nothing from it under multigrid.
    let gains = |last: &&Strategy| {
        last.method == Method::Bicgstab || last.method == Method::Cg && !last.plan().coarse
    };
    all.extend(all.last().filter(gains).map(|last| last.with(context, Method::Gmres)));
    all.dedup();
    let reasons = ["the options ask for it, and it is the lightest that they allow"].into_iter();
    let reasons =
        reasons.chain(std::iter::repeat("it is the next stronger one that the options allow"));
    all.into_iter()
        .zip(reasons)
        .map(|(strategy, reason)| Candidate::new(strategy, reason))
        .collect()
}

pub(super) fn multigrid_cycles(Context { survey, nnz, .. }: &Context) -> f64 {
    MULTIGRID * (nnz * survey.symmetry.sides()) as f64
}

/// Far from dominant, a matrix may be a network, on which the guess is far too high.
fn needs_forecast(Context { survey, nnz, .. }: &Context) -> bool {
    survey.dominance == Dominance::Neither && *nnz <= QUICKLY_ORDERED
}

/// What is worth a try on a guess at the price of complete factors.
pub(super) fn before_forecast(context: &Context, guess: &Guess, parts: usize) -> Vec<Candidate> {
    if needs_forecast(context) {
        return Vec::new();
    }
    let Context { survey, nnz, .. } = context;
    let mut all = light(context, guess.cycles, parts);
    let is_dominant = survey.safely_dominant || survey.dominance == Dominance::Columns;
    if guess.is_tangled && is_dominant && guess.cycles > 30.0 * LIGHT * *nnz as f64 {
        all.insert(0, Candidate::new(Strategy::diagonal(context), TANGLED));
    }
    all
}

/// The light strategies that promise to be quicker than complete factors of this `price`.
fn light(context: &Context, price: f64, parts: usize) -> Vec<Candidate> {
    let Context { survey, options, size, nnz, .. } = context;
    if price <= TRIFLE || options.precond.is_some() {
        return Vec::new();
    }
    let ratio = price / (LIGHT * (nnz * parts) as f64);
    let threshold =
        |tau, reason| Candidate::new(Strategy::incomplete(context, Precond::Iluff, tau), reason);
    let multigrid = |reason| Candidate::new(Strategy::multigrid(context), reason);
    let is_large = *size > FEW_UNKNOWNS;
    let has_hints = options.near_null_space.is_some() || options.coordinates.is_some();
    // Each comes with the least ratio at which it is worth its risk.
    let offers = match () {
        () if survey.is_wave => vec![(8.0, threshold(solid_tau(context), WAVE).doubtful())],
        () if survey.safely_dominant => {
            // A flow through a solid leaves it soon enough for light factors.
            let is_diffusion =
                survey.is_far_reaching && (survey.is_hermitian() || survey.dimension < 2.5);
            let first = if is_large && is_diffusion {
                multigrid(DIFFUSION)
            } else {
                threshold(first_tau(context), DOMINANT)
            };
            let second = if is_large {
                multigrid(TOO_FAR)
            } else {
                threshold(0.1 * first_tau(context), DENSER)
            };
            vec![(1.0, first), (5.0, second)]
        }
        () if survey.suits_cg() && is_large && (survey.has_fields || has_hints) => {
            vec![(2.0, multigrid(FIELDS))]
        }
        () if survey.suits_cg() && is_large && survey.has_smooth_constants => {
            vec![(1.8, multigrid(DIFFUSION))]
        }
        () if survey.suits_cg() => {
            let mut first = threshold(solid_tau(context).max(0.025), DEFINITE).doubtful();
            if first.strategy.variant() == Some(Variant::Threshold(Compensation::Safe)) {
                first.strategy = first.strategy.varied(Variant::Threshold(Compensation::Sparing));
            }
            vec![(1.8, first), (20.0, multigrid(TOO_FAR))]
        }
        () if survey.dominance != Dominance::Neither => {
            vec![(3.5, threshold(first_tau(context), NEAR_DOMINANT).doubtful())]
        }
        () if survey.is_saddle_point => vec![(7.0, threshold(0.01, SADDLE_POINT).doubtful())],
        () => {
            vec![(if is_large { 2.5 } else { f64::INFINITY }, threshold(0.03, MATCHED).doubtful())]
        }
    };
    let mut all: Vec<_> =
        offers.into_iter().filter(|offer| ratio >= offer.0).map(|offer| offer.1).collect();
    all.dedup_by_key(|candidate| candidate.strategy);
    all
}

const DIFFUSION: &str =
    "the matrix looks like diffusion, on which multigrid needs few iterations at any size";
const FIELDS: &str = "the matrix looks like a solid or another definite system of fields, and multigrid should cost far less than complete factors";
const DOMINANT: &str = "the diagonal outweighs the rest of most rows, so light factors should do";
const TANGLED: &str =
    "all unknowns lie within a few links of each other, so the diagonal alone may do";
const NEAR_DOMINANT: &str =
    "the diagonal is fairly large, and light factors are worth a try before complete ones";
const DEFINITE: &str =
    "the matrix looks definite, and light factors are worth a try before complete ones";
const WAVE: &str = "the matrix looks like a wave problem, but complete factors cost so much that light ones are worth a try";
const SADDLE_POINT: &str = "the matrix looks like a flow under constraints, and light factors are worth a try before complete ones";
const MATCHED: &str = "complete factors cost so much that light ones are worth a try, with large entries moved to the diagonal";
const TOO_FAR: &str =
    "light factors were not enough, and multigrid should cost far less than complete ones";
const DENSER: &str =
    "light factors were not enough, and denser ones should cost far less than complete ones";

/// The first complete factors to try. Their analysis gives the forecast.
pub(super) fn first_direct(context: &Context, single: bool) -> Strategy {
    Strategy::direct(context, single, context.survey.mirrored_share < 0.8)
}

/// Complete factors of rising strength, after what is worth a try at their price.
pub(super) fn heavy(context: &Context, forecast: Option<Forecast>, parts: usize) -> Vec<Candidate> {
    let (is_asked, cycles) =
        (context.options.precond.is_some(), forecast.map_or(f64::INFINITY, |f| f.cycles));
    let is_due = needs_forecast(context) && forecast.is_some();
    let mut all = if is_due { light(context, cycles, parts) } else { Vec::new() };
    let fits = forecast.is_some_and(|forecast| forecast.single_bytes <= context.memory_limit);
    if !is_asked && fits && STAKE * cycles > HEAVY * (context.nnz * parts * parts) as f64 {
        let reason = "complete factors cost so much that multilevel ones are worth a try";
        all.push(
            Candidate::new(
                Strategy::incomplete(context, Precond::Multilevel, MULTILEVEL[0]),
                reason,
            )
            .doubtful(),
        );
    }
    let why = match () {
        () if is_asked => "the options ask for it",
        () if cycles <= WORTH_SINGLE => "complete factors cost next to nothing",
        () => "nothing lighter promises to be quicker than complete factors",
    };
    let reason = forecast.map_or(why.to_owned(), |forecast| format!("{why}: {forecast}"));
    // Whoever asks for complete factors on their own may apply them without iterating.
    let is_exact = is_asked && context.purpose == Purpose::Factors;
    if cycles > WORTH_SINGLE
        && !(is_exact && forecast.is_some_and(|f| f.double_bytes <= context.memory_limit))
    {
        all.push(Candidate::new(first_direct(context, true), reason));
        all.push(Candidate::new(first_direct(context, false), "single precision was not enough"));
    } else {
        all.push(Candidate::new(first_direct(context, false), reason));
    }
    if context.survey.symmetry == Symmetry::None || cycles <= WORTH_SINGLE {
        let reason = "the pivots were poor, so large entries are moved to the diagonal";
        all.push(Candidate::new(Strategy::direct(context, false, true), reason));
    }
    if !is_asked && context.purpose == Purpose::Factors {
        let reason = "the matrix is singular, and multilevel factors stay bounded";
        all.push(Candidate::new(
            Strategy::incomplete(context, Precond::Multilevel, MULTILEVEL[1]),
            reason,
        ));
    }
    // Scalar factors take many times as long as dense ones.
    if !is_asked && cycles <= 30.0 * WORTH_SINGLE {
        let shifted = Strategy::incomplete(context, Precond::Iluff, 0.0)
            .varied(Variant::Elimination { shifted: true });
        all.push(Candidate::new(
            shifted,
            "the matrix may be singular, so every pivot is moved a little away from zero",
        ));
    }
    all.dedup_by_key(|candidate| candidate.strategy);
    all
}

/// What is left where complete factors do not fit.
pub(super) fn frugal(context: &Context) -> Vec<Candidate> {
    if context.options.precond.is_some() {
        return Vec::new();
    }
    let light = light(context, f64::MAX, 1).into_iter().map(|candidate| candidate.strategy);
    let multilevel =
        MULTILEVEL[..4].iter().map(|&tau| Strategy::incomplete(context, Precond::Multilevel, tau));
    let reason = "complete factors do not fit in memory, and this is the lightest that is left";
    light.chain(multilevel).map(|strategy| Candidate::new(strategy, reason)).collect()
}

/// A strategy that needs less memory than `failed`, if the options leave one.
pub(super) fn lighter(context: &Context, failed: Strategy) -> Option<Candidate> {
    let (plan, options) = (failed.plan(), &context.options);
    let (free_tau, free_kind) = (options.tau.is_none(), options.precond.is_none());
    let (precond, tau) = match plan.precond {
        _ if options.preset == Preset::Paper => return None,
        Precond::Ilu0 | Precond::None | Precond::Direct | Precond::Multigrid => return None,
        precond if free_tau && plan.tau < 0.05 => (precond, (10.0 * plan.tau).clamp(1e-2, 0.1)),
        Precond::Multilevel if free_kind => (Precond::Iluff, plan.tau),
        _ if free_tau && free_kind && context.purpose == Purpose::Solve => (Precond::None, 0.0),
        _ => return None,
    };
    let method = match plan.method {
        Method::Gmres if options.restart.is_none() => Method::Bicgstab,
        method => method,
    };
    let strategy = Strategy::incomplete(context, precond, tau).with(context, method);
    Some(Candidate::new(strategy, "the last factors did not fit, and these need less"))
}

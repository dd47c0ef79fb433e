//! One way to solve, with every choice made.

use super::context::Context;
use crate::analysis::{Dominance, Symmetry};
use crate::precond::{Compensation, Complete, Definiteness, Family, Incomplete, Variant};
use crate::{Direction, Method, Ordering, Pivot, Plan, Precond, Preset};

/// Below this tolerance the fill matters more than the band, and single precision would show.
const HEAVY: f64 = 5e-4;
pub(super) const PAPER_TAU: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Strategy {
    pub family: Family,
    pub method: Method,
}

impl Strategy {
    /// The paper's experiments, as far as the options leave them.
    pub fn paper(context: &Context) -> Self {
        let options = &context.options;
        let (precond, method) =
            (options.precond.unwrap_or(Precond::Iluff), options.method.unwrap_or(Method::Gmres));
        let variant = match precond {
            Precond::None => return Self { family: Family::None, method },
            Precond::Direct => return Self::direct(context, false, false),
            Precond::Multigrid => return Self::multigrid(context),
            Precond::Iluff => Variant::Printed,
            Precond::Fapinv => Variant::Fapinv,
            Precond::Ilu0 => Variant::Ilu0 { as_printed: true },
            Precond::Multilevel => Variant::Multilevel,
        };
        let settings = Incomplete {
            variant,
            tau: if precond == Precond::Ilu0 { 0.0 } else { options.tau.unwrap_or(PAPER_TAU) },
            pivot: options.pivot.unwrap_or(Pivot::Standard),
            direction: options.direction,
            ordering: options.ordering.unwrap_or(Ordering::Nd),
            metis: true,
            keep_order: true,
            subdomains: options.subdomains.filter(|_| precond != Precond::Fapinv).unwrap_or(1),
            matching: false,
            definite: method == Method::Cg,
        };
        Self { family: Family::Incomplete(settings), method }
    }

    /// Incomplete factors of a kind and a tolerance, as far as the options leave those open.
    pub fn incomplete(context: &Context, precond: Precond, tau: f64) -> Self {
        let Context { options, survey, .. } = context;
        let drops = !matches!(precond, Precond::Ilu0 | Precond::None);
        let tau = if drops { options.tau.unwrap_or(tau) } else { 0.0 };
        let pivot = options.pivot.unwrap_or(Pivot::Standard);
        let heavy = precond == Precond::Multilevel || drops && tau < HEAVY;
        let method = match () {
            () if options.restart.is_some() || drops && tau < 1e-5 => Method::Gmres,
            () if survey.suits_cg() => Method::Cg,
            () if heavy || survey.dominance == Dominance::Neither => Method::Gmres,
            () => Method::Bicgstab,
        };
        let variant = match precond {
            Precond::None => return Self { family: Family::None, method }.with(context, method),
            Precond::Fapinv => Variant::Fapinv,
            Precond::Multilevel => Variant::Multilevel,
            Precond::Ilu0 => Variant::Ilu0 { as_printed: pivot == Pivot::Definite },
            _ if pivot == Pivot::Definite => Variant::Printed,
            _ if heavy => Variant::Elimination { shifted: false },
            _ => {
                // Far from dominant, a definite matrix would lose its pivots to the row sums.
                let keeps_sums = survey.dominance == Dominance::Rows
                    && (survey.safely_dominant || !survey.suits_cg());
                Variant::Threshold(match options.compensated.unwrap_or(keeps_sums) {
                    true => Compensation::RowSums,
                    false if survey.suits_cg() => Compensation::Safe,
                    false => Compensation::None,
                })
            }
        };
        let keep_order = options.ordering == Some(Ordering::Natural);
        let settings = Incomplete {
            variant,
            tau,
            pivot,
            direction: options.direction,
            ordering: options.ordering.unwrap_or(match () {
                () if heavy => Ordering::Amd,
                () if survey.banded => Ordering::Natural,
                () => Ordering::Rcm,
            }),
            metis: false,
            keep_order,
            subdomains: match options.subdomains {
                // FAPINV's apply uses all threads as it is.
                _ if precond == Precond::Fapinv => 1,
                given => given.unwrap_or(if keep_order { 1 } else { context.subdomains }),
            },
            matching: false,
            definite: false,
        };
        Self { family: Family::Incomplete(settings), method }.with(context, method)
    }

    /// Factors that drop all but what outweighs the diagonal, and so gain nothing from an order.
    pub fn diagonal(context: &Context) -> Self {
        let (mut strategy, options) =
            (Self::incomplete(context, Precond::Iluff, 1.0), &context.options);
        if let Family::Incomplete(settings) = &mut strategy.family {
            settings.ordering = options.ordering.unwrap_or(Ordering::Natural);
            (settings.subdomains, settings.keep_order) = (options.subdomains.unwrap_or(1), true);
            if options.compensated != Some(true) {
                settings.variant = Variant::Threshold(Compensation::None);
            }
        }
        strategy
    }

    pub fn multigrid(context: &Context) -> Self {
        let tau = 0.5 * solid_tau(context);
        let mut strategy = Self::incomplete(context, Precond::Iluff, tau);
        if let Family::Incomplete(mut smoother) = strategy.family {
            if strategy.is_threshold() && context.options.compensated != Some(true) {
                // Keeping the row sums would amplify the rough errors that a smoother must damp.
                // Far from dominant, only full compensation is sure to damp them all.
                let compensation = if context.survey.safely_dominant {
                    Compensation::Safe
                } else {
                    Compensation::Full
                };
                smoother.variant = Variant::Threshold(compensation);
            }
            strategy.family = Family::Multigrid(Incomplete { matching: false, ..smoother });
        }
        strategy
    }

    /// Complete factors.
    pub fn direct(Context { options, survey, .. }: &Context, single: bool, matching: bool) -> Self {
        let (method, metis) =
            (options.method.unwrap_or(Method::Gmres), options.preset == Preset::Paper);
        let ordering = options.ordering.or(metis.then_some(Ordering::Nd));
        let matching = matching && method != Method::Cg && ordering != Some(Ordering::Natural);
        let definiteness = match survey.looks_definite() && !matching {
            true if method == Method::Cg => Definiteness::Required,
            true => Definiteness::Likely,
            false => Definiteness::Unknown,
        };
        let symmetry = if matching { Symmetry::None } else { survey.symmetry };
        let settings = Complete {
            symmetry,
            definiteness,
            single,
            matching,
            ordering,
            metis,
            direction: options.direction,
        };
        Self { family: Family::Direct(settings), method }
    }

    /// The same with the caller's method or else `method`, and with what follows from that.
    pub fn with(mut self, Context { options, survey, .. }: &Context, method: Method) -> Self {
        self.method = options.method.unwrap_or(method);
        if let Family::Multigrid(smoother) = &mut self.family {
            smoother.definite = self.method == Method::Cg && survey.positive_diagonal;
        }
        if let Family::Incomplete(settings) = &mut self.family {
            settings.definite = self.method == Method::Cg && survey.positive_diagonal;
            let may_match = !(self.method == Method::Cg
                || settings.keep_order
                || settings.pivot == Pivot::Definite);
            settings.matching = may_match
                && match settings.variant {
                    Variant::Multilevel => true,
                    Variant::Ilu0 { .. } => false,
                    _ => {
                        survey.dominance == Dominance::Neither
                            && !survey.suits_cg()
                            && !survey.is_saddle_point
                    }
                };
        }
        self
    }

    /// The same with another variant of incomplete factors.
    pub fn varied(mut self, variant: Variant) -> Self {
        if let Family::Incomplete(settings) = &mut self.family {
            settings.variant = variant;
        }
        self
    }

    pub fn variant(&self) -> Option<Variant> {
        match self.family {
            Family::Incomplete(settings) | Family::Multigrid(settings) => Some(settings.variant),
            Family::None | Family::Direct(_) => None,
        }
    }

    pub fn complete(&self) -> Option<&Complete> {
        if let Family::Direct(settings) = &self.family { Some(settings) } else { None }
    }

    /// Whether the factors are threshold ILU in single precision.
    pub fn is_threshold(&self) -> bool {
        matches!(self.variant(), Some(Variant::Threshold(_)))
    }

    /// Whether a few iterations should do, if the factors are any good.
    pub fn is_heavy(&self) -> bool {
        matches!(self.family, Family::Direct(_))
            || matches!(self.variant(), Some(Variant::Multilevel | Variant::Elimination { .. }))
    }

    pub fn plan(&self) -> Plan {
        let plain = Plan {
            precond: Precond::None,
            tau: 0.0,
            direction: Direction::Forward,
            pivot: Pivot::Standard,
            ordering: Ordering::Natural,
            method: self.method,
            subdomains: 1,
            matching: false,
            compensated: false,
            coarse: false,
            shifted: false,
            single_precision: self.is_threshold(),
        };
        match self.family {
            Family::None => plain,
            Family::Direct(Complete { single, matching, ordering, direction, .. }) => Plan {
                precond: Precond::Direct,
                direction,
                ordering: ordering.unwrap_or(Ordering::Nd),
                matching,
                single_precision: single,
                ..plain
            },
            Family::Incomplete(settings) => incomplete_plan(&settings, plain),
            Family::Multigrid(settings) => Plan {
                precond: Precond::Multigrid,
                coarse: true,
                ..incomplete_plan(&settings, plain)
            },
        }
    }
}

fn incomplete_plan(settings: &Incomplete, plain: Plan) -> Plan {
    let Incomplete { variant, tau, pivot, direction, ordering, subdomains, matching, .. } =
        *settings;
    Plan {
        precond: match variant {
            Variant::Fapinv => Precond::Fapinv,
            Variant::Ilu0 { .. } => Precond::Ilu0,
            Variant::Multilevel => Precond::Multilevel,
            _ => Precond::Iluff,
        },
        tau,
        direction,
        pivot,
        ordering,
        subdomains,
        matching,
        compensated: variant == Variant::Threshold(Compensation::RowSums),
        shifted: variant == Variant::Elimination { shifted: true },
        ..plain
    }
}

/// The first tolerance for a solid. It keeps about as many entries as A has, which share the
/// weight of the diagonal among them.
pub(super) fn solid_tau(Context { size, nnz, .. }: &Context) -> f64 {
    0.55 / (*nnz as f64 / (*size).max(1) as f64 - 1.0).max(6.0)
}

/// In fewer dimensions fill is cheaper, and an error has farther to travel.
pub(super) fn first_tau(context: &Context) -> f64 {
    solid_tau(context) * 20f64.powf((context.survey.dimension - 2.7).min(0.0))
}

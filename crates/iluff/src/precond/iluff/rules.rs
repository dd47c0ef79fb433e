//! The choices that turn the one loop into each factorization.

use super::{Compensation, Incomplete, Variant};
use crate::Pivot;
use crate::analysis::Survey;

/// Pivots below `1 / KAPPA`, and inverse vectors longer than `KAPPA`, are deferred.
pub(crate) const KAPPA: f64 = 5.0;

/// How row k of U and column k of L are formed, and what is kept of them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// From `w_k A` and `A z_k`, as the paper prints it.
    Product(Listing),
    /// From the earlier rows of U and columns of L; small entries are dropped.
    Elimination,
    /// The same, keeping the pattern of A.
    Pattern,
}

/// The paper's two listings differ in when they drop.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Listing {
    /// Algorithm 2 drops once, from the finished `w_k` and `z_k`, and keeps a multiplier of tau.
    Fapinv,
    /// Algorithm 3 drops after each update, and keeps only multipliers above tau.
    Iluff,
}

/// What becomes of a small pivot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pivoting {
    /// The paper's rule: an exact zero becomes the square root of the machine epsilon.
    Paper,
    /// One that is lost in rounding gives way to one that dominates its row.
    Replace,
    /// Its unknown waits for the next level.
    Defer,
    /// An earlier setup chose the pivots, and is out of date if one has become small.
    Reuse,
}

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub form: Form,
    pub tau: f64,
    pub pivot: Pivot,
    pub pivoting: Pivoting,
    /// L and W are the conjugate transposes of U and Z, and are not computed.
    pub hermitian: bool,
    /// Pivots must be positive.
    pub definite: bool,
    pub compensation: Compensation,
    pub shifted: bool,
    /// Whether `threshold` does the work in place of the general loop.
    pub single: bool,
}

impl Rules {
    /// The rules of the first level.
    pub fn new(settings: &Incomplete, survey: &Survey) -> Self {
        let (form, pivoting) = match settings.variant {
            Variant::Fapinv => (Form::Product(Listing::Fapinv), Pivoting::Paper),
            Variant::Printed => (Form::Product(Listing::Iluff), Pivoting::Paper),
            Variant::Ilu0 { as_printed: true } => (Form::Pattern, Pivoting::Paper),
            Variant::Ilu0 { as_printed: false } => (Form::Pattern, Pivoting::Replace),
            Variant::Threshold(_) | Variant::Elimination { .. } => {
                (Form::Elimination, Pivoting::Replace)
            }
            Variant::Multilevel => (Form::Elimination, Pivoting::Defer),
        };
        let hermitian = survey.is_hermitian() && !settings.matching;
        Self {
            form,
            tau: settings.tau,
            pivot: settings.pivot,
            pivoting,
            hermitian,
            definite: settings.definite,
            compensation: match settings.variant {
                Variant::Threshold(
                    Compensation::Safe | Compensation::Sparing | Compensation::Full,
                ) if !hermitian => Compensation::None,
                Variant::Threshold(compensation) => compensation,
                _ => Compensation::None,
            },
            shifted: settings.variant == Variant::Elimination { shifted: true },
            single: matches!(settings.variant, Variant::Threshold(_)),
        }
    }

    /// The most entries in a line of the factors, where one of A has `mean` entries.
    pub fn cap(&self, mean: usize) -> usize {
        (20 * mean).max((1.0 / self.tau) as usize)
    }

    /// Whether the loop builds W and Z.
    pub fn uses_inverse(&self) -> bool {
        matches!(self.form, Form::Product(_))
            || self.pivoting == Pivoting::Defer
            || self.pivot == Pivot::Definite
    }

    /// Whether step k can need entries of row k that lie left of the diagonal.
    pub fn needs_whole_lines(&self) -> bool {
        self.pivoting == Pivoting::Defer || self.pivot == Pivot::Definite
    }
}

//! What a solve must reach.

use crate::{Options, RelativeTo};

#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The residual to get below, over the norm of b.
    pub residual: f64,
    /// The error to get below; infinite if the residual alone counts.
    pub error: f64,
    /// Whether the caller named each. One that the preset chose gives way to what rounding allows.
    pub strict_residual: bool,
    pub strict_error: bool,
    /// Whether the error is measured against the change from the starting guess.
    pub of_change: bool,
}

impl Goal {
    /// `start` is the residual of the starting guess, over `b_norm`.
    pub fn new(options: &Options, b_norm: f64, start: f64) -> Self {
        let of_change = options.relative_to == RelativeTo::Start;
        let reference = if of_change { start } else { 1.0 };
        let (rtol, atol) = (options.effective_rtol(), options.atol.unwrap_or(0.0));
        // Nothing is below zero, but zero itself must pass.
        let residual = (rtol * reference).max(atol / b_norm).max(f64::MIN_POSITIVE);
        // A residual that `atol` lets pass asks for no more digits than it has.
        let slack =
            if options.xtol.is_none() { (residual / (rtol * reference)).max(1.0) } else { 1.0 };
        let error = options.effective_xtol() * slack;
        Self {
            residual,
            error,
            strict_residual: options.rtol.is_some() || options.effective_xtol().is_infinite(),
            strict_error: options.xtol.is_some(),
            of_change,
        }
    }
}

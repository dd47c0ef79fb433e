//! What the caller should know about an x, in words that say what to do.

use crate::accuracy::{Goal, Verdict};

pub(super) const UNCHANGED: &str = "the starting guess already passes, and came back unchanged; if a \
    small change from it matters, set relative_to to start";
pub(super) const FLOATS: &str = "every row sums to zero, so x is fixed only up to a constant; set \
    null_space to constant for the x whose mean is zero";
pub(super) const UNCHECKED: &str = "the residual passes, but no preconditioner could be built to \
    estimate the error of x; raise memory_limit";
const SINGULAR: &str = "the matrix is singular to working precision, so other x solve it as well as \
    this one; look for missing boundary conditions, or give its null_space";

pub(super) fn removed(share: f64) -> String {
    format!("{share:.1e} of the right-hand side lay in the null space, and was removed")
}

pub(super) fn floor(residual: f64, goal: &Goal) -> String {
    format!(
        "the relative residual is {residual:.1e}, since rounding keeps any x in double precision from \
         reaching {:.0e}; x is well determined all the same, and a larger rtol would end this warning",
        goal.residual
    )
}

/// If x is less exact than the goal asks.
pub(super) fn inexact(verdict: &Verdict, goal: &Goal) -> Option<String> {
    if verdict.worst <= goal.error {
        return None;
    } else if verdict.is_singular {
        return Some(SINGULAR.to_owned());
    }
    let digits = match (-verdict.worst.log10()).floor() {
        ..1.0 => "may have no correct digit".to_owned(),
        1.0 => "has about 1 correct digit".to_owned(),
        digits => format!("has about {digits} correct digits"),
    };
    let part = if verdict.worst > 10.0 * verdict.estimate { "a part of x" } else { "x" };
    Some(format!(
        "{part} {digits}, where xtol asks for an error of {:.0e}; the matrix is ill-conditioned, so \
         look for weak links or missing boundary conditions, or raise xtol",
        goal.error
    ))
}

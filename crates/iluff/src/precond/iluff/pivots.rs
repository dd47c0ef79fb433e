//! Pivots that are moved: to make up for drops, or because they cannot be used.

use super::rules::Rules;
use crate::Scalar;
use crate::kernels::Accumulator;

/// A scaled pivot below this is rounding error.
pub(super) const LOST: f64 = 1e-13;

/// A pivot that dominates `line`, for a row and a column with the given scales.
#[cold]
pub(super) fn replacement<T: Scalar>(
    line: &Accumulator<T>,
    col_scale: impl Fn(u32) -> f64,
    [row, col]: [f64; 2],
) -> T {
    let row_sum: f64 =
        line.indices().iter().map(|&j| line.get(j).abs() * col_scale(j).max(0.0)).sum();
    T::from(row_sum.max(1.0 / row) / col)
}

/// The pivot moved away from zero. The factors are then those of a regular matrix near A, whose
/// inverse is small enough that rounding errors do not swamp the solution.
pub(super) fn shifted<T: Scalar>(pivot: T, scale: f64) -> T {
    const SHIFT: f64 = 1e-9;
    let size = pivot.abs() * scale;
    if size > SHIFT { pivot * (1.0 + SHIFT / size) } else { T::from(2.0 * SHIFT / scale) }
}

/// The part of `lost` that a pivot takes up. All of it would keep A's row sums, but can leave the
/// factors near to singular. Without convection, smaller drops make a nearer approach safe.
#[inline(always)]
pub(super) fn relaxed<T: Scalar>(lost: T, rules: &Rules) -> T {
    lost * if rules.hermitian && rules.tau < 0.09 { 1.0 - rules.tau / 3.0 } else { 0.97 }
}

/// The pivot moved to make up for `lost`, but not down to where its row, whose sizes sum to `kept`,
/// would outweigh it.
#[inline(always)]
pub(super) fn compensated<T: Scalar>(pivot: T, lost: T, kept: f64, rules: &Rules) -> T {
    let (moved, size) = (pivot + relaxed(lost, rules), pivot.abs());
    let sign = if T::IS_COMPLEX { pivot * (1.0 / size) } else { T::from(pivot.re().signum()) };
    let (guard, least) = ((1.0 + rules.tau / 5.0) * kept, 0.1 * size);
    let along = (moved * sign.conj()).re();
    if along >= size || along >= guard && along >= least {
        moved
    } else {
        sign * size.min(guard.max(least))
    }
}

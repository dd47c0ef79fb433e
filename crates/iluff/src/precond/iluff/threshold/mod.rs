//! Threshold ILU, for matrices near to diagonally dominant, where the setup decides the race.
//!
//! It forms entries by elimination and drops them by the same rule as the general loop. But it
//! defers nothing and so needs no W or Z, reads A in place, and writes the packed factors directly,
//! in single precision. That touches less than a third of the memory.

mod general;
mod hermitian;

use super::block::{Block, Coupling};
use super::pivots::{LOST, compensated, relaxed, replacement};
use super::rules::Rules;
use super::split::View;
use super::{Budget, Compensation, Failure};
use crate::kernels::{Accumulator, Packed, Triangle};
use crate::sparse::sort_short;
use crate::{Error, Scalar, memory};

/// An interior that runs away from a cut is held to it by fill alone, and with compensation it
/// floats free once that is dropped. So such fill counts this many times its size.
const SEPARATOR_WEIGHT: f64 = 4.0;

/// The share of its compensation that a sparing pivot takes, while it is above this share of the diagonal.
const SPARING: f64 = 0.3;
const SMALL_PIVOT: f64 = 0.15;

/// Factors the interior of `view`.
pub(crate) fn factor<T: Scalar>(
    view: &mut View<T>,
    rules: Rules,
    budget: Budget,
) -> Result<(Block<T>, Coupling<T>), Failure> {
    let budget = budget.less(view.interior.len() * (48 + 3 * size_of::<T>()), 0)?;
    let mut rows = Rows::new(view, rules, budget);
    let (lower, coupling) = match rules.hermitian {
        true => (None, hermitian::factor(view, &mut rows)?),
        false => general::factor(view, &mut rows)
            .map(|(lower, coupling)| (Some(Triangle::Single(lower)), coupling))?,
    };
    let Rows { upper, inverse_pivots, replaced_pivots, work, .. } = rows;
    let block = Block {
        cols: memory::collected(view.interior.iter().copied()),
        rows: None,
        outer: Vec::new(),
        lower,
        upper: Triangle::Single(upper),
        inverse_pivots,
        norms: Vec::new(),
        replaced_pivots,
        work,
    };
    Ok((block, coupling))
}

/// The finished rows of U, and the one being formed.
struct Rows<'b, T: Scalar> {
    rules: Rules,
    budget: Budget<'b>,
    upper: Packed<T::Single>,
    /// Where each row's indices start in `upper`, and where the last one's end.
    starts: Vec<u32>,
    inverse_pivots: Vec<T>,
    /// Row k of U times the pivot, before dropping.
    line: Accumulator<T>,
    /// Minus the scale of each column that is not eliminated. No eliminated one is negative.
    weights: Vec<f64>,
    /// What the scales of the separator's rows and columns are multiplied by.
    separator_weight: f64,
    /// What the drops left of the line, the farthest from the diagonal first.
    kept: Vec<(u32, T)>,
    /// The most entries in a row.
    cap: usize,
    replaced_pivots: usize,
    work: usize,
    next_check: usize,
}

impl<'b, T: Scalar> Rows<'b, T> {
    fn new(view: &View<T>, rules: Rules, budget: Budget<'b>) -> Self {
        let (len, mut starts, mut weights) = (
            view.interior.len(),
            memory::reserved(view.interior.len() + 1),
            memory::reserved(view.width()),
        );
        starts.push(0);
        weights.extend((0..len as u32).map(|k| -view.col_scale(k)));
        let may_float = rules.compensation == Compensation::RowSums && view.has_inner_subdomains();
        Self {
            rules,
            budget,
            upper: Packed::new(true, len, 2 * view.entries()),
            starts,
            inverse_pivots: memory::reserved(len),
            line: Accumulator::for_all(view.width()),
            weights,
            separator_weight: if may_float { SEPARATOR_WEIGHT } else { 1.0 },
            kept: Vec::new(),
            cap: rules.cap(view.entries() / len.max(1)),
            replaced_pivots: 0,
            work: 0,
            next_check: 0,
        }
    }

    /// Gives a weight to each separator node that `view` has met since the last call.
    #[inline(always)]
    fn weigh_boundary(&mut self, view: &View<T>) {
        while self.weights.len() < view.len() {
            self.weights.push(-self.separator_weight * view.col_scale(self.weights.len() as u32));
        }
    }

    /// Ends row `k`, from which `lost` is already dropped: drops more, and stores it with its
    /// pivot.
    #[inline(always)]
    fn finish(
        &mut self,
        k: u32,
        row_scale: f64,
        mut lost: T,
        mut dropped: impl FnMut(u32, T),
    ) -> Result<T, Failure> {
        let Rules { tau, hermitian, definite, compensation, .. } = self.rules;
        let real_if_due = |value: T| if hermitian { T::from(value.re()) } else { value };
        let (mut pivot, col_scale) = (real_if_due(self.line.take(k)), -self.weights[k as usize]);
        let size_before = row_scale * col_scale * if definite { pivot.re() } else { pivot.abs() };
        if size_before <= LOST {
            self.replaced_pivots += 1;
            pivot = replacement(&self.line, |j| -self.weights[j as usize], [row_scale, col_scale]);
        }

        let (kept, weights, floor) =
            (&mut self.kept, &self.weights[..], tau * pivot.abs() * col_scale);
        let size = |&(j, value): &(u32, T)| -weights[j as usize] * value.abs();
        let sign = pivot.re().signum();
        let mut discard = |j: u32, value: T| {
            if matches!(compensation, Compensation::None | Compensation::RowSums) {
                lost += value;
                dropped(j, value);
            } else if T::IS_COMPLEX || value.re() * sign > 0.0 || compensation == Compensation::Full
            {
                // Each end takes its share in the scaled matrix.
                let like = if compensation == Compensation::Full {
                    value.abs() * sign
                } else {
                    value.re()
                };
                let excess = 0.5 * (value.abs() * sign + like);
                let ratio = -weights[j as usize] / col_scale;
                lost += T::from(excess * ratio);
                dropped(j, T::from(excess / ratio));
            }
        };
        kept.clear();
        self.line.drain(|j, value| {
            if size(&(j, value)) > floor { kept.push((j, value)) } else { discard(j, value) }
        });
        if kept.len() > self.cap {
            kept.select_nth_unstable_by(self.cap, |a, b| size(b).total_cmp(&size(a)));
            kept.drain(self.cap..).for_each(|(j, value)| discard(j, value));
        }
        pivot = match compensation {
            Compensation::None => pivot,
            Compensation::RowSums => {
                let kept = kept.iter().map(|(_, value)| value.abs()).sum();
                compensated(pivot, real_if_due(lost), kept, &self.rules)
            }
            Compensation::Sparing if size_before > SMALL_PIVOT => pivot + lost * SPARING,
            Compensation::Safe | Compensation::Sparing | Compensation::Full => pivot + lost,
        };

        let d = pivot.reciprocal();
        if !(pivot.is_finite() && d.is_finite()) {
            return Err(Error::Overflow.into());
        }
        sort_short(kept, |&(j, _)| j);
        self.upper.push_row(kept.iter().rev().map(|&(j, value)| (j, value * d)));
        self.starts.push(u32::try_from(self.upper.far_entries()).map_err(|_| Failure::Memory)?);
        self.inverse_pivots.push(d);
        Ok(pivot)
    }

    /// What the diagonal of a separator row gets for `lost`.
    fn owed(&self, lost: T) -> T {
        match self.rules.compensation {
            Compensation::None => T::ZERO,
            Compensation::RowSums => relaxed(lost, &self.rules),
            Compensation::Safe | Compensation::Full => lost,
            Compensation::Sparing => lost * SPARING,
        }
    }

    /// Checks the budget now and then, with `bytes` in use besides U.
    #[inline(always)]
    fn check(
        &mut self,
        k: usize,
        steps: usize,
        bytes: impl FnOnce() -> usize,
    ) -> Result<(), Failure> {
        if self.work + 16 * k < self.next_check && k + 1 != steps {
            return Ok(());
        }
        self.next_check = self.work + 16 * k + Budget::CHECK_EVERY;
        self.budget.check(self.upper.bytes() + bytes(), self.work, k as f64 / steps as f64)
    }
}

//! One step by elimination from the earlier rows of U. W and Z only steer it, if they are built.

use super::Failure;
use super::pivots::{LOST, replacement, shifted};
use super::rules::{Form, KAPPA, Listing, Pivoting, Rules};
use super::side::Side;
use super::sweep::Sweep;
use crate::analysis::Scaling;
use crate::{Pivot, Scalar};

/// A reused pivot may fall to this scaled size.
const REUSABLE: f64 = 0.1 / KAPPA;

impl<T: Scalar> Sweep<T> {
    /// Returns the pivot, or nothing if unknown k is deferred.
    #[inline(always)]
    pub(super) fn step_by_elimination(&mut self, k: u32) -> Result<Option<T>, Failure> {
        let Rules { pivoting, definite, .. } = self.rules;
        let norms = self.inverse_norms(k);
        if pivoting == Pivoting::Defer && !norms.iter().all(|&norm| norm <= KAPPA) {
            return Ok(None);
        }
        let steps = self.rules.needs_whole_lines().then_some(&self.steps[..]);
        self.rows.eliminate(k, &self.lower_row, &self.pivots, steps);
        let mut pivot = self.pivot(k);
        let scale = self.scaling.rows[k as usize] * self.scaling.cols[k as usize];
        if self.rules.shifted {
            pivot = shifted(pivot, scale);
        }
        let size = scale * if definite { pivot.re() } else { pivot.abs() };
        let usable = match pivoting {
            Pivoting::Defer if size.is_nan() || size < 1.0 / KAPPA => return Ok(None),
            Pivoting::Reuse if size.is_nan() || size < REUSABLE => return Err(Failure::Stale),
            Pivoting::Paper => size > 0.0,
            _ => size > LOST,
        };
        if let Some(cols) = &mut self.cols {
            let steps = self.rules.needs_whole_lines().then_some(&self.steps[..]);
            cols.eliminate(k, &self.upper_col, &self.pivots, steps);
            cols.line.take(k);
        }
        if pivoting == Pivoting::Defer {
            self.note_norms(k, norms);
        }
        let pivot = if usable { pivot } else { self.replacement(k, pivot) };
        self.drop_small(k, pivot, norms);
        Ok(Some(pivot))
    }

    /// The norms of `w_k` and `z_k`: how much an error in this step grows in the inverse.
    #[inline(always)]
    fn inverse_norms(&mut self, k: u32) -> [f64; 2] {
        let tau = self.rules.tau;
        if self.rules.pivot == Pivot::Definite {
            self.on_both(|side, multipliers| {
                side.inverse.build(k, multipliers, tau, Listing::Fapinv)
            });
            return [1.0; 2];
        }
        if self.rules.pivoting != Pivoting::Defer {
            return self.norms.get(k as usize).map_or([1.0; 2], |norms| norms.map(f64::from));
        }
        let estimate = |side: &mut Side<T>, multipliers, scales| {
            side.inverse.estimate(k, multipliers, scales, &side.inverse_sizes)
        };
        let w = estimate(&mut self.rows, &self.lower_row, &self.scaling.rows);
        match &mut self.cols {
            Some(cols) if w <= KAPPA => [w, estimate(cols, &self.upper_col, &self.scaling.cols)],
            _ => [w; 2],
        }
    }

    fn note_norms(&mut self, k: u32, [w, z]: [f64; 2]) {
        self.norms.push([w as f32, z as f32]);
        self.rows.inverse_sizes.push(w / self.scaling.rows[k as usize]);
        if let Some(cols) = &mut self.cols {
            cols.inverse_sizes.push(z / self.scaling.cols[k as usize]);
        }
    }

    /// A pivot in place of one that cannot be used.
    #[cold]
    fn replacement(&mut self, k: u32, pivot: T) -> T {
        self.replaced_pivots += 1;
        if self.rules.pivoting == Pivoting::Paper {
            return T::from(pivot.abs().max(f64::EPSILON.sqrt()));
        }
        let Scaling { rows, cols } = &self.scaling;
        replacement(&self.rows.line, |j| cols[j as usize], [rows[k as usize], cols[k as usize]])
    }

    /// Drops an entry of U if, scaled, its size times the norm of `z_k` is at most tau, and one of
    /// L likewise with `w_k`.
    #[inline(always)]
    fn drop_small(&mut self, k: u32, pivot: T, [w, z]: [f64; 2]) {
        if self.rules.form == Form::Pattern {
            return self.on_both(|side, _| side.keep_pattern());
        }
        let (Self { rows, cols, scaling, cap, rules, .. }, at) = (self, k as usize);
        let floor = rules.tau * pivot.abs();
        rows.keep_large(floor * scaling.cols[at] / z, &scaling.cols, *cap);
        if let Some(cols) = cols {
            cols.keep_large(floor * scaling.rows[at] / w, &scaling.rows, *cap);
        }
    }
}

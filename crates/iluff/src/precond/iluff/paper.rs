//! One step of FFINV, FAPINV and ILUFF, as printed.
//!
//! Salkuyeh, Rafiei and Roohani, "ILU Preconditioning Based on the FAPINV Algorithm". The listings
//! there visit every i < j for each j. Forming all of row k of U and column k of L at step k gives
//! the same numbers from the nonzeros alone.

use super::rules::Listing;
use super::sweep::Sweep;
use crate::Scalar;
use crate::sparse::sort_short;

impl<T: Scalar> Sweep<T> {
    /// Algorithms 2 and 3, steps 3 to 14. Returns the pivot, which is the paper's `1 / d_k`.
    #[inline(never)]
    pub(super) fn step_as_printed(&mut self, k: u32, listing: Listing) -> T {
        let tau = self.rules.tau;
        sort_short(&mut self.lower_row, |entry| entry.step);
        sort_short(&mut self.upper_col, |entry| entry.step);
        self.on_both(|side, multipliers| {
            side.inverse.build(k, multipliers, tau, listing); // w_k and z_k
            side.multiply(k); // w_k A and A z_k
        });
        let mut pivot = self.pivot(k);
        if pivot == T::ZERO || self.rules.definite && pivot.re() < 0.0 {
            pivot = T::from(pivot.abs().max(f64::EPSILON.sqrt()));
            self.replaced_pivots += 1;
        }
        self.on_both(|side, _| side.keep_as_printed(k, pivot, tau, listing));
        pivot
    }
}

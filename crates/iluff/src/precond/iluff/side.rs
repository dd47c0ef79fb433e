//! Half of a step. The row side makes U and W, and the column side L and Z in just the same way,
//! so the comments speak of rows.

use super::growing::{Crossing, Growing};
use super::inverse::Inverse;
use super::line_sums::LineSums;
use super::rules::{Listing, Rules};
use crate::Scalar;
use crate::kernels::Accumulator;
use crate::sparse::{Lines, NONE};

pub(super) struct Side<T> {
    /// The rows of A.
    pub a: LineSums<T>,
    pub factor: Growing<T>,
    pub inverse: Inverse<T>,
    /// The norm of each `w_i` over the scale of its row, where W steers.
    pub inverse_sizes: Vec<f64>,
    /// Row k of U times the pivot, before dropping.
    pub line: Accumulator<T>,
    /// How many of the line's first entries come from A.
    from_a: usize,
    /// What the drops left of the line.
    pub kept: Vec<(u32, T)>,
}

impl<T: Scalar> Side<T> {
    pub fn new(a: Lines<T>, size: usize, rules: &Rules) -> Self {
        Self {
            factor: Growing::new(size, 2 * a.nnz()),
            a: LineSums::new(a),
            inverse: Inverse::new(if rules.uses_inverse() { size } else { 0 }),
            inverse_sizes: Vec::new(),
            line: Accumulator::new(size),
            from_a: 0,
            kept: Vec::new(),
        }
    }

    /// Starts the line as `w_k A` (Algorithm 3, step 5, for all later columns at once).
    #[inline]
    pub fn multiply(&mut self, k: u32) {
        for &i in self.inverse.current.indices() {
            let weight = self.inverse.current.get(i);
            if weight != T::ZERO {
                self.a.add(i, weight, k, &mut self.line);
            }
        }
    }

    /// Forms the line as `A_k - sum L_ki pivot_i U_i`. With `steps`, A's row is whole, and its
    /// eliminated columns are passed over.
    #[inline(always)]
    pub fn eliminate(
        &mut self,
        k: u32,
        multipliers: &[Crossing<T>],
        pivots: &[T],
        steps: Option<&[u32]>,
    ) {
        match steps {
            None => self.line.add_scaled(T::ONE, self.a.lines.slices(k as usize)),
            Some(steps) => {
                let live =
                    self.a.lines.line(k as usize).filter(|&(j, _)| steps[j as usize] == NONE);
                live.for_each(|(j, value)| self.line.add(j, value));
            }
        }
        self.from_a = self.line.indices().len();
        for &Crossing { step, value } in multipliers {
            let row = self.factor.live(step);
            self.a.work += row.0.len();
            self.line.add_scaled(-(value * pivots[step as usize]), row);
        }
    }

    /// The line's entry on the diagonal, which leaves the line.
    #[inline(always)]
    pub fn take_diagonal(&mut self, k: u32) -> T {
        self.line.take(k) + self.a.waiting_at(k)
    }

    /// The paper's drop: keeps what lies right of the diagonal and, over the pivot, passes tau.
    #[inline]
    pub fn keep_as_printed(&mut self, k: u32, pivot: T, tau: f64, listing: Listing) {
        self.a.finish(tau * pivot.abs(), &mut self.line);
        let (kept, d) = (&mut self.kept, pivot.reciprocal());
        kept.clear();
        self.line.drain(|j, value| {
            let size = (value * d).abs();
            if j > k && (size > tau || listing == Listing::Fapinv && size == tau && size > 0.0) {
                kept.push((j, value));
            }
        });
    }

    /// Keeps the entries that A has.
    pub fn keep_pattern(&mut self) {
        let (kept, mut from_a) = (&mut self.kept, 0..self.from_a);
        kept.clear();
        self.line.drain(|j, value| {
            if from_a.next().is_some() && value != T::ZERO {
                kept.push((j, value));
            }
        });
    }

    /// Keeps the entries whose size times `scales` passes `floor`, and at most the `cap` largest.
    #[inline(always)]
    pub fn keep_large(&mut self, floor: f64, scales: &[f64], cap: usize) {
        let size = |&(j, value): &(u32, T)| value.abs() * scales[j as usize];
        let kept = &mut self.kept;
        // Whether an entry stays is too random for a branch.
        kept.resize(self.line.indices().len(), (0, T::ZERO));
        let mut count = 0;
        self.line.drain(|j, value| {
            kept[count] = (j, value);
            count += usize::from(size(&(j, value)) > floor);
        });
        if count > cap {
            kept[..count].select_nth_unstable_by(cap, |a, b| size(b).total_cmp(&size(a)));
        }
        kept.truncate(count.min(cap));
    }

    /// Forgets a step that was deferred.
    pub fn clear(&mut self) {
        self.line.clear();
        self.inverse.current.clear();
    }

    pub fn work(&self) -> usize {
        self.a.work + self.inverse.vectors.work
    }

    /// The bytes that grow with the steps, with the packed copy that the factor's lines will need.
    pub fn bytes(&self) -> usize {
        2 * self.factor.nnz() * (4 + size_of::<T>()) + self.inverse.vectors.lines.bytes()
    }
}

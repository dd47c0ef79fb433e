//! The inverse factors: W by rows, or Z by columns. The comments speak of W.

use super::growing::Crossing;
use super::line_sums::LineSums;
use super::rules::Listing;
use crate::kernels::Accumulator;
use crate::sparse::Lines;
use crate::{CsrMatrix, Scalar};

/// Where W and Z only steer, their entries are dropped below this size.
const STEERING_TAU: f64 = 0.1;

pub(crate) struct Inverse<T> {
    /// `w_i` for each step so far.
    pub vectors: LineSums<T>,
    /// `w_k`, until it is stored or cleared.
    pub current: Accumulator<T>,
}

impl<T: Scalar> Inverse<T> {
    pub fn new(size: usize) -> Self {
        Self {
            vectors: LineSums::new(Lines::with_capacity(size, 6 * size)),
            current: Accumulator::new(size),
        }
    }

    /// `w_k = e_k - sum L_ki w_i`, with the paper's drops. `multipliers` come in rising i.
    #[inline]
    pub fn build(&mut self, k: u32, multipliers: &[Crossing<T>], tau: f64, listing: Listing) {
        let w = &mut self.current;
        for &Crossing { step, value } in multipliers {
            if listing == Listing::Fapinv {
                self.vectors.add(step, -value, 0, w);
            } else {
                // Algorithm 3, steps 11 and 12.
                self.vectors.add_dropping(step, -value, tau, w);
            }
        }
        // Algorithm 2, step 8.
        if listing == Listing::Fapinv {
            self.vectors.finish(tau, w);
            w.drop_below(tau);
        }
        w.add(k, T::ONE);
    }

    /// A rough `w_k`, for its 2-norm in the scaled matrix. `sizes[i]` is the norm of `w_i` over the
    /// scale of its row.
    pub fn estimate(
        &mut self,
        k: u32,
        multipliers: &[Crossing<T>],
        scales: &[f64],
        sizes: &[f64],
    ) -> f64 {
        let own = scales[k as usize];
        for &Crossing { step, value } in multipliers {
            if value.abs() * own * sizes[step as usize] >= 0.2 * STEERING_TAU {
                let entries = self.vectors.lines.slices(step as usize);
                self.vectors.work += entries.0.len();
                self.current.add_scaled(-value, entries);
            }
        }
        let mut square = 1.0;
        self.current.update(|i, value| {
            let size = value.abs() * own / scales[i as usize];
            square += size * size;
            *value = if size < STEERING_TAU { T::ZERO } else { *value };
        });
        self.current.add(k, T::ONE);
        square.sqrt()
    }

    /// Stores `w_k`.
    #[inline]
    pub fn store(&mut self) {
        let lines = &mut self.vectors.lines;
        self.current.drain(|i, value| {
            if value != T::ZERO {
                lines.push(i, value);
            }
        });
        lines.end_line();
    }
}

/// W from L, by the steps of Algorithm 3. They are cheaper to repeat than W is to keep.
pub(crate) fn invert<T: Scalar>(l: &CsrMatrix<T>, tau: f64) -> Lines<T> {
    let (n, mut multipliers) = (l.rows(), Vec::new());
    let mut w = Inverse::new(n);
    for k in 0..n {
        multipliers.clear();
        multipliers.extend(
            l.row(k).filter(|&(i, _)| i < k).map(|(i, value)| Crossing { step: i as u32, value }),
        );
        w.build(k as u32, &multipliers, tau, Listing::Iluff);
        w.store();
    }
    w.vectors.lines
}

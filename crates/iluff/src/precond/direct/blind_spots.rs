//! Whether rounding has cost the factors some smooth mode of the matrix.

use super::Direct;
use crate::kernels::product::multiply;
use crate::kernels::vector::{add_scaled, largest_of, noise};
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar, memory};

/// The factors see all, once their own corrections have shrunk a smooth vector to this.
const SEEN: f64 = 0.05;
const MOST_STEPS: usize = 6;
/// A product with a null vector stays below so many roundoffs.
const NULL: f64 = 10.0;

impl<T: Scalar> Direct<T> {
    /// By how much the factors understate an error at worst; nothing if `a` is singular.
    ///
    /// A solve brings out the smoothest modes, and correcting it toward `A v = 0` leaves those that
    /// the factors have wrong.
    pub fn understatement(&self, team: &Team, a: &CsrMatrix<T>) -> Option<f64> {
        let (n, mut scratch) = (a.rows(), memory::zeros(self.scratch_len()));
        let scale = |side: usize, i: usize| {
            [&self.scaling.rows, &self.scaling.cols][side][self.structure.places(side)[i] as usize]
        };
        let largest = |size: &(dyn Fn(usize) -> f64 + Sync)| largest_of(team, n, size);
        let extent = |x: &[T]| largest(&|j| x[j].abs() / scale(1, j));
        let mut r = team.tabulate(n, |i| T::from((0.5 + noise(i as u64)) / scale(0, i)));
        let (mut v, mut step) = (memory::zeros(n), memory::zeros(n));
        self.apply(team, false, &r, &mut v, &mut scratch);
        let (first, mut worst) = (extent(&v), 1.0f64);
        for _ in 0..MOST_STEPS {
            let size = extent(&v);
            if size <= SEEN * first {
                break;
            }
            multiply(team, a, &v, &mut r);
            if largest(&|i| r[i].abs() * scale(0, i)) <= NULL * f64::EPSILON * size {
                return None;
            }
            self.apply(team, false, &r, &mut step, &mut scratch);
            worst = worst.max(size / extent(&step));
            add_scaled(&mut v, -T::ONE, &step);
        }
        Some(worst)
    }
}

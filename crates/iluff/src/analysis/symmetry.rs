//! Whether a matrix is its own mirror image, but for the rounding of its assembly.

use super::samples::sample_rows;
use crate::kernels::vector::noise;
use crate::parallel::Team;
use crate::{CsrMatrix, Scalar};

/// Mirror images may differ by this share of the smaller of their rows, as a root mean square.
/// Residuals come from the matrix as it is, so the difference only weakens the preconditioner.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    None,
    /// Equal to its conjugate transpose, as a real symmetric matrix is.
    Hermitian,
    /// Complex, and equal to its transpose.
    Complex,
}

impl Symmetry {
    /// The symmetry without the columns of fixed unknowns, whose rows hold only a diagonal entry,
    /// and whether those columns hold any other. `row_sums` are sums of sizes.
    pub(super) fn of<T: Scalar>(
        team: &Team,
        a: &CsrMatrix<T>,
        mut row_sums: Vec<f64>,
    ) -> (Self, bool) {
        let is_fixed = |i: usize| a.row_slices(i).0 == [i as u32];
        let is_mirrored = |i: usize| {
            a.row(i).take(8).filter(|&(j, _)| !is_fixed(j)).all(|(j, value)| {
                let (mirror, slack) = (a.get(j, i), 1e3 * ROUNDING * row_sums[i]);
                (value - mirror).abs().min((value - mirror.conj()).abs()) <= slack
            })
        };
        if !sample_rows(a.rows(), 8).all(is_mirrored) {
            return (Self::None, false);
        }
        // A search for each image would cost a cache miss. So the entries are summed with random
        // weights that an entry and its image share, and with opposite signs.
        team.sweep(a.rows(), [&mut row_sums], |rows, [sums]| {
            for (i, sum) in rows.zip(sums) {
                *sum = if is_fixed(i) { -1.0 } else { (1.0 + noise(i as u64)) / sum.max(1e-300) };
            }
            []
        });
        let weights = row_sums;
        let [real, imaginary, conjugated, hidden] = team.sweep(a.rows(), [], |rows, []| {
            let mut sums = [0.0; 4];
            for i in rows.filter(|&i| weights[i] > 0.0) {
                let mut row = [0.0; 3];
                for (j, value) in a.row(i) {
                    if weights[j] < 0.0 {
                        sums[3] += 1.0;
                        continue;
                    }
                    let weight = if weights[j] > weights[i] { weights[j] } else { weights[i] };
                    let signed = weight * f64::from(i8::from(j > i) - i8::from(j < i));
                    row[0] += signed * value.re();
                    if T::IS_COMPLEX {
                        row[1] += signed * value.im();
                        row[2] += weight * value.im();
                    }
                }
                (0..3).for_each(|part| sums[part] += row[part]);
            }
            sums
        });
        let vanishes = |sum: f64| sum.abs() <= ROUNDING * (a.rows() as f64).sqrt();
        let has_real_fixed = || (0..a.rows()).all(|i| weights[i] > 0.0 || a.get(i, i).im() == 0.0);
        let symmetry = match vanishes(real) {
            true if !T::IS_COMPLEX || vanishes(conjugated) && has_real_fixed() => Self::Hermitian,
            true if vanishes(imaginary) => Self::Complex,
            _ => Self::None,
        };
        // Without any ties among the other unknowns the matrix is triangular, and hides nothing.
        let is_tied = |i: usize| a.row(i).any(|(j, _)| j != i && weights[j] > 0.0);
        let is_triangular = hidden > 0.0 && !(0..a.rows()).any(is_tied);
        (if is_triangular { Self::None } else { symmetry }, hidden > 0.0)
    }

    /// Whether `a` is Hermitian to the last bit.
    pub fn is_exactly_hermitian<T: Scalar>(team: &Team, a: &CsrMatrix<T>) -> bool {
        let is_mirrored = |i| a.row(i).all(|(j, value)| a.get(j, i) == value.conj());
        team.map_ranges(a.rows(), |mut rows| rows.all(is_mirrored)).into_iter().all(|all| all)
    }

    /// The triangles that must be stored.
    #[inline]
    pub fn sides(self) -> usize {
        1 + usize::from(self == Self::None)
    }
}

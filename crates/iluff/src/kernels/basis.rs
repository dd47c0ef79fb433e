//! GMRES's orthogonalization: classical Gram-Schmidt in two passes over the basis, repeated only
//! when a measurement says so.

use super::prefetch::ahead;
use super::vector::{add_combination, add_scaled, dot, norm_from_square};
use crate::Scalar;
use crate::parallel::{TASK, Team, split};
use std::ops::Range;

/// Orthogonality is lost first and most against the oldest vectors, so only these are measured.
const WATCHED: usize = 2;
/// A basis that is orthogonal to this level serves GMRES as well as an exact one.
const ORTHOGONAL: f64 = 1e-9;
/// So small a remainder is always orthogonalized again.
const CANCELLED: f64 = 1e-3;

super::dispatched! {
    /// `x[j]' y` for four vectors, in one pass over `y`.
    fn four_dots<T: Scalar>(x: [&[T]; 4], y: &[T]) -> [T; 4] {
        let (chunks, rest) = y.as_chunks::<4>();
        let x_chunks = x.map(|x| &x.as_chunks::<4>().0[..chunks.len()]);
        let mut lanes = [[T::ZERO; 4]; 4];
        for (i, y) in chunks.iter().enumerate() {
            for j in 0..4 {
                ahead(&x_chunks[j][i]);
                for lane in 0..4 {
                    lanes[j][lane] += x_chunks[j][i][lane].conj() * y[lane];
                }
            }
        }
        // Keeps the optimizer from laying its vectors across the four sums, with a shuffle a term.
        let lanes = std::hint::black_box(lanes);
        std::array::from_fn(|j| {
            let rest = x[j][4 * chunks.len()..].iter().zip(rest).map(|(&x, &y)| x.conj() * y);
            rest.chain(lanes[j]).fold(T::ZERO, |sum, term| sum + term)
        })
    }
}

/// `V' w` and then `w' w`, on the given rows.
fn project<T: Scalar>(basis: &[Vec<T>], rows: Range<usize>, w: &[T]) -> Vec<T> {
    let (groups, rest) = basis.as_chunks::<4>();
    let grouped =
        groups.iter().flat_map(|group| four_dots(group.each_ref().map(|v| &v[rows.clone()]), w));
    let single = rest.iter().map(|v| &v[rows.clone()]).chain([w]).map(|v| dot(v, w));
    grouped.chain(single).collect()
}

/// `w += V h` on the given rows.
pub(crate) fn combine<T: Scalar>(basis: &[Vec<T>], h: &[T], rows: Range<usize>, w: &mut [T]) {
    let ((groups, rest), (h_groups, h_rest)) = (basis.as_chunks::<4>(), h.as_chunks::<4>());
    for (group, &h) in groups.iter().zip(h_groups) {
        add_combination(w, h, group.each_ref().map(|v| &v[rows.clone()]));
    }
    rest.iter().zip(h_rest).for_each(|(v, &h)| add_scaled(w, h, &v[rows.clone()]));
}

/// Subtracts `V h` from `w`, for as many vectors as `h` has entries. Returns the products of `w`
/// with the first `measured` vectors after that, and its norm.
fn pass<T: Scalar>(
    team: &Team,
    basis: &[Vec<T>],
    h: &[T],
    measured: usize,
    w: &mut [T],
) -> (Vec<T>, f64) {
    let minus_h: Vec<T> = h.iter().map(|&h| -h).collect();
    let parts = team.map(split(0..w.len(), TASK, [&mut *w]), |(rows, [w])| {
        combine(&basis[..h.len()], &minus_h, rows.clone(), w);
        project(&basis[..measured], rows, w)
    });
    let total = |j: usize| parts.iter().fold(T::ZERO, |sum, part| sum + part[j]);
    ((0..measured).map(total).collect(), norm_from_square(total(measured).re(), w))
}

/// Makes `w` orthogonal to the basis. Returns its former coordinates and its new norm, which is
/// zero if only rounding errors remain.
pub(crate) fn orthogonalize<T: Scalar>(
    team: &Team,
    basis: &[Vec<T>],
    w: &mut [T],
) -> (Vec<T>, f64) {
    let (mut coordinates, before) = pass(team, basis, &[], basis.len(), w);
    let (watched, mut norm) = pass(team, basis, &coordinates, basis.len().min(WATCHED), w);
    if watched.iter().any(|h| h.abs() > ORTHOGONAL * norm) || norm < CANCELLED * before {
        let (leftover, _) = pass(team, basis, &[], basis.len(), w);
        norm = pass(team, basis, &leftover, 0, w).1;
        add_scaled(&mut coordinates, T::ONE, &leftover);
    }
    (coordinates, if norm <= f64::EPSILON * before { 0.0 } else { norm })
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, sample};
    use super::*;
    use crate::Complex64;

    #[test]
    fn matches_plain_modified_gram_schmidt() {
        let inner = |x: &[Complex64], y: &[Complex64]| -> Complex64 {
            x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
        };
        let mut basis: Vec<Vec<Complex64>> = Vec::new();
        for seed in 0..11 {
            let mut w = sample(TASK + 1003, seed);
            let mut plain = w.clone();
            let mut plain_coordinates = Vec::new();
            for v in &basis {
                let h = inner(v, &plain);
                plain.iter_mut().zip(v).for_each(|(w, v)| *w -= h * v);
                plain_coordinates.push(h);
            }
            let (coordinates, norm) = orthogonalize(&Team::new(2), &basis, &mut w);
            assert_close(&coordinates, &plain_coordinates);
            assert_close(&w, &plain);
            assert_close(&[norm.into()], &[inner(&plain, &plain).sqrt()]);
            basis.push(w.iter().map(|w| w / norm).collect());
        }
    }
}

//! Dense vector operations.

use crate::Scalar;
use crate::parallel::Team;

/// Independent partial sums, enough to hide the latency of an addition.
const LANES: usize = 16;

super::dispatched! {
    /// `x' y`, with `x` conjugated.
    pub(crate) fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
        let ((x_chunks, x_rest), (y_chunks, y_rest)) =
            (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
        let mut lanes = [T::ZERO; LANES];
        for (x, y) in x_chunks.iter().zip(y_chunks) {
            for lane in 0..LANES {
                lanes[lane] += x[lane].conj() * y[lane];
            }
        }
        let rest = x_rest.iter().zip(y_rest).fold(T::ZERO, |sum, (&x, &y)| sum + x.conj() * y);
        lanes.into_iter().fold(rest, |sum, lane| sum + lane)
    }

    /// `y += a x`.
    pub(crate) fn add_scaled<T: Scalar>(y: &mut [T], a: T, x: &[T]) {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y += a * x);
    }

    /// `y += a[0] x[0] + a[1] x[1] + ...`, in one pass over `y`.
    pub(crate) fn add_combination<T: Scalar, const N: usize>(y: &mut [T], a: [T; N], x: [&[T]; N]) {
        let x = x.map(|x| &x[..y.len()]);
        for (i, y) in y.iter_mut().enumerate() {
            *y = (0..N).fold(*y, |sum, term| sum + a[term] * x[term][i]);
        }
    }

    /// `y = b y + a[0] x[0] + a[1] x[1] + ...`.
    pub(crate) fn scale_and_add<T: Scalar, const N: usize>(
        y: &mut [T],
        b: T,
        a: [T; N],
        x: [&[T]; N],
    ) {
        let x = x.map(|x| &x[..y.len()]);
        for (i, y) in y.iter_mut().enumerate() {
            *y = (0..N).fold(b * *y, |sum, term| sum + a[term] * x[term][i]);
        }
    }
}

/// `y = a x`.
pub(crate) fn copy_scaled<T: Scalar>(team: &Team, y: &mut [T], a: f64, x: &[T]) {
    team.sweep(x.len(), [y], |range, [y]| {
        y.iter_mut().zip(&x[range]).for_each(|(y, &x)| *y = x * a);
        []
    });
}

/// `x = a x`.
pub(crate) fn scale<T: Scalar>(team: &Team, x: &mut [T], a: f64) {
    team.sweep(x.len(), [x], |_, [x]| {
        x.iter_mut().for_each(|x| *x = *x * a);
        []
    });
}

/// `x = 0`.
pub(crate) fn clear<T: Scalar>(team: &Team, x: &mut [T]) {
    team.sweep(x.len(), [x], |_, [x]| {
        x.fill(T::ZERO);
        []
    });
}

/// `y[i] = x[from[i]]`.
pub(crate) fn gather<T: Scalar>(team: &Team, y: &mut [T], from: &[u32], x: &[T]) {
    team.sweep(from.len(), [y], |range, [y]| {
        y.iter_mut().zip(&from[range]).for_each(|(y, &i)| *y = x[i as usize]);
        []
    });
}

pub(crate) fn conjugate<T: Scalar>(x: &mut [T]) {
    x.iter_mut().for_each(|x| *x = x.conj());
}

/// The 2-norm.
pub(crate) fn norm<T: Scalar>(team: &Team, x: &[T]) -> f64 {
    let [square] = team.sweep(x.len(), [], |range, []| [dot(&x[range.clone()], &x[range])]);
    norm_from_square(square.re(), x)
}

/// The 2-norm of `x` from `x' x`, or afresh where that has overflowed or underflowed.
pub(crate) fn norm_from_square<T: Scalar>(square: f64, x: &[T]) -> f64 {
    if square.is_nan() || (1e-280..1e280).contains(&square) {
        return square.sqrt();
    }
    let scale = unit_scale(x.iter().fold(0.0, |largest, x| x.abs().max(largest)));
    x.iter().map(|&x| (x * scale).abs2()).sum::<f64>().sqrt() / scale
}

/// The largest of `len` sizes; infinite if any is not a number.
pub(crate) fn largest_of(team: &Team, len: usize, size: impl Fn(usize) -> f64 + Sync) -> f64 {
    largest_of_each(team, len, |i| [size(i)])[0]
}

/// The same for several kinds of size, in one pass.
pub(crate) fn largest_of_each<const N: usize>(
    team: &Team,
    len: usize,
    sizes: impl Fn(usize) -> [f64; N] + Sync,
) -> [f64; N] {
    let larger = |mut most: [f64; N], sizes: [f64; N]| {
        // A new record is rare, so this branch is quicker than a chain of maxima.
        if !(0..N).all(|k| sizes[k] <= most[k]) {
            most = std::array::from_fn(|k| sizes[k].min(f64::INFINITY).max(most[k]));
        }
        most
    };
    let parts = team.map_ranges(len, |range| range.map(&sizes).fold([0.0; N], larger));
    parts.into_iter().fold([0.0; N], larger)
}

/// The power of two that brings `size` near 1. Scaling by it rounds nothing.
pub(crate) fn unit_scale(size: f64) -> f64 {
    2f64.powi(-(size.log2().clamp(-1020.0, 1020.0) as i32))
}

/// A fixed pseudo-random number in [0, 1) for each `seed`.
pub(crate) fn noise(seed: u64) -> f64 {
    (scrambled(seed) >> 11) as f64 / (1u64 << 53) as f64
}

/// Fixed pseudo-random bits for each `seed` (the SplitMix64 mixing function).
#[inline]
pub(crate) fn scrambled(seed: u64) -> u64 {
    let mut bits = seed.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB)
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, sample};
    use super::*;

    #[test]
    fn dot_matches_the_plain_sum() {
        let (x, y) = (sample(77, 1), sample(77, 2));
        let plain = x.iter().zip(&y).map(|(x, y)| x.conj() * y).sum();
        assert_close(&[dot(&x, &y)], &[plain]);
    }

    #[test]
    fn norm_survives_extreme_sizes() {
        for size in [1e-310, 1e-200, 1.0, 1e200, 1e307] {
            let found = norm(&Team::ALONE, &[3.0 * size, 4.0 * size]);
            assert!((found / size - 5.0).abs() < 1e-10, "{found}");
        }
        assert_eq!(norm(&Team::ALONE, &[0.0, 0.0]), 0.0);
    }
}

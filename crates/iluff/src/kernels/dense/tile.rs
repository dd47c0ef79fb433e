//! The innermost loop of a dense product: a tile of one cache line by six columns, in registers.

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

/// The columns of a tile.
pub(super) const COLUMNS: usize = 6;
/// The bytes in a column of a tile.
pub(super) const LINE: usize = 64;

/// `c -= a b` on `count` tiles, one below the other.
pub struct Tiles<R> {
    pub count: usize,
    pub depth: usize,
    /// A line for each step of the depth. The next tile's lines start `gap` numbers later.
    pub a: *const R,
    pub gap: usize,
    /// Six numbers for each step.
    pub b: *const R,
    pub c: *mut R,
    pub stride: usize,
}

/// `f32` or `f64`.
pub trait Real:
    Copy
    + Default
    + PartialOrd
    + Into<f64>
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// The numbers in a line.
    const LANES: usize = LINE / size_of::<Self>();
    /// The unit roundoff.
    const ROUNDOFF: f64;
    /// Far below the roundoff, and a little above the root of the smallest normal number.
    const NEGLIGIBLE: Self;
    /// Rounds.
    fn nearest(value: f64) -> Self;
    /// The absolute value.
    fn magnitude(self) -> Self;
    /// Uses the widest instructions that the processor has.
    ///
    /// # Safety
    /// The pointers reach all that `tiles` describes.
    unsafe fn subtract(tiles: Tiles<Self>);
}

/// A register's worth of numbers. Its functions need the instructions that the type stands for.
trait Vector<R>: Copy {
    unsafe fn load(from: *const R) -> Self;
    unsafe fn splat(value: R) -> Self;
    /// `self + a b`.
    unsafe fn add_product(self, a: Self, b: Self) -> Self;
    unsafe fn subtract_from(self, to: *mut R);
}

/// Takes `N` vectors of each column at a time, which make up one line or two.
#[inline(always)]
unsafe fn subtract_with<R: Real, V: Vector<R>, const N: usize>(tiles: &Tiles<R>, first: usize) {
    let Tiles { depth, gap, stride, .. } = *tiles;
    let lanes = size_of::<V>() / size_of::<R>();
    let offset = |v: usize| v * lanes / R::LANES * gap + v * lanes % R::LANES;
    // SAFETY: the caller's promise.
    unsafe {
        let (mut a, mut b, c) = (tiles.a.add(first * gap), tiles.b, tiles.c.add(first * R::LANES));
        for j in 0..COLUMNS {
            crate::kernels::prefetch::prefetch(c.add(j * stride + N * lanes - 1));
        }
        let mut sums = [[V::splat(R::default()); N]; COLUMNS];
        for _ in 0..depth {
            let mut column = sums[0];
            for (v, part) in column.iter_mut().enumerate() {
                *part = V::load(a.add(offset(v)));
            }
            for (j, sums) in sums.iter_mut().enumerate() {
                let factor = V::splat(*b.add(j));
                for v in 0..N {
                    sums[v] = sums[v].add_product(column[v], factor);
                }
            }
            (a, b) = (a.add(R::LANES), b.add(COLUMNS));
        }
        for (j, sums) in sums.iter().enumerate() {
            for (v, sum) in sums.iter().enumerate() {
                sum.subtract_from(c.add(j * stride + v * lanes));
            }
        }
    }
}

macro_rules! real {
    ($real:ty, $negligible:literal, $avx2:ty, $avx512:ty) => {
        impl Real for $real {
            const ROUNDOFF: f64 = <$real>::EPSILON as f64 / 2.0;
            const NEGLIGIBLE: Self = $negligible;

            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
            unsafe fn subtract(tiles: Tiles<Self>) {
                // SAFETY: the caller's promise, and each set of instructions is asked for first.
                unsafe {
                    #[cfg(target_arch = "x86_64")]
                    if is_x86_feature_detected!("avx512f") {
                        return x86::with_avx512::<Self, $avx512>(&tiles);
                    } else if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
                        return x86::with_avx2::<Self, $avx2>(&tiles);
                    }
                    portable::<Self, [$real; 16 / size_of::<$real>()]>(&tiles)
                }
            }
        }
    };
}
real!(f32, 1e-16, std::arch::x86_64::__m256, std::arch::x86_64::__m512);
real!(f64, 1e-140, std::arch::x86_64::__m256d, std::arch::x86_64::__m512d);

/// The compiler turns these arrays into the vectors that every processor of the target has.
macro_rules! array_vector {
    ($real:ty, $lanes:literal) => {
        impl Vector<$real> for [$real; $lanes] {
            #[inline(always)]
            unsafe fn load(from: *const $real) -> Self {
                // SAFETY: the caller's promise.
                unsafe { from.cast::<Self>().read() }
            }
            #[inline(always)]
            unsafe fn splat(value: $real) -> Self {
                [value; $lanes]
            }
            #[inline(always)]
            unsafe fn add_product(self, a: Self, b: Self) -> Self {
                std::array::from_fn(|i| match cfg!(target_arch = "aarch64") {
                    true => a[i].mul_add(b[i], self[i]),
                    false => a[i] * b[i] + self[i],
                })
            }
            #[inline(always)]
            unsafe fn subtract_from(self, to: *mut $real) {
                // SAFETY: the caller's promise.
                (0..$lanes).for_each(|i| unsafe { *to.add(i) -= self[i] });
            }
        }
    };
}
array_vector!(f32, 4);
array_vector!(f64, 2);

unsafe fn portable<R: Real, V: Vector<R>>(tiles: &Tiles<R>) {
    // SAFETY: the caller's promise.
    (0..tiles.count).for_each(|tile| unsafe { subtract_with::<R, V, 4>(tiles, tile) });
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Real, Tiles, Vector, subtract_with};
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2,fma")]
    pub(super) unsafe fn with_avx2<R: Real, V: Vector<R>>(tiles: &Tiles<R>) {
        for tile in 0..tiles.count {
            // SAFETY: the caller's promise.
            unsafe { subtract_with::<R, V, 2>(tiles, tile) }
        }
    }

    #[target_feature(enable = "avx512f")]
    pub(super) unsafe fn with_avx512<R: Real, V: Vector<R>>(tiles: &Tiles<R>) {
        // SAFETY: the caller's promise.
        unsafe { in_pairs::<R, V>(tiles) }
    }

    /// For vectors of a whole line. One tile alone has too few sums to keep the processor busy.
    #[inline(always)]
    pub(super) unsafe fn in_pairs<R: Real, V: Vector<R>>(tiles: &Tiles<R>) {
        for tile in (0..tiles.count).step_by(2) {
            // SAFETY: the caller's promise.
            unsafe {
                match tiles.count - tile {
                    1 => subtract_with::<R, V, 1>(tiles, tile),
                    _ => subtract_with::<R, V, 2>(tiles, tile),
                }
            }
        }
    }

    macro_rules! vectors {
        ($($vector:ty: $real:ty = $load:ident $splat:ident $fma:ident $sub:ident $store:ident;)+) => {$(
            #[allow(unsafe_op_in_unsafe_fn)]
            impl Vector<$real> for $vector {
                #[inline(always)]
                unsafe fn load(from: *const $real) -> Self {
                    $load(from)
                }
                #[inline(always)]
                unsafe fn splat(value: $real) -> Self {
                    $splat(value)
                }
                #[inline(always)]
                unsafe fn add_product(self, a: Self, b: Self) -> Self {
                    $fma(a, b, self)
                }
                #[inline(always)]
                unsafe fn subtract_from(self, to: *mut $real) {
                    $store(to, $sub($load(to), self))
                }
            }
        )+};
    }
    vectors! {
        __m256: f32 = _mm256_loadu_ps _mm256_set1_ps _mm256_fmadd_ps _mm256_sub_ps _mm256_storeu_ps;
        __m256d: f64 = _mm256_loadu_pd _mm256_set1_pd _mm256_fmadd_pd _mm256_sub_pd _mm256_storeu_pd;
        __m512: f32 = _mm512_loadu_ps _mm512_set1_ps _mm512_fmadd_ps _mm512_sub_ps _mm512_storeu_ps;
        __m512d: f64 = _mm512_loadu_pd _mm512_set1_pd _mm512_fmadd_pd _mm512_sub_pd _mm512_storeu_pd;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    array_vector!(f64, 8);

    #[test]
    fn every_width_of_vector_gives_the_plain_product() {
        let (count, depth, gap, stride) = (3, 5, 48, 29);
        let whole = |len: usize| (0..len).map(|i| (i * i % 13) as f64 - 6.0).collect::<Vec<_>>();
        let (a, b, c) = (whole(count * gap), whole(depth * COLUMNS), whole(stride * COLUMNS));
        let mut plain = c.clone();
        for (i, j, k) in (0..8 * count * COLUMNS * depth).map(|p| (p / 30, p % 6, p / 6 % 5)) {
            plain[j * stride + i] -= a[i / 8 * gap + 8 * k + i % 8] * b[COLUMNS * k + j];
        }
        let ways: &[unsafe fn(Tiles<f64>)] = &[
            f64::subtract,
            // SAFETY: as below.
            |tiles| unsafe { portable::<f64, [f64; 2]>(&tiles) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as below.
            |tiles| unsafe { x86::in_pairs::<f64, [f64; 8]>(&tiles) },
        ];
        for way in ways {
            let mut found = c.clone();
            let (a, b, c) = (a.as_ptr(), b.as_ptr(), found.as_mut_ptr());
            // SAFETY: the vectors are as long as the tiles need.
            unsafe { way(Tiles { count, depth, a, gap, b, c, stride }) };
            assert_eq!(found, plain);
        }
    }
}

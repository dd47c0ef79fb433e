//! The numbers that dense blocks hold.

use super::tile::Real;
use num_complex::Complex;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

/// A real or complex number of either precision.
///
/// # Safety
/// It is laid out as `PARTS` values of `Real`.
pub unsafe trait Entry:
    Copy
    + Default
    + PartialEq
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
    /// The type of its parts.
    type Real: Real;
    /// 1, or 2 for a complex number.
    const PARTS: usize;
    /// The unit roundoff.
    const EPSILON: f64 = <Self::Real as Real>::ROUNDOFF;

    /// The nearest entry.
    fn of(real: f64) -> Self;
    /// The real and the imaginary part.
    fn parts(self) -> [Self::Real; 2];
    /// The conjugate if `wanted`.
    fn conjugate_if(self, wanted: bool) -> Self;
    /// One over it.
    fn inverse(self) -> Self;
    /// Zero in place of a part whose square could be subnormal, and so slow.
    fn flushed(self) -> Self;

    /// The sum of the sizes of its parts.
    #[inline(always)]
    fn size(self) -> Self::Real {
        let [re, im] = self.parts();
        if Self::PARTS == 1 { re.magnitude() } else { re.magnitude() + im.magnitude() }
    }
}

// SAFETY: it is its own one part.
unsafe impl<R: Real> Entry for R {
    type Real = R;
    const PARTS: usize = 1;

    #[inline(always)]
    fn of(real: f64) -> Self {
        R::nearest(real)
    }
    #[inline(always)]
    fn parts(self) -> [R; 2] {
        [self, R::default()]
    }
    #[inline(always)]
    fn conjugate_if(self, _: bool) -> Self {
        self
    }
    #[inline(always)]
    fn inverse(self) -> Self {
        R::nearest(1.0 / self.into())
    }
    #[inline(always)]
    fn flushed(self) -> Self {
        if self.magnitude() < R::NEGLIGIBLE { R::default() } else { self }
    }
}

macro_rules! complex_entry {
    ($real:ty) => {
        // SAFETY: `Complex` is `repr(C)`.
        unsafe impl Entry for Complex<$real> {
            type Real = $real;
            const PARTS: usize = 2;

            #[inline(always)]
            fn of(real: f64) -> Self {
                Self::new(real as $real, 0.0)
            }
            #[inline(always)]
            fn parts(self) -> [$real; 2] {
                [self.re, self.im]
            }
            #[inline(always)]
            fn conjugate_if(self, wanted: bool) -> Self {
                Self::new(self.re, if wanted { -self.im } else { self.im })
            }
            #[inline(always)]
            fn inverse(self) -> Self {
                let scale = 1.0 / self.size();
                (self * scale).inv() * scale
            }
            #[inline(always)]
            fn flushed(self) -> Self {
                Self::new(self.re.flushed(), self.im.flushed())
            }
        }
    };
}
complex_entry!(f32);
complex_entry!(f64);

#[inline(always)]
pub(super) fn reals<F: Entry>(entries: &[F]) -> &[F::Real] {
    // SAFETY: the layout that `Entry` promises.
    unsafe { std::slice::from_raw_parts(entries.as_ptr().cast(), entries.len() * F::PARTS) }
}

#[inline(always)]
pub(super) fn reals_mut<F: Entry>(entries: &mut [F]) -> &mut [F::Real] {
    // SAFETY: the layout that `Entry` promises.
    unsafe { std::slice::from_raw_parts_mut(entries.as_mut_ptr().cast(), entries.len() * F::PARTS) }
}

//! The numbers that the library computes with, and the narrower ones that it stores factors in.

use crate::kernels::dense::Entry;
use crate::solver::Compiled;
use num_complex::{Complex32, Complex64};
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// A matrix entry: `f64` or [`Complex64`]. No other type can implement it.
pub trait Scalar:
    Sealed
    + Copy
    + Debug
    + Default
    + PartialEq
    + Send
    + Sync
    + 'static
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    /// Zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;
    /// The real part.
    fn re(self) -> f64;
    /// The imaginary part; zero for `f64`.
    fn im(self) -> f64;
    /// The complex conjugate.
    fn conj(self) -> Self;
    /// The absolute value, without overflow or underflow on the way.
    fn abs(self) -> f64;
    /// Whether no part is NaN or infinite.
    fn is_finite(self) -> bool {
        self.re().is_finite() && self.im().is_finite()
    }
}

/// What only the library needs of a scalar. All-zero bytes are the number zero.
pub trait Sealed: Sized {
    /// The single-precision twin.
    type Single: Stored<Self> + Entry;
    /// The type itself, as an entry of dense blocks.
    type Double: Stored<Self> + Entry;
    /// A real number ignores `im`.
    fn from_parts(re: f64, im: f64) -> Self;
    /// The squared absolute value.
    fn abs2(self) -> f64;
    /// One over `self`, without overflow or underflow on the way.
    fn reciprocal(self) -> Self;
    /// The solver for this type. Inlining this would compile it in the caller's crate.
    fn compiled() -> &'static Compiled<Self>
    where
        Self: Scalar;
}

/// A type that holds entries of factors, while the arithmetic stays in `T`.
pub trait Stored<T>: Copy + Default + PartialEq + Send + Sync + 'static {
    /// Rounds for storage.
    fn narrow(value: T) -> Self;
    /// Exact.
    fn widen(self) -> T;
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const IS_COMPLEX: bool = false;
    #[inline]
    fn re(self) -> f64 {
        self
    }
    #[inline]
    fn im(self) -> f64 {
        0.0
    }
    #[inline]
    fn conj(self) -> Self {
        self
    }
    #[inline]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
}

impl Sealed for f64 {
    type Single = f32;
    type Double = Self;
    #[inline(never)]
    fn compiled() -> &'static Compiled<Self> {
        &Compiled::ALL
    }

    #[inline]
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }
    #[inline]
    fn abs2(self) -> f64 {
        self * self
    }
    #[inline]
    fn reciprocal(self) -> Self {
        1.0 / self
    }
}

impl Scalar for Complex64 {
    const ZERO: Self = Self::new(0.0, 0.0);
    const ONE: Self = Self::new(1.0, 0.0);
    const IS_COMPLEX: bool = true;
    #[inline]
    fn re(self) -> f64 {
        self.re
    }
    #[inline]
    fn im(self) -> f64 {
        self.im
    }
    #[inline]
    fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }
    #[inline]
    fn abs(self) -> f64 {
        let square = self.norm_sqr();
        if square.is_normal() { square.sqrt() } else { self.re.hypot(self.im) }
    }
}

impl Sealed for Complex64 {
    type Single = Complex32;
    type Double = Self;
    #[inline(never)]
    fn compiled() -> &'static Compiled<Self> {
        &Compiled::ALL
    }

    #[inline]
    fn from_parts(re: f64, im: f64) -> Self {
        Self::new(re, im)
    }
    #[inline]
    fn abs2(self) -> f64 {
        self.norm_sqr()
    }
    #[inline]
    fn reciprocal(self) -> Self {
        let inverse_size = 1.0 / Scalar::abs(self);
        Scalar::conj(self) * inverse_size * inverse_size
    }
}

impl<T: Scalar> Stored<T> for T {
    #[inline(always)]
    fn narrow(value: T) -> Self {
        value
    }
    #[inline(always)]
    fn widen(self) -> T {
        self
    }
}

impl Stored<f64> for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }
}

impl Stored<Complex64> for Complex32 {
    #[inline(always)]
    fn narrow(value: Complex64) -> Self {
        Self::new(value.re as f32, value.im as f32)
    }
    #[inline(always)]
    fn widen(self) -> Complex64 {
        Complex64::new(self.re.into(), self.im.into())
    }
}

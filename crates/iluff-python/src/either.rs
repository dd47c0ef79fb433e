//! One Python class for both of the library's scalar types.

pub enum Either<Real, Complex> {
    Real(Real),
    Complex(Complex),
}

/// Evaluates `$body` on what an `Either` holds, whichever type that has.
macro_rules! either {
    ($either:expr, $held:ident => $body:expr) => {
        match $either {
            Either::Real($held) => $body,
            Either::Complex($held) => $body,
        }
    };
}

pub(crate) use either;

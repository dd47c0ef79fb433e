//! The loops that take the time. Each is compiled for several instruction sets and chosen at run
//! time. None lets the vector width order a sum. Each file's tests hold its plain reference.

mod accumulator;
pub(crate) mod basis;
pub(crate) mod dense;
pub(crate) mod exact;
mod packed;
pub(crate) mod prefetch;
pub(crate) mod product;
mod rows;
mod shared;
mod sparse_dot;
mod triangle;
pub(crate) mod vector;

pub(crate) use accumulator::Accumulator;
pub(crate) use packed::Packed;
pub(crate) use rows::Rows;
pub(crate) use shared::SharedSlice;
pub(crate) use triangle::Triangle;

/// Compiles each function for AVX2 and for the baseline.
macro_rules! dispatched {
    ($($function:item)+) => {
        $(#[multiversion::multiversion(targets("x86_64+avx2"))] $function)+
    };
}
pub(crate) use dispatched;

/// Seeded values in (-1, 1) for the tests of the kernels.
#[cfg(test)]
fn sample(len: usize, seed: u64) -> Vec<crate::Complex64> {
    let part = |i: usize| 2.0 * vector::noise(seed << 32 | i as u64) - 1.0;
    (0..len).map(|i| crate::Complex64::new(part(2 * i), part(2 * i + 1))).collect()
}

#[cfg(test)]
fn assert_close(found: &[crate::Complex64], expected: &[crate::Complex64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).norm() <= 1e-11 * (1.0 + expected.norm()), "{found} {expected}");
    }
}

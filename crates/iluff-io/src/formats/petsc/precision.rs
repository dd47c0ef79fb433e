//! Signs that values are not of the type that their length suggests.
//!
//! A complex single is as long as a real double, and a real quad as a complex double. Read as the
//! likelier type, their bits give numbers that no program would have computed.

use crate::bytes::binary::{Endian, Numbers, Type};
use std::collections::BTreeSet;

/// How many values are looked at.
const SAMPLE: usize = 1 << 16;

fn words(values: Numbers<'_>) -> impl Iterator<Item = u64> + Clone {
    values.bytes.chunks_exact(8).take(SAMPLE).map(|word| Endian::Big.unsigned(word))
}

/// The name of the type that these values seem to have, if that is one we do not read.
pub(super) fn unread_type(values: Numbers, is_complex: bool) -> Option<&'static str> {
    match (values.ty, is_complex) {
        (Type::Quad, _) => Some("quad precision"),
        (Type::Double, true) if is_quad(values) => Some("quad precision"),
        (Type::Double, false) if is_complex_single(values) => Some("complex single precision"),
        _ => None,
    }
}

/// Whether single-precision values are the halves of doubles, from a file cut off in their middle.
/// The low halves are then all zero, or of any size.
pub(super) fn is_halved(values: Numbers) -> bool {
    let low_halves = || (1..values.len()).step_by(2).map(|k| values.get(k).abs());
    values.len() > 1
        && (low_halves().all(|size| size == 0.0) || low_halves().any(|size| size >= 1e30))
}

/// The low half of a double is zero or noise, while an imaginary part is about as large as the
/// real parts.
fn is_complex_single(values: Numbers) -> bool {
    // Noise has a likely size once in about 2^2.5 times, and each trailing zero halves the chance.
    const BITS_OF_LIKELY_SIZE: f64 = 2.5;
    const BITS_OF_PROOF: f64 = 16.0;
    let pairs: BTreeSet<_> = words(values).map(|word| (word as u32, (word >> 32) as u32)).collect();
    let size = |bits: u32| f64::from(f32::from_bits(bits).abs());
    let largest = pairs.iter().map(|&(_, re)| size(re)).fold(0.0, f64::max);
    let mut with_low_half: Vec<_> = pairs.iter().filter(|&&(im, _)| size(im) != 0.0).collect();
    with_low_half.dedup_by_key(|(im, _)| im << 1);
    if with_low_half.is_empty() {
        // Doubles of just 18 to 21 digits, that are no whole numbers.
        let is_odd = |&&(_, re): &&(u32, u32)| {
            let value = f64::from_bits(u64::from(re) << 32);
            re.trailing_zeros() < 4 && (value.fract() != 0.0 || value.abs() > 2e6)
        };
        return pairs.iter().filter(is_odd).count() >= 3;
    }
    let is_likely = |im: u32| (1e-9 * largest..1e5 * largest).contains(&size(im));
    let bits = |re: u32| BITS_OF_LIKELY_SIZE + f64::from(re.trailing_zeros().min(16));
    with_low_half.iter().all(|&&(im, _)| is_likely(im))
        && with_low_half.iter().map(|&&(_, re)| bits(re)).sum::<f64>() >= BITS_OF_PROOF
}

/// The high half of a quad of any usual size reads as a double near 2, and its low half as noise.
fn is_quad(values: Numbers) -> bool {
    let highs = words(values).step_by(2).filter(|high| high << 1 != 0);
    let lows = words(values).skip(1).step_by(2).filter(|&low| low != 0);
    let exponents = highs.clone().map(|high| (high >> 48 & 0x7fff) as i32 - 0x3fff);
    // A double that was widened leaves four bits in the low half.
    let is_noise = |low: u64| {
        let size = f64::from_bits(low).abs();
        size.is_nan() || size > 1e60 || low << 4 == 0 && 0.0 < size && size < 1e-60
    };
    let is_short = lows.clone().all(|low| low << 1 == 0)
        && highs.clone().all(|high| high.trailing_zeros() >= 16)
        && exponents.clone().all(|exponent| (-14..=32).contains(&exponent))
        && exponents.clone().any(|exponent| (-2..=0).contains(&exponent));
    is_short || exponents.clone().all(|exponent| exponent.abs() < 256) && lows.clone().any(is_noise)
}

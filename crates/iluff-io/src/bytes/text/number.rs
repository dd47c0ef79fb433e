//! The spellings of numbers.

use iluff::Complex64;

/// A real number as C, Fortran or a word processor writes it. NaN and infinity pass.
pub(crate) fn real(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| unusual_real(word))
}

/// `1.5D+03`, `1.5Q3`, the `1.5-300` that Fortran writes for want of room, or a Unicode minus.
fn unusual_real(word: &[u8]) -> Option<f64> {
    let mut word = str::from_utf8(word).ok()?.replace('\u{2212}', "-").into_bytes();
    if let Some(letter) = word.iter_mut().find(|byte| b"dDqQ".contains(byte)) {
        *letter = b'e';
    } else if let [mantissa @ .., b'+' | b'-', _, _, _] = word.as_slice()
        && mantissa.contains(&b'.')
    {
        word.insert(mantissa.len(), b'e');
    }
    fast_float2::parse(word).ok()
}

/// A real number, or `1+2i`, `2j`, `(1+2j)` or `(1,2)`, as MATLAB, NumPy and C++ write them.
pub(crate) fn complex(word: &str) -> Option<Complex64> {
    let real = |text: &str| self::real(text.trim().as_bytes());
    let bare = word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).unwrap_or(word);
    if let Some((re, im)) = bare.split_once(',').filter(|_| bare != word) {
        return Some(Complex64::new(real(re)?, real(im)?));
    }
    let Some(parts) = bare.strip_suffix(['i', 'j']) else { return real(word).map(Complex64::from) };
    let mut signs = parts.rmatch_indices(['+', '-']).map(|(position, _)| position);
    match signs.find(|&position| position > 0 && !parts[..position].ends_with(['e', 'E'])) {
        None => Some(Complex64::new(0.0, real(parts)?)),
        Some(sign) => {
            Some(Complex64::new(real(&parts[..sign])?, real(&parts[sign..].replace(' ', ""))?))
        }
    }
}

/// The index or count that a real number stands for, as in the `3.0e+00` that MATLAB saves.
pub(crate) fn whole(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}

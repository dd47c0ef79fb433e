//! The usual line of a large file, `12 345 -6.78e-9`, by the shortest way. Others are declined.

/// Two indices and a number, and the text after their line.
#[inline(always)]
pub(super) fn entry(text: &[u8]) -> Option<(usize, usize, f64, &[u8])> {
    let (row, rest) = index(text)?;
    let (col, rest) = index(rest.strip_prefix(b" ")?)?;
    let rest = rest.strip_prefix(b" ")?;
    // Fortran and C's `% e` leave room for the sign.
    let rest = rest.strip_prefix(b" ").unwrap_or(rest);
    let (value, len) = fast_float2::parse_partial(rest).ok()?;
    Some((row, col, value, rest[len..].strip_prefix(b"\n")?))
}

/// The first one to eight digits of a text of eight bytes or more, and the text after them.
/// All are taken at once, since a loop would branch on each.
#[inline(always)]
pub(super) fn index(text: &[u8]) -> Option<(usize, &[u8])> {
    const ONES: u64 = u64::MAX / 0xff;
    let digits = u64::from_le_bytes(*text.first_chunk()?) ^ (0x30 * ONES);
    // A byte's top bit is set if it is now above 9.
    let others = (digits.wrapping_add(0x76 * ONES) | digits) & (0x80 * ONES);
    let len = others.trailing_zeros() / 8;
    let digits = digits.checked_shl(64 - 8 * len)?;
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let value = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) as u32;
    Some((value as usize, &text[len as usize..]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_index_agrees_with_the_standard_parser() {
        for digits in ["90817263", "99999999", "00000010"] {
            for (len, next) in (0..=8).flat_map(|len| (0..=u8::MAX).map(move |next| (len, next))) {
                let text = [&digits.as_bytes()[..len], &[next], b"1234567"].concat();
                let expected = digits[..len].parse().ok().map(|value| (value, &text[len..]));
                assert!(next.is_ascii_digit() || super::index(&text) == expected, "{text:?}");
            }
        }
    }
}

//! Hints that keep more of a stream in flight than the processor asks for by itself.

const DISTANCE: isize = 2048;

/// For a stream that is read upward and has reached `at`.
#[inline(always)]
pub(super) fn ahead<T>(at: *const T) {
    prefetch(at.wrapping_byte_offset(DISTANCE));
}

/// For a stream that is read downward.
#[inline(always)]
pub(super) fn behind<T>(at: *const T) {
    prefetch(at.wrapping_byte_offset(-DISTANCE));
}

/// For a short slice that will be read soon.
#[inline(always)]
pub(crate) fn soon<T>(slice: &[T]) {
    (0..size_of_val(slice).min(256) + 63)
        .step_by(64)
        .for_each(|byte| prefetch(slice.as_ptr().wrapping_byte_add(byte)));
}

#[inline(always)]
pub(super) fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

//! Large arrays on huge pages. Faults on small ones would take a quarter of the time of reading.

/// `len` zeros, on pages that are not touched yet.
pub(crate) fn zeros<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut array = vec![T::default(); len];
    advise(&mut array);
    array
}

pub(crate) fn reserve<T>(array: &mut Vec<T>, count: usize) {
    // Without the room, the array still grows as it fills.
    if array.try_reserve_exact(count).is_ok() {
        advise(array);
    }
}

#[cfg(target_os = "linux")]
fn advise<T>(array: &mut Vec<T>) {
    let end = array.as_ptr().addr() + array.capacity() * size_of::<T>();
    let page = array.as_mut_ptr().map_addr(|address| address & !4095);
    if end - page.addr() >= 4 << 20 {
        // SAFETY: the advice leaves all contents as they are, and may fail without harm.
        unsafe { libc::madvise(page.cast(), end - page.addr(), libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut Vec<T>) {}

//! Large buffers, and how much memory there is for them.

mod address_space;
mod limits;
#[cfg(target_os = "linux")]
mod linux;
mod refusal;

pub(crate) use address_space::affordable_threads;
pub(crate) use limits::{available, last_available};
pub(crate) use refusal::{Guard, has_room_for};

const HUGE_PAGE: usize = 2 << 20;
/// From this size on, a buffer that is freed goes straight back to the system.
const MAPPED: usize = 64 << 20;

/// An empty vector with room for `capacity` items.
pub(crate) fn reserved<T>(capacity: usize) -> Vec<T> {
    let (mut vector, bytes) = (Vec::new(), capacity.saturating_mul(size_of::<T>()));
    refusal::claim(bytes);
    if vector.try_reserve_exact(capacity).is_err() {
        refusal::refuse(bytes);
    }
    advise_huge_pages(&vector);
    vector
}

/// `len` copies of `value`.
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Vec<T> {
    let mut vector = reserved(len);
    vector.resize(len, value);
    vector
}

/// `len` zeros. For plain numbers the pages stay untouched, so the threads that first write them
/// share the cost of the faults.
pub(crate) fn zeros<T: Clone + Default>(len: usize) -> Vec<T> {
    match len.saturating_mul(size_of::<T>()) {
        // Zeroed memory cannot be asked for in a way that may fail, so this asks for as much first.
        MAPPED.. => drop(std::hint::black_box(reserved::<T>(len))),
        bytes => refusal::claim(bytes),
    }
    let vector = vec![T::default(); len];
    advise_huge_pages(&vector);
    vector
}

/// Zeros that will all be read before they are written. Linux serves such a read from a shared
/// page, and the write after it from small pages, at a fault for each.
pub(crate) fn written_zeros<T: Clone + Default>(len: usize) -> Vec<T> {
    filled(len, T::default())
}

pub(crate) fn copied<T: Copy>(items: &[T]) -> Vec<T> {
    collected(items.iter().copied())
}

/// The items of an iterator that knows its length.
pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = reserved(items.len());
    vector.extend(items);
    vector
}

/// Faults on 4 KiB pages cost as much as the arithmetic of a quick setup.
fn advise_huge_pages<T>(vector: &Vec<T>) {
    let bytes = vector.capacity() * size_of::<T>();
    if bytes < HUGE_PAGE {
        return;
    }
    #[cfg(target_os = "linux")]
    {
        // Whole pages: advice on a part would split the mapping, and growing it would then copy.
        let lead = vector.as_ptr().addr() % page_size();
        let start = vector.as_ptr().cast::<u8>().wrapping_sub(lead);
        // SAFETY: this advice changes no contents, and its failure is harmless.
        unsafe { libc::madvise(start.cast_mut().cast(), bytes + lead, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(target_os = "linux")]
fn page_size() -> usize {
    // SAFETY: it only reads a setting.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Such as `900 bytes` or `1.5 GiB`.
pub(crate) fn in_words(bytes: usize) -> String {
    match (bytes.max(1).ilog2() as usize / 10).min(4) {
        0 => format!("{bytes} bytes"),
        power => format!(
            "{:.1} {}iB",
            bytes as f64 / 1024f64.powi(power as i32),
            ["K", "M", "G", "T"][power - 1]
        ),
    }
}

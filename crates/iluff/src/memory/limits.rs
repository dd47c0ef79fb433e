//! How much memory the process may still take.

use super::address_space;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The last answer of `available`, or 0.
static LAST_AVAILABLE: AtomicUsize = AtomicUsize::new(0);

/// This rank's share of what is free, within the process's own caps, where the system says.
pub(crate) fn available() -> Option<usize> {
    let share = free().map(|bytes| bytes / crate::parallel::local_ranks());
    let bytes = share.into_iter().chain(address_space::room()).min()?;
    LAST_AVAILABLE.store(bytes, Relaxed);
    Some(bytes)
}

/// The same, without asking the system again. So little that it may have been a passing shortage
/// does not count.
pub(crate) fn last_available() -> Option<usize> {
    Some(LAST_AVAILABLE.load(Relaxed)).filter(|&bytes| bytes > 1 << 28)
}

#[cfg(target_os = "linux")]
fn free() -> Option<usize> {
    super::linux::free(&|path| std::fs::read_to_string(path).ok())
}

#[cfg(any(target_os = "macos", windows))]
fn free() -> Option<usize> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    usize::try_from(system.available_memory()).ok().filter(|&bytes| bytes > 0)
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
fn free() -> Option<usize> {
    None
}

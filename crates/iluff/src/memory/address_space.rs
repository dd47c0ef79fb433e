//! The caps of `ulimit -v` and `ulimit -d`. Unlike a shortage, they make allocations fail, and
//! they count memory that is only reserved.

/// What the allocator may reserve for a thread at any moment.
pub(super) const PER_THREAD: usize = 64 << 20;

/// The bytes left under the tighter cap, if there is one.
#[cfg(target_os = "linux")]
pub(super) fn room() -> Option<usize> {
    let caps = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: it writes the struct and nothing else.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    });
    caps.iter().flatten().next()?;
    let rooms = caps.into_iter().zip(in_use().unwrap_or_default());
    rooms.filter_map(|(cap, used)| Some(cap?.saturating_sub(used))).min()
}

/// Other systems do not enforce such caps.
#[cfg(not(target_os = "linux"))]
pub(super) fn room() -> Option<usize> {
    None
}

/// The threads that leave most of the room for the work.
pub(crate) fn affordable_threads() -> usize {
    room().map_or(usize::MAX, |room| 1 + room / (8 * PER_THREAD))
}

/// The bytes that count against each cap. It allocates nothing, since memory may be short.
#[cfg(target_os = "linux")]
fn in_use() -> Option<[usize; 2]> {
    use std::io::Read;
    let mut text = [0; 160];
    let len = std::fs::File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
    let mut pages = str::from_utf8(&text[..len]).ok()?.split(' ').map(str::parse::<usize>);
    let (all, data) = (pages.next()?.ok()?, pages.nth(4)?.ok()?);
    Some([all, data].map(|pages| pages * super::page_size()))
}

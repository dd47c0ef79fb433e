//! Turns a refusal of memory into an error, where Rust would abort the program.
//!
//! A large buffer that cannot be had unwinds, in silence, to the nearest `Guard::run`. All other
//! allocations cannot report a failure, so under a cap some headroom is kept free for them: a buffer
//! that would eat into it counts as refused.

use super::address_space;
use crate::Error;
use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

const LEAST_HEADROOM: usize = 2 << 20;
/// Buffers may add up to so much between two looks at the room.
const UNCHECKED: usize = LEAST_HEADROOM / 8;

thread_local! {
    static GUARD: Cell<Option<Guard>> = const { Cell::new(None) };
    static TAKEN_UNCHECKED: Cell<usize> = const { Cell::new(0) };
}

/// What a refusal unwinds with.
struct Refusal;

#[derive(Clone, Copy)]
pub(crate) struct Guard {
    /// Nothing if there is no cap.
    headroom: Option<usize>,
}

impl Guard {
    /// For work on `threads` whose plain allocations, between two large buffers, stay below `bytes`.
    pub fn new(bytes: usize, threads: usize) -> Self {
        let for_helpers = address_space::PER_THREAD.saturating_mul(threads - 1);
        let headroom = LEAST_HEADROOM.saturating_add(bytes).saturating_add(for_helpers);
        Self { headroom: address_space::room().map(|_| headroom) }
    }

    /// The bytes that buffers may take under the cap.
    pub fn room(self) -> usize {
        let room = self.headroom.and_then(|kept| Some(address_space::room()?.saturating_sub(kept)));
        room.unwrap_or(usize::MAX)
    }

    /// The result of `work`, or `Error::OutOfMemory`. What `work` changes must stay fit for use
    /// wherever it is cut off.
    pub fn run<R, E: From<Error>>(self, work: impl FnOnce() -> Result<R, E>) -> Result<R, E> {
        if self.room() == 0 {
            return Err(Error::OutOfMemory.into());
        }
        match catch_unwind(AssertUnwindSafe(|| Self::under(Some(self), work))) {
            Ok(result) => result,
            Err(panic) if panic.is::<Refusal>() => Err(Error::OutOfMemory.into()),
            Err(panic) => resume_unwind(panic),
        }
    }

    /// The guard of this thread, to be handed to its helpers.
    pub fn current() -> Option<Self> {
        GUARD.get()
    }

    pub fn under<R>(guard: Option<Self>, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Guard>);
        impl Drop for Restore {
            fn drop(&mut self) {
                GUARD.set(self.0);
            }
        }
        let _restore = Restore(GUARD.replace(guard));
        work()
    }
}

/// Whether `bytes` more would leave the headroom free.
pub(crate) fn has_room_for(bytes: usize) -> bool {
    Guard::current().is_none_or(|guard| bytes < guard.room())
}

/// Comes before each buffer.
pub(super) fn claim(bytes: usize) {
    let taken = TAKEN_UNCHECKED.get().saturating_add(bytes);
    TAKEN_UNCHECKED.set(if taken < UNCHECKED { taken } else { 0 });
    if taken >= UNCHECKED && !has_room_for(bytes) {
        refuse(bytes);
    }
}

/// Outside a guard there is no error to return, and so it does what any `Vec` does.
pub(super) fn refuse(bytes: usize) -> ! {
    match Guard::current() {
        Some(_) => resume_unwind(Box::new(Refusal)),
        None => handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::{reserved, zeros};
    use crate::parallel::Team;

    #[test]
    fn a_refusal_on_any_thread_is_an_error() {
        let (guard, too_many) = (Guard::new(0, 1), std::hint::black_box(usize::MAX / 32));
        assert_eq!(guard.run(|| Ok(reserved::<f64>(too_many))), Err(Error::OutOfMemory));
        let on_all = || Ok(Team::new(3).map(0..30, |_| zeros::<f64>(too_many)));
        assert_eq!(guard.run(on_all), Err(Error::OutOfMemory));
    }
}

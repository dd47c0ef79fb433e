//! The caller's functions that watch a call, and can end it.

use iluff::Progress;
use std::ffi::{c_int, c_void};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

/// `iluff_monitor`.
pub type Monitor = unsafe extern "C" fn(*mut c_void, i64, f64) -> c_int;
/// `iluff_interrupt`.
pub type Interrupt = unsafe extern "C" fn(*mut c_void) -> c_int;

/// Each with its context.
#[derive(Clone, Copy, Default)]
pub struct Callbacks {
    pub monitor: Option<(Monitor, *mut c_void)>,
    pub interrupt: Option<(Interrupt, *mut c_void)>,
}

// SAFETY: iterations come one at a time, and the header warns that the thread may be another. The
// interrupt is asked on the calling thread alone.
unsafe impl Sync for Callbacks {}

impl Callbacks {
    /// The library's monitor, for one call on this thread.
    pub fn watcher(&self) -> impl Fn(Progress) -> ControlFlow<()> + Sync {
        let caller = self.interrupt.map(|_| thread::current().id());
        let ended = AtomicBool::new(false);
        move |progress| {
            let on_caller = caller.is_some_and(|caller| caller == thread::current().id());
            if self.monitor_cancels(progress) || on_caller && self.interrupts() {
                ended.store(true, Relaxed);
            }
            if ended.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    fn monitor_cancels(&self, progress: Progress) -> bool {
        let (Some((monitor, context)), Progress::Iteration { iteration, relative_residual, .. }) =
            (self.monitor, progress)
        else {
            return false;
        };
        // SAFETY: the caller of `iluff_set_monitor` vouched for the function and its context.
        unsafe { monitor(context, iteration as i64, relative_residual) != 0 }
    }

    fn interrupts(&self) -> bool {
        // SAFETY: the caller of `iluff_set_interrupt` vouched for the function and its context.
        self.interrupt.is_some_and(|(interrupt, context)| unsafe { interrupt(context) != 0 })
    }
}

//! Watching a long call, and cancelling it.

use std::ops::ControlFlow;

/// Where a call has got to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A preconditioner is being built.
    #[non_exhaustive]
    Setup {
        /// The level, counted from 0.
        level: usize,
        /// The share of that level that is done.
        fraction: f64,
    },
    /// An iteration has ended.
    #[non_exhaustive]
    Iteration {
        /// Iterations so far, over all attempts.
        iteration: usize,
        /// The method's own estimate of |b - A x| / |b|.
        relative_residual: f64,
    },
}

/// Hears of progress, and cancels by returning `Break`. It is called often, mostly on the caller's
/// thread, and during a setup on other threads too.
pub type Monitor<'m> = &'m (dyn Fn(Progress) -> ControlFlow<()> + Sync);

pub(crate) fn cancels(monitor: Option<Monitor>, progress: Progress) -> bool {
    monitor.is_some_and(|monitor| monitor(progress).is_break())
}

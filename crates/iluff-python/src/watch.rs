//! Ctrl-C and the caller's callback, during a call that has released the GIL.

use iluff::Progress;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

/// Taking the GIL from a busy thread costs 5 ms, so signals are looked for no more often than this.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Cancels a call once Python raises an exception.
pub struct Watch {
    callback: Option<Py<PyAny>>,
    caller: ThreadId,
    last_look: Mutex<Instant>,
    raised: OnceLock<PyErr>,
}

impl Watch {
    /// Runs `work`. An exception raised meanwhile takes the place of its result.
    pub fn over<R>(
        callback: Option<Py<PyAny>>,
        work: impl FnOnce(&Self) -> PyResult<R>,
    ) -> PyResult<R> {
        let (caller, last_look) = (thread::current().id(), Mutex::new(Instant::now()));
        let watch = Self { callback, caller, last_look, raised: OnceLock::new() };
        let result = work(&watch);
        watch.raised.into_inner().map_or(result, Err)
    }

    pub fn hear(&self, progress: Progress) -> ControlFlow<()> {
        if let (Some(callback), Progress::Iteration { iteration, relative_residual, .. }) =
            (&self.callback, progress)
        {
            self.attached(|py| callback.call1(py, (iteration, relative_residual)).map(drop));
        }
        self.poll()
    }

    pub fn poll(&self) -> ControlFlow<()> {
        if thread::current().id() == self.caller {
            let mut last_look = self.last_look.lock().unwrap_or_else(PoisonError::into_inner);
            if last_look.elapsed() >= SIGNAL_INTERVAL {
                self.attached(|py| py.check_signals());
                *last_look = Instant::now();
            }
        }
        if self.has_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn has_raised(&self) -> bool {
        self.raised.get().is_some()
    }

    /// Does nothing after an exception, or on a daemon thread that outlives the interpreter.
    pub fn attached(&self, call: impl FnOnce(Python) -> PyResult<()>) {
        if !self.has_raised()
            && let Some(Err(error)) = Python::try_attach(call)
        {
            self.raised.get_or_init(|| error);
        }
    }
}

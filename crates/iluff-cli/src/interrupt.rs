//! Ctrl-C. It ends the program as usual until [`catch`] is called; from then on it asks the solver
//! to stop, so that the best iterate can be written.

use crate::{Status, streams};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{process, thread};

/// How long a solver with nothing to show yet may take to notice.
const GRACE: Duration = Duration::from_secs(1);
/// Signals this close together count as one: `timeout` and job launchers send theirs twice.
const ECHO: Duration = Duration::from_millis(250);

static REQUESTED: AtomicBool = AtomicBool::new(false);
static PROTECTED: AtomicBool = AtomicBool::new(false);

/// Turns the first Ctrl-C into a request. A second one ends the program.
pub fn catch() {
    let mut first = None;
    // This fails if the handler is already there. If it fails otherwise, Ctrl-C works as usual.
    let _ = ctrlc::set_handler(move || {
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            process::exit(Status::Interrupted as i32);
        }
        REQUESTED.store(true, Relaxed);
        thread::spawn(|| {
            thread::sleep(GRACE);
            if !PROTECTED.load(Relaxed) {
                process::exit(Status::Interrupted as i32);
            }
            streams::note("stopping as soon as the work so far is safe; Ctrl-C again drops it");
        });
    });
}

/// Says that there is now work worth waiting for: an iterate, or files half written.
pub fn protect_work() {
    PROTECTED.store(true, Relaxed);
}

/// Whether Ctrl-C was pressed.
pub fn requested() -> bool {
    REQUESTED.load(Relaxed)
}

/// The answer to a library that asks whether to go on.
pub fn verdict() -> ControlFlow<()> {
    if requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

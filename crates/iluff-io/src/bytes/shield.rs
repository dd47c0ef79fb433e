//! Keeps a panic in another crate's reader from reaching our callers.

use crate::error::{Result, refuse};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) fn shielded<T>(what: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    // Whatever `read` has half changed is dropped with the error.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| refuse!("{what} is damaged"))
}

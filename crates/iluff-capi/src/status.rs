//! Turns errors and panics into a status and a message.

use iluff::Error;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// `iluff_status`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub enum Status {
    Ok = 0,
    NotConverged = 1,
    BadInput = 2,
    BadOption = 3,
    OutOfMemory = 4,
    Breakdown = 5,
    InternalError = 6,
    Cancelled = 7,
}

/// Why a call failed.
pub struct Failure {
    pub status: Status,
    pub message: String,
}

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub fn bad_input(message: String) -> Failure {
    Failure { status: Status::BadInput, message }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::BadOption { .. } => Status::BadOption,
            Error::MemoryLimit { .. }
            | Error::OutOfMemory
            | Error::WorkLimit
            | Error::OrderingFailed(_) => Status::OutOfMemory,
            Error::Cancelled => Status::Cancelled,
            Error::Overflow => Status::Breakdown,
            _ => Status::BadInput,
        };
        Self { status, message: error.to_string() }
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of a C function.
pub fn guard(body: impl FnOnce() -> Result) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure { status: Status::InternalError, message: format!("a bug in iluff: {cause}") })
    });
    let Err(Failure { status, message }) = outcome else { return Status::Ok };
    // An exit handler may call after the thread's storage is gone; it gets the status alone.
    let _ = MESSAGE.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
    status
}

/// The message of this thread's last failure.
pub fn message() -> *const c_char {
    MESSAGE.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("row {}", 7)), Status::InternalError);
        MESSAGE.with_borrow(|last| assert_eq!(last.as_c_str(), c"a bug in iluff: row 7"));
    }

    #[test]
    fn each_thread_has_its_own_message() {
        guard(|| Err(bad_input("here".into())));
        std::thread::spawn(|| guard(|| Err(bad_input("there".into())))).join().unwrap();
        MESSAGE.with_borrow(|last| assert_eq!(last.as_c_str(), c"here"));
    }
}

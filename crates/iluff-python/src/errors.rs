//! Our errors as Python's.

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use std::io;

pub fn from_library(error: iluff::Error) -> PyErr {
    use iluff::Error::{Cancelled, MemoryLimit, OrderingFailed, OutOfMemory, Overflow};
    let message = error.to_string();
    match error {
        MemoryLimit { .. } | OutOfMemory | OrderingFailed(_) => PyMemoryError::new_err(message),
        Overflow | Cancelled => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn from_reader(error: iluff_io::Error) -> PyErr {
    match error.kind() {
        iluff_io::ErrorKind::Io(kind) => io::Error::new(kind, error.to_string()).into(),
        _ => PyValueError::new_err(error.to_string()),
    }
}

//! The `iluff` command, which the wheel installs.

use pyo3::prelude::*;
use std::ffi::OsString;

/// Runs the command, and returns its exit status.
#[pyfunction]
pub fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| iluff_cli::main(arguments))
}

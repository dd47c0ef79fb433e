//! Keyword arguments as the library's options.

use crate::errors;
use iluff::{Columns, Complex64, Options, Transpose};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

/// Values go through their text, so that the library alone says what each option takes.
pub fn parse(keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for (name, value) in keywords {
        let name: String = name.extract()?;
        let takes_columns = Options::COLUMN_NAMES.contains(&name.as_str());
        let takes_text = Options::NAMES.contains(&name.as_str());
        let outcome = match () {
            () if !takes_columns && !takes_text => return Err(unknown(&name)),
            () if value.is_none() => continue,
            () if takes_text && (!takes_columns || value.is_instance_of::<PyString>()) => {
                options.set(&name, value.str()?.to_str()?)
            }
            () => options.set_columns(&name, columns(&name, &value)?),
        };
        outcome.map_err(errors::from_library)?;
    }
    Ok(options)
}

fn unknown(name: &str) -> PyErr {
    let others = Options::COLUMN_NAMES.iter().filter(|name| !Options::NAMES.contains(name));
    let known = Options::NAMES.iter().chain(others).copied().collect::<Vec<_>>().join(", ");
    PyTypeError::new_err(format!("unexpected keyword argument '{name}'; the options are {known}"))
}

fn columns(name: &str, value: &Bound<PyAny>) -> PyResult<Columns> {
    let arrays = value.py().import("iluff._arrays")?;
    let (rows, entries): (usize, Bound<PyAny>) =
        arrays.call_method1("stacked", (name, value))?.extract()?;
    let columns = match entries.extract::<PyReadonlyArray1<f64>>() {
        Ok(real) => Columns::new(rows, real.as_slice()?),
        Err(_) => Columns::new(rows, entries.extract::<PyReadonlyArray1<Complex64>>()?.as_slice()?),
    };
    columns.map_err(|error| PyValueError::new_err(format!("option {name}: {error}")))
}

pub fn transpose(trans: &str) -> PyResult<Transpose> {
    match trans {
        "N" | "n" => Ok(Transpose::No),
        "T" | "t" => Ok(Transpose::Yes),
        "H" | "h" => Ok(Transpose::Conjugate),
        _ => Err(PyValueError::new_err(format!("trans must be 'N', 'T' or 'H', not '{trans}'"))),
    }
}

/// The default memory limit, in bytes.
#[pyfunction]
pub fn free_memory() -> usize {
    Options::default().effective_memory_limit()
}

//! The whole job, for one right-hand side after another.

use crate::arrays::{Compressed, Value};
use crate::fields::{self, Fields};
use crate::watch::Watch;
use crate::{errors, options};
use iluff::{Complex64, Options, Request, Solution, SolveError, Solver, Transpose};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Solves once, and so only borrows the matrix.
#[pyfunction]
pub fn solve<'py>(
    matrix: Compressed<'py>,
    columns: &Bound<'py, PyAny>,
    trans: &str,
    callback: Option<Py<PyAny>>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Vec<Fields<'py>>> {
    let (transpose, options) = (options::transpose(trans)?, options::parse(options)?);
    let solve = if matrix.is_complex() { solve_as::<Complex64> } else { solve_as::<f64> };
    Watch::over(callback, |watch| solve(&matrix, columns, transpose, &options, watch))
}

fn solve_as<'py, T: Value>(
    matrix: &Compressed<'py>,
    columns: &Bound<'py, PyAny>,
    transpose: Transpose,
    options: &Options,
    watch: &Watch,
) -> PyResult<Vec<Fields<'py>>> {
    let values = matrix.values::<T>()?;
    let a = matrix.borrowed(&values)?;
    let mut solver =
        matrix.py().detach(|| Solver::new(a, options)).map_err(errors::from_library)?;
    solve_columns(&mut solver, columns, transpose, watch)
}

/// `columns` holds pairs of a right-hand side and a starting guess, of the matrix's type.
pub fn solve_columns<'py, T: Value>(
    solver: &mut Solver<T>,
    columns: &Bound<'py, PyAny>,
    transpose: Transpose,
    watch: &Watch,
) -> PyResult<Vec<Fields<'py>>> {
    let py = columns.py();
    let arrays: Vec<(PyReadonlyArray1<T>, Option<PyReadonlyArray1<T>>)> = columns.extract()?;
    let monitor = |progress| watch.hear(progress);
    let solve = |(b, x0): &(PyReadonlyArray1<T>, Option<PyReadonlyArray1<T>>)| {
        let mut request = Request::default();
        request.x0 = x0.as_ref().map(|x0| x0.as_slice()).transpose()?;
        request.transpose = transpose;
        request.monitor = Some(&monitor);
        let b = b.as_slice()?;
        fields::result(py, best_iterate(py.detach(|| solver.solve_with(b, request)))?)
    };
    arrays.iter().take_while(|_| !watch.has_raised()).map(solve).collect()
}

/// Not converging is no exception yet: the Python half raises it, with all columns at hand.
pub fn best_iterate<T: Value>(
    outcome: Result<Solution<T>, SolveError<T>>,
) -> PyResult<Solution<T>> {
    outcome.or_else(|error| match error {
        SolveError::NotConverged(best) => Ok(*best),
        SolveError::Invalid(error) => Err(errors::from_library(error)),
        other => unreachable!("{other} has no Python exception"),
    })
}

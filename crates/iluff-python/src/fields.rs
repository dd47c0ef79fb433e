//! Our reports as the keyword arguments of the Python classes of the same names.

use crate::arrays::{Value, to_scipy};
use iluff::{Attempt, CsrMatrix, ExportedLevel, Plan, Solution};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

pub type Fields<'py> = Bound<'py, PyDict>;

/// Adds to `$dict` the named fields of `$source`, as they are, and then computed ones.
macro_rules! fields {
    ($dict:expr, $source:ident { $($field:ident),* }, $($name:ident = $value:expr),* $(,)?) => {{
        let dict = $dict;
        $(dict.set_item(stringify!($field), $source.$field)?;)*
        $(dict.set_item(stringify!($name), $value)?;)*
        Ok(dict)
    }};
}

pub fn plan<'py>(py: Python<'py>, plan: &Plan) -> PyResult<Fields<'py>> {
    fields!(
        PyDict::new(py),
        plan { tau, subdomains, matching, compensated, coarse, shifted, single_precision },
        precond = plan.precond.to_string(),
        direction = plan.direction.to_string(),
        pivot = plan.pivot.to_string(),
        ordering = plan.ordering.to_string(),
        method = plan.method.to_string(),
    )
}

fn attempt<'py>(py: Python<'py>, attempt: &Attempt) -> PyResult<Fields<'py>> {
    fields!(
        plan(py, &attempt.plan)?,
        attempt { iterations, matvecs, relative_residual, density, levels },
        reason = &attempt.reason,
        stop = attempt.stop.name(),
        setup_seconds = attempt.setup_seconds,
        solve_seconds = attempt.solve_seconds,
    )
}

pub fn result<T: Value>(py: Python<'_>, solution: Solution<T>) -> PyResult<Fields<'_>> {
    let Solution { x, report, .. } = solution;
    let attempts = report.attempts.iter().map(|tried| attempt(py, tried));
    fields!(
        PyDict::new(py),
        report { converged, message, iterations, matvecs, relative_residual, density },
        error_estimate = report.error_estimate,
        warnings = PyTuple::new(py, report.warnings)?,
        factor_bytes = report.factor_bytes,
        replaced_pivots = report.replaced_pivots,
        setup_seconds = report.setup_seconds,
        solve_seconds = report.solve_seconds,
        stop = report.stop.name(),
        history = report.history.into_pyarray(py),
        attempts = attempts.collect::<PyResult<Vec<_>>>()?,
        x = x.into_pyarray(py),
    )
}

pub fn level<T: Value>(py: Python<'_>, level: ExportedLevel<T>) -> PyResult<Fields<'_>> {
    let matrix = |factor: Option<CsrMatrix<T>>| factor.map(|a| to_scipy(py, &a)).transpose();
    let signed = |order: &[usize]| PyArray1::from_iter(py, order.iter().map(|&i| i as isize));
    fields!(
        PyDict::new(py),
        level {},
        L = matrix(level.l)?,
        U = matrix(level.u)?,
        W = matrix(level.w)?,
        Z = matrix(level.z)?,
        pivots = level.pivots.into_pyarray(py),
        rows = signed(&level.rows),
        cols = signed(&level.cols),
        row_scale = level.row_scale.into_pyarray(py),
        col_scale = level.col_scale.into_pyarray(py),
    )
}

//! A solver that outlasts the call, and so owns its matrix.

use crate::arrays::{Compressed, Value, to_scipy};
use crate::either::{Either, either};
use crate::fields::Fields;
use crate::solve::solve_columns;
use crate::watch::Watch;
use crate::{errors, options};
use iluff::{Complex64, Options};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[pyclass(module = "iluff._native")]
pub struct Solver(Either<iluff::Solver<'static, f64>, iluff::Solver<'static, Complex64>>);

#[pymethods]
impl Solver {
    #[new]
    fn new(matrix: Compressed, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::parse(options)?;
        Ok(Self(match matrix.is_complex() {
            true => Either::Complex(build(&matrix, &options)?),
            false => Either::Real(build(&matrix, &options)?),
        }))
    }

    fn solve<'py>(
        &mut self,
        columns: &Bound<'py, PyAny>,
        trans: &str,
        callback: Option<Py<PyAny>>,
    ) -> PyResult<Vec<Fields<'py>>> {
        let transpose = options::transpose(trans)?;
        Watch::over(
            callback,
            |watch| either!(&mut self.0, solver => solve_columns(solver, columns, transpose, watch)),
        )
    }

    fn update(&mut self, py: Python, matrix: Compressed) -> PyResult<()> {
        either!(&mut self.0, solver => {
            let a = matrix.copied()?;
            py.detach(|| solver.update(a)).map_err(errors::from_library)
        })
    }

    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        either!(&self.0, solver => to_scipy(py, solver.matrix()))
    }
}

fn build<T: Value>(matrix: &Compressed, options: &Options) -> PyResult<iluff::Solver<'static, T>> {
    let a = matrix.copied()?;
    matrix.py().detach(|| iluff::Solver::new(a, options)).map_err(errors::from_library)
}

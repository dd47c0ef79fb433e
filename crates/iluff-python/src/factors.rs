//! The preconditioner on its own.

use crate::arrays::{Compressed, Value, reserved};
use crate::either::{Either, either};
use crate::fields::{self, Fields};
use crate::watch::Watch;
use crate::{errors, options};
use iluff::{Complex64, Options, Transpose};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[pyclass(module = "iluff._native")]
pub struct Factors(Either<iluff::Factors<f64>, iluff::Factors<Complex64>>);

#[pymethods]
impl Factors {
    #[new]
    fn new(matrix: Compressed, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::parse(options)?;
        Ok(Self(match matrix.is_complex() {
            true => Either::Complex(build(&matrix, &options)?),
            false => Either::Real(build(&matrix, &options)?),
        }))
    }

    fn solve<'py>(&self, b: &Bound<'py, PyAny>, trans: &str) -> PyResult<Bound<'py, PyAny>> {
        either!(&self.0, factors => apply(factors, b, options::transpose(trans)?))
    }

    fn refactor(&mut self, matrix: Compressed) -> PyResult<()> {
        Watch::over(None, |watch| {
            let monitor = |step| watch.hear(step);
            either!(&mut self.0, factors => {
                matrix.detached(|a| factors.refactor_with_monitor(&a, &monitor))
            })
        })
    }

    fn export<'py>(&self, py: Python<'py>) -> PyResult<Vec<Fields<'py>>> {
        either!(&self.0, factors => {
            let levels = py.detach(|| factors.export()).map_err(errors::from_library)?;
            levels.into_iter().map(|level| fields::level(py, level)).collect()
        })
    }

    fn export_whole<'py>(&self, py: Python<'py>) -> PyResult<Fields<'py>> {
        either!(&self.0, factors => {
            fields::level(py, py.detach(|| factors.export_whole()).map_err(errors::from_library)?)
        })
    }

    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Fields<'py>> {
        either!(&self.0, factors => fields::plan(py, factors.plan()))
    }

    fn nnz(&self) -> usize {
        either!(&self.0, factors => factors.nnz())
    }

    fn density(&self) -> f64 {
        either!(&self.0, factors => factors.density())
    }

    fn bytes(&self) -> usize {
        either!(&self.0, factors => factors.bytes())
    }

    fn levels(&self) -> usize {
        either!(&self.0, factors => factors.levels())
    }

    fn replaced_pivots(&self) -> usize {
        either!(&self.0, factors => factors.replaced_pivots())
    }
}

fn build<T: Value>(matrix: &Compressed, options: &Options) -> PyResult<iluff::Factors<T>> {
    Watch::over(None, |watch| {
        matrix.detached(|a| iluff::Factors::with_monitor(&a, options, &|step| watch.hear(step)))
    })
}

fn apply<'py, T: Value>(
    factors: &iluff::Factors<T>,
    b: &Bound<'py, PyAny>,
    transpose: Transpose,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, b) = (b.py(), b.extract::<PyReadonlyArray1<T>>()?);
    let (r, mut z) = (b.as_slice()?, reserved(factors.size())?);
    z.resize(factors.size(), T::default());
    py.detach(|| factors.solve(r, &mut z, transpose)).map_err(errors::from_library)?;
    Ok(z.into_pyarray(py).into_any())
}

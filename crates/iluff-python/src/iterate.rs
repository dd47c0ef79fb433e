//! A Krylov method on an operator and a preconditioner that are Python functions.

use crate::arrays::{Value, to_numpy};
use crate::fields::{self, Fields};
use crate::options;
use crate::solve::best_iterate;
use crate::watch::Watch;
use iluff::{Complex64, Operator, Options, Preconditioner, Request};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// `products` holds the functions that apply A and the preconditioner, to and from `b`'s type.
#[pyfunction]
pub fn iterate<'py>(
    products: [Py<PyAny>; 2],
    b: &Bound<'py, PyAny>,
    x0: &Bound<'py, PyAny>,
    callback: Option<Py<PyAny>>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Fields<'py>> {
    let options = options::parse(options)?;
    let complex = b.is_instance_of::<PyArray1<Complex64>>();
    let iterate = if complex { iterate_as::<Complex64> } else { iterate_as::<f64> };
    Watch::over(callback, |watch| iterate(&products, b, x0, &options, watch))
}

fn iterate_as<'py, T: Value>(
    products: &[Py<PyAny>; 2],
    b: &Bound<'py, PyAny>,
    x0: &Bound<'py, PyAny>,
    options: &Options,
    watch: &Watch,
) -> PyResult<Fields<'py>> {
    let py = b.py();
    let (b, x0): (PyReadonlyArray1<T>, Option<PyReadonlyArray1<T>>) = (b.extract()?, x0.extract()?);
    let b = b.as_slice()?;
    let [a, m] = products.each_ref().map(|function| Product { function, size: b.len(), watch });
    let monitor = |progress| watch.hear(progress);
    let mut request = Request::default();
    request.x0 = x0.as_ref().map(|x0| x0.as_slice()).transpose()?;
    request.monitor = Some(&monitor);
    fields::result(py, best_iterate(py.detach(|| iluff::iterate(&a, &m, b, options, request)))?)
}

struct Product<'a> {
    function: &'a Py<PyAny>,
    size: usize,
    watch: &'a Watch,
}

impl<T: Value> Operator<T> for Product<'_> {
    fn size(&self) -> usize {
        self.size
    }

    /// After an exception the product is NaN, which ends the iteration.
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.watch.attached(|py| {
            let product = self.function.bind(py).call1((to_numpy(py, x)?,))?;
            let product: PyReadonlyArray1<T> = product.extract()?;
            let fitting = Some(product.as_slice()?).filter(|product| product.len() == y.len());
            y.copy_from_slice(fitting.ok_or(PyValueError::new_err("a product has a new length"))?);
            Ok(())
        });
        if self.watch.has_raised() {
            y.fill(T::from(f64::NAN));
        }
    }
}

impl<T: Value> Preconditioner<T> for Product<'_> {
    fn apply(&self, r: &[T], z: &mut [T]) {
        Operator::apply(self, r, z);
    }
}

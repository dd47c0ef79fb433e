//! SciPy's matrices as ours, and ours as SciPy's.

use crate::errors;
use iluff::{Complex64, CsrMatrix, Scalar};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1, PyUntypedArray};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// A scalar that NumPy holds too.
pub trait Value: Scalar + Element {}

impl<T: Scalar + Element> Value for T {}

/// The class of this name in `_arrays.py`.
#[derive(FromPyObject)]
pub struct Compressed<'py> {
    size: usize,
    by_columns: bool,
    offsets: PyReadonlyArray1<'py, usize>,
    indices: PyReadonlyArray1<'py, u32>,
    values: Bound<'py, PyUntypedArray>,
}

impl<'py> Compressed<'py> {
    pub fn py(&self) -> Python<'py> {
        self.values.py()
    }

    pub fn is_complex(&self) -> bool {
        self.values.is_instance_of::<PyArray1<Complex64>>()
    }

    pub fn values<T: Value>(&self) -> PyResult<PyReadonlyArray1<'py, T>> {
        self.values.extract()
    }

    /// The matrix, checked without the GIL. It shares the arrays where it can.
    pub fn borrowed<'a, T: Value>(
        &'a self,
        values: &'a PyReadonlyArray1<T>,
    ) -> PyResult<CsrMatrix<'a, T>> {
        let (offsets, indices) = (self.offsets.as_slice()?, self.indices.as_slice()?);
        let (n, by_columns, values) = (self.size, self.by_columns, values.as_slice()?);
        let matrix = || match by_columns {
            true => CsrMatrix::from_csc(n, n, offsets, indices, values),
            false => CsrMatrix::from_csr(n, n, offsets, indices, values),
        };
        self.py().detach(matrix).map_err(errors::from_library)
    }

    /// The same, sharing nothing.
    pub fn copied<T: Value>(&self) -> PyResult<CsrMatrix<'static, T>> {
        let (n, values) = (self.size, self.values()?);
        if self.by_columns {
            return Ok(self.borrowed(&values)?.into_owned());
        }
        let (offsets, indices) = (copy(self.offsets.as_slice()?)?, copy(self.indices.as_slice()?)?);
        let values = copy(values.as_slice()?)?;
        let matrix = || CsrMatrix::from_csr(n, n, offsets, indices, values);
        self.py().detach(matrix).map_err(errors::from_library)
    }

    /// Runs `work` on the matrix, without the GIL.
    pub fn detached<T: Value, R: Send>(
        &self,
        work: impl FnOnce(CsrMatrix<T>) -> Result<R, iluff::Error> + Send,
    ) -> PyResult<R> {
        let values = self.values()?;
        let a = self.borrowed(&values)?;
        self.py().detach(|| work(a)).map_err(errors::from_library)
    }
}

/// A copy of `a` as a `scipy.sparse.csr_array`.
pub fn to_scipy<'py, T: Value>(py: Python<'py>, a: &CsrMatrix<T>) -> PyResult<Bound<'py, PyAny>> {
    let arrays =
        (to_numpy(py, a.values())?, to_numpy(py, a.indices())?, to_numpy(py, a.offsets())?);
    py.import("iluff._arrays")?.call_method1("assemble", ((a.rows(), a.cols()), arrays))
}

/// A copy of `items` as a NumPy array.
pub fn to_numpy<'py, T: Element + Copy>(
    py: Python<'py>,
    items: &[T],
) -> PyResult<Bound<'py, PyArray1<T>>> {
    Ok(copy(items)?.into_pyarray(py))
}

fn copy<T: Copy>(items: &[T]) -> PyResult<Vec<T>> {
    let mut copy = reserved(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// An empty vector with room for `len` items, or an exception where Rust would abort the program.
pub fn reserved<T>(len: usize) -> PyResult<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| {
        PyMemoryError::new_err(format!("the system refused memory for an array of {len} numbers"))
    })?;
    Ok(vector)
}

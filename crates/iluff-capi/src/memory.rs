//! Vectors that give a failure when the system refuses memory, where Rust's would abort.

use crate::status::{Failure, Result, Status};
use iluff::{CsrMatrix, Scalar};

/// An empty vector with room for `len` items.
pub fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Failure {
        status: Status::OutOfMemory,
        message: format!("the system refused memory for an array of {len} numbers"),
    })?;
    Ok(vector)
}

pub fn filled<T: Copy>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = reserved(len)?;
    vector.resize(len, value);
    Ok(vector)
}

pub fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    let mut vector = reserved(items.len())?;
    vector.extend_from_slice(items);
    Ok(vector)
}

pub fn copied_matrix<T: Scalar>(a: &CsrMatrix<T>) -> Result<CsrMatrix<'static, T>> {
    let (offsets, indices, values) =
        (copied(a.offsets())?, copied(a.indices())?, copied(a.values())?);
    Ok(CsrMatrix::from_csr(a.rows(), a.cols(), offsets, indices, values)?)
}

//! PETSc's binary, as a build with double precision and the default 32-bit indices loads it.

use super::{Sink, parts};
use crate::formats::petsc::binary::{MATRIX_ID, VECTOR_ID};
use iluff::{CsrMatrix, Scalar};
use std::io::{self, Write};

pub(super) fn matrix<T: Scalar>(sink: &mut Sink, matrix: &CsrMatrix<T>) -> io::Result<()> {
    // Only a build with 64-bit indices can hold so many entries.
    let wide = i32::try_from(matrix.nnz()).is_err();
    let header = [MATRIX_ID, matrix.rows(), matrix.cols(), matrix.nnz()];
    let row_lengths = matrix.offsets().windows(2).map(|row| row[1] - row[0]);
    let indices = matrix.indices().iter().map(|&col| col as usize);
    integers(sink, header.into_iter().chain(row_lengths).chain(indices), wide)?;
    scalars(sink, matrix.values())
}

/// One vector after another, as repeated calls of `VecLoad` take them.
pub(super) fn vectors<T: Scalar>(sink: &mut Sink, columns: &[Vec<T>]) -> io::Result<()> {
    columns.iter().try_for_each(|column| {
        integers(sink, [VECTOR_ID, column.len()].into_iter(), false)?;
        scalars(sink, column)
    })
}

fn integers(sink: &mut Sink, mut items: impl Iterator<Item = usize>, wide: bool) -> io::Result<()> {
    items.try_for_each(|item| match wide {
        true => sink.write_all(&(item as u64).to_be_bytes()),
        false => sink.write_all(&(item as u32).to_be_bytes()),
    })
}

fn scalars<T: Scalar>(sink: &mut Sink, values: &[T]) -> io::Result<()> {
    values.iter().copied().flat_map(parts).try_for_each(|part| sink.write_all(&part.to_be_bytes()))
}

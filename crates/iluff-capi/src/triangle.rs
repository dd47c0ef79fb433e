//! A symmetric or Hermitian matrix from either of its triangles.

use crate::memory::filled;
use crate::status::{Result, bad_input};
use iluff::{CsrMatrix, Scalar};

/// What the entry across the diagonal is.
#[derive(Clone, Copy, PartialEq)]
pub enum Mirror {
    Same,
    Conjugate,
}

/// The whole matrix. Messages count from `base`.
pub fn mirrored<T: Scalar>(
    half: &CsrMatrix<T>,
    mirror: Mirror,
    base: usize,
) -> Result<CsrMatrix<'static, T>> {
    check_one_sided(half, base)?;
    let image = |value: T| if mirror == Mirror::Conjugate { value.conj() } else { value };
    let entries = || {
        half.triplets().flat_map(|(i, j, value)| {
            [(i, j, value), (j, i, image(value))].into_iter().take(if i == j { 1 } else { 2 })
        })
    };

    // While the rows fill, `offsets[i + 1]` is the next free place in row `i`.
    let n = half.rows();
    let mut offsets = filled(n + 1, 0)?;
    entries().for_each(|(i, ..)| offsets[i + 1] += 1);
    let mut total = 0;
    for offset in &mut offsets[1..] {
        total += std::mem::replace(offset, total);
    }
    let (mut columns, mut values) = (filled(total, 0)?, filled(total, T::default())?);
    for (i, j, value) in entries() {
        let place = &mut offsets[i + 1];
        (columns[*place], values[*place]) = (j as u32, value);
        *place += 1;
    }
    Ok(CsrMatrix::from_csr(n, n, offsets, columns, values)?)
}

/// Mirroring a whole matrix would double its entries in silence.
fn check_one_sided<T: Scalar>(half: &CsrMatrix<T>, base: usize) -> Result {
    let places = || half.triplets().map(|(i, j, _)| (i + base, j + base));
    match (places().find(|(i, j)| i < j), places().find(|(i, j)| i > j)) {
        (Some(above), Some(below)) => Err(bad_input(format!(
            "ILUFF_ONE_TRIANGLE is set, but entry {above:?} is above the diagonal and entry \
             {below:?} is below it (counted from {base})"
        ))),
        _ => Ok(()),
    }
}

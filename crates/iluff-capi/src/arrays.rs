//! The caller's compressed rows, in either index width and counted from 0 or 1.

use crate::memory::{copied, reserved};
use crate::pointer;
use crate::status::{Result, bad_input};
use crate::triangle::{Mirror, mirrored};
use bytemuck::Pod;
use iluff::{CsrMatrix, Scalar};
use std::ffi::c_int;

/// What the `flags` of `iluff_create` say.
#[derive(Clone, Copy)]
pub struct Layout {
    base: i64,
    pub complex: bool,
    /// Set if the arrays hold one triangle.
    mirror: Option<Mirror>,
}

impl Layout {
    const ONE_BASED: c_int = 1;
    const COMPLEX: c_int = 2;
    const ONE_TRIANGLE: c_int = 4;
    const HERMITIAN: c_int = 8;

    pub fn from_flags(flags: c_int) -> Result<Self> {
        if flags & !(Self::ONE_BASED | Self::COMPLEX | Self::ONE_TRIANGLE | Self::HERMITIAN) != 0 {
            return Err(bad_input(format!(
                "flags is {flags}, but only ILUFF_ONE_BASED, ILUFF_COMPLEX, ILUFF_ONE_TRIANGLE \
                 and ILUFF_HERMITIAN may be set"
            )));
        }
        let mirror = match (flags & Self::ONE_TRIANGLE != 0, flags & Self::HERMITIAN != 0) {
            (true, true) => Some(Mirror::Conjugate),
            (true, false) => Some(Mirror::Same),
            (false, true) => {
                return Err(bad_input("ILUFF_HERMITIAN needs ILUFF_ONE_TRIANGLE".into()));
            }
            (false, false) => None,
        };
        Ok(Self {
            base: (flags & Self::ONE_BASED != 0).into(),
            complex: flags & Self::COMPLEX != 0,
            mirror,
        })
    }

    /// How many doubles hold `count` values.
    pub fn doubles(self, count: usize) -> usize {
        count.saturating_mul(if self.complex { 2 } else { 1 })
    }
}

/// `n` or `nnz` as a length.
pub fn count(name: &str, value: i64, limit: i64) -> Result<usize> {
    let count = usize::try_from(value).ok().filter(|_| value <= limit);
    count.ok_or_else(|| bad_input(format!("{name} is {value}, outside 0 to {limit}")))
}

/// The pattern of a square matrix, checked and counted from 0, with its values still borrowed.
pub struct Arrays<'a> {
    offsets: Vec<usize>,
    columns: Vec<u32>,
    values: &'a [f64],
    layout: Layout,
}

impl Arrays<'_> {
    /// # Safety
    /// The pointers must be valid for `n + 1`, `nnz` and `nnz` items.
    pub unsafe fn read<I: Copy + Into<i64>>(
        n: usize,
        nnz: i64,
        offsets: *const I,
        columns: *const I,
        values: *const f64,
        layout: Layout,
    ) -> Result<Self> {
        let nnz = count("nnz", nnz, i64::MAX)?;
        // SAFETY: promised by the caller. The offsets must agree with nnz before it is trusted.
        unsafe {
            let offsets = read_offsets(pointer::slice("offsets", offsets, n + 1)?, nnz, layout)?;
            let columns = read_columns(pointer::slice("columns", columns, nnz)?, &offsets, layout)?;
            let values = pointer::slice("values", values, layout.doubles(nnz))?;
            Ok(Self { offsets, columns, values, layout })
        }
    }

    pub fn into_matrix<T: Scalar + Pod>(self) -> Result<CsrMatrix<'static, T>> {
        let n = self.offsets.len() - 1;
        let values = copied(bytemuck::cast_slice(self.values))?;
        let given = CsrMatrix::from_csr(n, n, self.offsets, self.columns, values)?;
        match self.layout.mirror {
            Some(mirror) => mirrored(&given, mirror, self.layout.base as usize),
            None => Ok(given),
        }
    }
}

fn read_offsets<I: Copy + Into<i64>>(
    given: &[I],
    nnz: usize,
    Layout { base, .. }: Layout,
) -> Result<Vec<usize>> {
    let (first, last) = (given[0].into(), given[given.len() - 1].into());
    if first != base {
        return Err(bad_input(format!(
            "the first offset is {first}, not {base}; set ILUFF_ONE_BASED for arrays that count \
             from 1, and only for those"
        )));
    }
    if let Some(row) = given.windows(2).position(|pair| pair[0].into() > pair[1].into()) {
        let (start, end) = (given[row].into(), given[row + 1].into());
        return Err(bad_input(format!(
            "the offsets fall from {start} to {end} in row {} (counted from {base})",
            row as i64 + base
        )));
    }
    if last - base != nnz as i64 {
        let spanned = last - base;
        return Err(bad_input(format!("the offsets span {spanned} entries, but nnz is {nnz}")));
    }
    let mut offsets = reserved(given.len())?;
    offsets.extend(given.iter().map(|&offset| (offset.into() - base) as usize));
    Ok(offsets)
}

fn read_columns<I: Copy + Into<i64>>(
    given: &[I],
    offsets: &[usize],
    Layout { base, .. }: Layout,
) -> Result<Vec<u32>> {
    let last = offsets.len() as i64 - 2 + base;
    if let Some(entry) = given.iter().position(|&column| !(base..=last).contains(&column.into())) {
        let row = offsets.partition_point(|&offset| offset <= entry) as i64 - 1 + base;
        let column = given[entry].into();
        return Err(bad_input(format!("row {row} has column {column}, outside {base} to {last}")));
    }
    let mut columns = reserved(given.len())?;
    columns.extend(given.iter().map(|&column| (column.into() - base) as u32));
    Ok(columns)
}

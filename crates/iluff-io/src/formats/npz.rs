//! The archives of `scipy.sparse.save_npz`: a zip of `.npy` arrays.

use super::npy::{self, Array};
use super::{Contents, Context};
use crate::Format;
use crate::budget::Budget;
use crate::bytes::stream::{Unpacked, drain, read_if_fits};
use crate::bytes::text::quoted;
use crate::bytes::zip::{self, Zip};
use crate::entries::Offsets;
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use ::zip::CompressionMethod;
use iluff::Complex64;
use std::borrow::Cow;

const NAMES: [&str; 9] =
    ["format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets"];

pub(crate) fn is_sparse(zip: &Zip) -> bool {
    let holds = |name| zip.index_for_name(name).is_some();
    holds("data.npy") && (holds("format.npy") || holds("indptr.npy") || holds("row.npy"))
}

/// `archive` holds the bytes of `zip`.
pub(crate) fn read(zip: &mut Zip, archive: &[u8], context: Context) -> Result<Contents> {
    let arrays = Arrays::unpack(zip, archive, context.budget)?;
    let mut notes = Vec::new();
    let format = match arrays.bytes("format") {
        // Bytes or UTF-32, as the version of SciPy had it.
        Some(bytes) => {
            npy::split(bytes)?.1.rest().iter().copied().filter(|&byte| byte != 0).collect()
        }
        None if arrays.bytes("row").is_some() => b"coo".to_vec(),
        None => {
            notes.push("the archive does not name its format; took it as CSR".to_owned());
            b"csr".to_vec()
        }
    };
    let data = arrays.get("data")?;
    let sizes: Vec<_> =
        arrays.get("shape")?.numbers.indices("the shape").take(3).collect::<Result<_>>()?;
    let shape = match *sizes {
        [cols] => Shape::general(1, cols, data.field()),
        [rows, cols] => Shape::general(rows, cols, data.field()),
        _ => refuse!("the sparse array has neither one dimension nor two"),
    };
    let count = data.nonzeros();
    // The archive is gone by the time that the list is made into a matrix.
    let mut entries = Entries::new(shape, count, context.budget.without(archive.len()))?;
    arrays.budget.check("the list of entries", count.saturating_mul(shape.listed_bytes()))?;
    match (format.as_slice(), data.shape.as_slice()) {
        (b"csr", [_]) => arrays.blocks(&data, [1, 1], &mut entries)?,
        (b"bsr", &[_, height, width]) => arrays.blocks(&data, [height, width], &mut entries)?,
        (b"csc", [_]) => arrays.columns(&data, &mut entries)?,
        (b"coo", [_]) => arrays.coordinates(&data, &mut entries)?,
        (b"dia", [_, _]) => arrays.diagonals(&data, &mut entries)?,
        _ => refuse!(
            "the format {} with data of shape {:?} is none of csr, csc, coo, bsr and dia",
            quoted(&format),
            data.shape
        ),
    }
    Ok(Contents { notes, ..Contents::new(Format::Npz, entries) })
}

/// Assembled matrices may store as many zeros as nonzeros.
fn push_nonzero(entries: &mut Entries, row: usize, col: usize, value: Complex64) -> Result<()> {
    let is_inside = row < entries.shape.rows && col < entries.shape.cols;
    if is_inside && value == Complex64::ZERO { Ok(()) } else { entries.push(row, col, value) }
}

struct Arrays<'a> {
    files: Vec<(&'static str, Cow<'a, [u8]>)>,
    /// What is left beside them.
    budget: Budget,
}

impl<'a> Arrays<'a> {
    fn unpack(zip: &mut Zip, archive: &'a [u8], mut budget: Budget) -> Result<Self> {
        let mut files = Vec::new();
        for name in NAMES {
            let Some(index) = zip.index_for_name(&format!("{name}.npy")) else { continue };
            let file = zip.by_index(index).map_err(zip::damaged)?;
            let stored =
                file.data_start().filter(|_| file.compression() == CompressionMethod::Stored);
            let in_place = |start: u64| {
                archive
                    .get(usize::try_from(start).ok()?..)?
                    .get(..file.compressed_size().try_into().ok()?)
            };
            if let Some(bytes) = stored.and_then(in_place) {
                drain(Unpacked::new(file, "zip", budget.without(archive.len())))
                    .map_err(|error| error.at(name))?;
                files.push((name, bytes.into()));
                continue;
            }
            budget.check(
                format_args!("the array {name}"),
                file.size().try_into().unwrap_or(usize::MAX),
            )?;
            let bytes = read_if_fits(Unpacked::new(file, "zip", budget), budget, 1);
            let bytes = bytes.map_err(|error| error.at(name))?;
            budget = budget.holding(bytes.len());
            files.push((name, bytes.into()));
        }
        Ok(Self { files, budget })
    }

    fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.files.iter().find(|file| file.0 == name).map(|file| &file.1[..])
    }

    fn get(&self, name: &str) -> Result<Array<'_>> {
        let bytes = self.bytes(name).ok_or_else(|| invalid!("the array {name} is missing"))?;
        Array::parse(bytes).map_err(|error| error.at(name))
    }

    /// An array with one item for each value, block or diagonal in `data`.
    fn beside(&self, name: &str, data: &Array) -> Result<Array<'_>> {
        let array = self.get(name)?;
        if array.numbers.len() != data.shape[0] {
            refuse!("{name} has {} entries, but data has {}", array.numbers.len(), data.shape[0]);
        }
        Ok(array)
    }

    fn offsets(&self, lines: usize, data: &Array) -> Result<Offsets> {
        let pointers = self.get("indptr")?.numbers;
        self.budget.check("the pointers", pointers.len().saturating_mul(size_of::<usize>()))?;
        let offsets = Offsets::new(pointers.indices("indptr").collect::<Result<_>>()?, lines, 0)?;
        offsets.check_within(data.shape[0], "entries")?;
        Ok(offsets)
    }

    /// Compressed rows of blocks.
    fn blocks(
        &self,
        data: &Array,
        [height, width]: [usize; 2],
        entries: &mut Entries,
    ) -> Result<()> {
        let Shape { rows, cols, .. } = entries.shape;
        if rows.checked_rem(height) != Some(0) || cols.checked_rem(width) != Some(0) {
            refuse!("blocks of {height} x {width} do not tile a {rows} x {cols} matrix");
        }
        let indices = self.beside("indices", data)?.numbers;
        self.offsets(rows / height, data)?.entries().try_for_each(|(block_row, k)| {
            let first_col = indices.index(k, "indices")?.saturating_mul(width);
            (0..height).flat_map(|i| (0..width).map(move |j| (i, j))).try_for_each(|(i, j)| {
                push_nonzero(
                    entries,
                    block_row * height + i,
                    first_col.saturating_add(j),
                    data.at(&[k, i, j]),
                )
            })
        })
    }

    fn columns(&self, data: &Array, entries: &mut Entries) -> Result<()> {
        let indices = self.beside("indices", data)?.numbers;
        (self.offsets(entries.shape.cols, data)?.entries()).try_for_each(|(col, k)| {
            push_nonzero(entries, indices.index(k, "indices")?, col, data.at(&[k]))
        })
    }

    fn coordinates(&self, data: &Array, entries: &mut Entries) -> Result<()> {
        let count = data.shape[0];
        if self.bytes("coords").is_none() {
            let (rows, cols) =
                (self.beside("row", data)?.numbers, self.beside("col", data)?.numbers);
            return (0..count).try_for_each(|k| {
                push_nonzero(entries, rows.index(k, "row")?, cols.index(k, "col")?, data.at(&[k]))
            });
        }
        let coords = self.get("coords")?;
        let index = |axis, k| coords.numbers.index(coords.position(&[axis, k]), "coords");
        (0..count).try_for_each(|k| match *coords.shape {
            [1, len] if len == count => push_nonzero(entries, 0, index(0, k)?, data.at(&[k])),
            [2, len] if len == count => {
                push_nonzero(entries, index(0, k)?, index(1, k)?, data.at(&[k]))
            }
            _ => refuse!("coords has the shape {:?}, but data has {count} entries", coords.shape),
        })
    }

    /// Item `j` of a diagonal lies in column `j`. Those outside the matrix are padding.
    fn diagonals(&self, data: &Array, entries: &mut Entries) -> Result<()> {
        let Shape { rows, cols, .. } = entries.shape;
        let offsets = self.beside("offsets", data)?.numbers;
        for k in 0..offsets.len() {
            for col in 0..cols.min(data.shape[1]) {
                let row = col as f64 - offsets.get(k);
                if (0.0..rows as f64).contains(&row) {
                    push_nonzero(entries, row as usize, col, data.at(&[k, col]))?;
                }
            }
        }
        Ok(())
    }
}

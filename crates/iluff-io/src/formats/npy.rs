//! NumPy's `.npy`, versions 1 to 3 (NEP 1, and `numpy.lib.format`).

use super::{Contents, Context};
use crate::bytes::binary::{Cursor, Endian, Numbers, Type};
use crate::bytes::text::quoted;
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use crate::{Field, Format};
use iluff::Complex64;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) fn read(bytes: &[u8], context: Context) -> Result<Contents> {
    let array = Array::parse(bytes)?;
    let (rows, cols) = match *array.shape {
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, cols] => (rows, cols),
        _ => refuse!("the array has {} dimensions, but a matrix has two", array.shape.len()),
    };
    let shape = Shape::general(rows, cols, array.field());
    let values = shape.dense_positions().map(|(row, col)| array.at(&[row, col]));
    Ok(Contents::new(Format::Npy, Entries::dense(shape, values, context.budget)?))
}

/// An array of numbers that holds as many as its shape says.
pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    pub numbers: Numbers<'a>,
    is_complex: bool,
    /// How far apart neighbours along each dimension lie.
    strides: Vec<usize>,
}

impl<'a> Array<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let (header, mut cursor) = split(bytes)?;
        let descr = value_of(header, "descr")?;
        let (endian, ty, is_complex) = parse_dtype(descr)?;
        let shape = parse_shape(value_of(header, "shape")?)?;

        let mut axes: Vec<_> = (0..shape.len()).collect();
        if !value_of(header, "fortran_order")?.starts_with("True") {
            axes.reverse();
        }
        let (mut strides, mut len) = (vec![0; shape.len()], 1usize);
        for axis in axes {
            strides[axis] = len;
            len = len.saturating_mul(shape[axis]);
        }
        cursor.endian = endian;
        let count = len.saturating_mul(1 + usize::from(is_complex));
        let numbers = cursor.numbers(count, ty, &format!("an array of shape {shape:?}"))?;
        Ok(Self { shape, numbers, is_complex, strides })
    }

    pub fn field(&self) -> Field {
        self.numbers.ty.field(self.is_complex)
    }

    /// Where the item at `place` is stored.
    pub fn position(&self, place: &[usize]) -> usize {
        place.iter().zip(&self.strides).map(|(index, stride)| index * stride).sum()
    }

    pub fn at(&self, place: &[usize]) -> Complex64 {
        self.numbers.scalar(self.position(place), self.is_complex)
    }

    pub fn nonzeros(&self) -> usize {
        let len = self.numbers.len() / (1 + usize::from(self.is_complex));
        (0..len).filter(|&k| self.numbers.scalar(k, self.is_complex) != Complex64::ZERO).count()
    }
}

/// The header, which is a Python dictionary, and a cursor at the data.
pub(super) fn split(bytes: &[u8]) -> Result<(&str, Cursor<'_>)> {
    let mut cursor = Cursor::new(bytes, Endian::Little);
    let length_bytes = match cursor.take(MAGIC.len() + 2, "the npy signature")?.strip_prefix(MAGIC)
    {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        _ => refuse!("this is not an npy file of version 1, 2 or 3"),
    };
    let len = cursor.size(Type::Unsigned(length_bytes), "the length of the npy header")?;
    let header = str::from_utf8(cursor.take(len, "the npy header")?);
    Ok((header.map_err(|_| invalid!("the npy header is not text"))?, cursor))
}

/// The header from a key's value onwards.
fn value_of<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let after_colon = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    after_colon
        .map(|(_, rest)| rest.trim_start())
        .ok_or_else(|| invalid!("the npy header has no {key}"))
}

fn parse_dtype(text: &str) -> Result<(Endian, Type, bool)> {
    let Some((descr, _)) =
        text.strip_prefix(['\'', '"']).and_then(|rest| rest.split_once(['\'', '"']))
    else {
        refuse!("the array holds records; save an array of plain numbers");
    };
    let endian = if descr.starts_with('>') { Endian::Big } else { Endian::Little };
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let ty = match code.as_bytes() {
        b"b1" | b"?" => Type::Unsigned(1),
        &[b'u', width @ (b'1' | b'2' | b'4' | b'8')] => Type::Unsigned((width - b'0').into()),
        &[b'i', width @ (b'1' | b'2' | b'4' | b'8')] => Type::Signed((width - b'0').into()),
        b"f2" => Type::Half,
        b"f4" | b"c8" => Type::Single,
        b"f8" | b"c16" => Type::Double,
        b"f12" | b"f16" | b"c24" | b"c32" => refuse!(
            "the array's type {code} is long double, which differs between machines and is not \
             read; save it as float64 or complex128"
        ),
        b"O" => refuse!(
            "the array holds pickled Python objects; save a sparse matrix with scipy.sparse.save_npz"
        ),
        _ => refuse!("the array's type {} is no type of numbers", quoted(descr.as_bytes())),
    };
    Ok((endian, ty, code.starts_with('c')))
}

fn parse_shape(text: &str) -> Result<Vec<usize>> {
    const MAX_DIMENSIONS: usize = 64;
    let damaged = || invalid!("the npy header has the shape {}", quoted(text.as_bytes()));
    let (sizes, _) =
        text.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(damaged)?;
    // Python 2 wrote long integers with an L.
    let sizes = sizes.splitn(MAX_DIMENSIONS, ',').map(|size| size.trim().trim_end_matches('L'));
    sizes.filter(|size| !size.is_empty()).map(|size| size.parse().map_err(|_| damaged())).collect()
}

//! What the binary formats share: a checked cursor, and arrays of numbers of any type.

use crate::Field;
use crate::bytes::text::number::whole;
use crate::error::{Result, invalid, refuse};
use iluff::Complex64;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Endian {
    Little,
    Big,
}

impl Endian {
    /// The unsigned integer in at most eight bytes.
    #[inline]
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let shift_in = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rfold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }
}

/// How a number is stored. Integers give their width in bytes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Type {
    Signed(usize),
    Unsigned(usize),
    Half,
    Single,
    Double,
    /// Known by its length alone: its values are not read.
    Quad,
}

impl Type {
    pub fn bytes(self) -> usize {
        match self {
            Self::Signed(bytes) | Self::Unsigned(bytes) => bytes,
            Self::Half => 2,
            Self::Single => 4,
            Self::Double => 8,
            Self::Quad => 16,
        }
    }

    pub fn field(self, is_complex: bool) -> Field {
        match self {
            _ if is_complex => Field::Complex,
            Self::Signed(_) | Self::Unsigned(_) => Field::Integer,
            _ => Field::Real,
        }
    }
}

/// An array of numbers, as it lies in a file.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub bytes: &'a [u8],
    pub ty: Type,
    pub endian: Endian,
}

impl Numbers<'_> {
    pub fn len(self) -> usize {
        self.bytes.len() / self.ty.bytes()
    }

    /// The number at a position below [`len`](Self::len).
    #[inline]
    pub fn get(self, position: usize) -> f64 {
        let bytes = &self.bytes[position * self.ty.bytes()..][..self.ty.bytes()];
        let bits = |len: usize| self.endian.unsigned(&bytes[..len]);
        match self.ty {
            Type::Unsigned(len) => bits(len) as f64,
            Type::Signed(len) => ((bits(len) << (64 - 8 * len)) as i64 >> (64 - 8 * len)) as f64,
            Type::Half => half(bits(2)),
            Type::Single => f32::from_bits(bits(4) as u32).into(),
            Type::Double => f64::from_bits(bits(8)),
            Type::Quad => f64::NAN,
        }
    }

    /// A value of an array in which, if it is complex, real and imaginary parts take turns.
    #[inline]
    pub fn scalar(self, position: usize, is_complex: bool) -> Complex64 {
        match is_complex {
            true => Complex64::new(self.get(2 * position), self.get(2 * position + 1)),
            false => self.get(position).into(),
        }
    }

    /// The number at a position, if there is one and it can be an index or a size.
    #[inline]
    pub fn index(self, position: usize, what: &str) -> Result<usize> {
        if position >= self.len() {
            refuse!("{what}: {} are stored, but more are needed", self.len());
        }
        let value = self.get(position);
        whole(value).ok_or_else(|| invalid!("{what}: found {value} at position {position}"))
    }

    pub fn indices(self, what: &str) -> impl Iterator<Item = Result<usize>> {
        (0..self.len()).map(move |position| self.index(position, what))
    }
}

fn half(bits: u64) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let size = match (bits >> 10 & 0x1f) as i32 {
        0 => fraction * 2f64.powi(-24),
        0x1f => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    position: usize,
    pub endian: Endian,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], endian: Endian) -> Self {
        Self { rest: bytes, position: 0, endian }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn take(&mut self, len: usize, what: &str) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.rest.split_at_checked(len) else {
            refuse!(
                "{len} bytes are needed for {what} at byte {}, but only {} follow; is it cut off?",
                self.position,
                self.rest.len()
            );
        };
        (self.rest, self.position) = (rest, self.position + len);
        Ok(taken)
    }

    pub fn numbers(&mut self, count: usize, ty: Type, what: &str) -> Result<Numbers<'a>> {
        let bytes = self.take(count.saturating_mul(ty.bytes()), what)?;
        Ok(Numbers { bytes, ty, endian: self.endian })
    }

    pub fn size(&mut self, ty: Type, what: &str) -> Result<usize> {
        self.numbers(1, ty, what)?.index(0, what)
    }
}

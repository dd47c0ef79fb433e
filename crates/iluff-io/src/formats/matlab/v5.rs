//! Level 5: tagged elements, nested, and in version 7 compressed.

use super::name_of;
use crate::budget::Budget;
use crate::bytes::binary::{Cursor, Endian, Numbers, Type};
use crate::bytes::stream::{Unpacked, read_all};
use crate::entries::Offsets;
use crate::entries::{Entries, Shape};
use crate::error::{Result, refuse};
use crate::formats::members::{MAX_DEPTH, Member, Members};
use crate::formats::{Contents, Context};
use crate::{Field, Format};
use flate2::bufread::ZlibDecoder;
use iluff::Complex64;
use std::ops::RangeInclusive;

const HEADER_BYTES: usize = 128;

// Types of element.
pub(crate) const ARRAY: usize = 14;
const COMPRESSED: usize = 15;

// Classes of array, and their flags.
const CELL: usize = 1;
const STRUCT: usize = 2;
const SPARSE: usize = 5;
const LAST_FLOAT: usize = 7;
const NUMERIC: RangeInclusive<usize> = 6..=15;
const LOGICAL: usize = 0x200;
pub(crate) const COMPLEX: usize = 0x800;

fn byte_order(bytes: &[u8]) -> Option<Endian> {
    match bytes.get(HEADER_BYTES - 4..HEADER_BYTES)? {
        [0, 1, b'I', b'M'] => Some(Endian::Little),
        [1, 0, b'M', b'I'] => Some(Endian::Big),
        _ => None,
    }
}

pub(crate) fn is_at(head: &[u8]) -> bool {
    byte_order(head).is_some() || head.starts_with(b"MATLAB 5.0 MAT-file")
}

pub(crate) fn read(bytes: &[u8], context: Context) -> Result<Contents> {
    let Some(endian) = byte_order(bytes) else {
        refuse!("the MAT-file's header is cut off or damaged");
    };
    let mut cursor = Cursor::new(bytes, endian);
    cursor.take(HEADER_BYTES, "the header")?;
    let mut members = Members::new(context);
    while !cursor.rest().is_empty() {
        let start = cursor.position();
        let element = Element::next(&mut cursor)?;
        read_variable(element, &mut members)
            .map_err(|error| error.at(format_args!("the variable at byte {start}")))?;
    }
    members.choose()
}

fn read_variable(element: Element, members: &mut Members) -> Result<()> {
    if element.ty != COMPRESSED {
        return visit(element, None, 0, members);
    }
    let budget = members.context.budget;
    let bytes = read_all(Unpacked::new(ZlibDecoder::new(element.bytes), "zlib", budget), budget)?;
    members.context.budget = budget.holding(bytes.len());
    visit(Element::next(&mut Cursor::new(&bytes, element.endian))?, None, 0, members)
}

/// Collects the numeric arrays in an element. Those inside others are given their name.
fn visit(
    element: Element,
    name: Option<String>,
    depth: usize,
    members: &mut Members,
) -> Result<()> {
    if element.ty != ARRAY {
        refuse!("an element of type {} stands where an array belongs", element.ty);
    }
    if element.bytes.is_empty() || depth > MAX_DEPTH {
        return Ok(());
    }
    let mut cursor = Cursor::new(element.bytes, element.endian);
    let flags = Element::next(&mut cursor)?.numbers()?.index(0, "the array's flags")?;
    let class = flags & 0xff;
    if ![CELL, STRUCT, SPARSE].contains(&class) && !NUMERIC.contains(&class) {
        return Ok(());
    }
    let sizes = Element::next(&mut cursor)?.numbers()?;
    let (rows, cols) = (sizes.index(0, "the sizes")?, sizes.index(1, "the sizes")?);
    let own_name = Element::next(&mut cursor)?.bytes;
    let name = name.unwrap_or_else(|| name_of(own_name));
    // What has no name is MATLAB's own bookkeeping.
    if name.is_empty() || (2..sizes.len()).any(|axis| sizes.get(axis) != 1.0) {
        return Ok(());
    }
    let is_whole = class > LAST_FLOAT || flags & LOGICAL != 0;
    let field = match flags & COMPLEX {
        0 if is_whole => Field::Integer,
        0 => Field::Real,
        _ => Field::Complex,
    };
    let (shape, budget) = (Shape::general(rows, cols, field), members.context.budget);
    let entries = match class {
        CELL | STRUCT if (rows, cols) != (1, 1) => return Ok(()),
        CELL => return visit(Element::next(&mut cursor)?, Some(name), depth + 1, members),
        STRUCT => return visit_fields(cursor, &name, depth + 1, members),
        SPARSE => sparse(cursor, shape, budget),
        _ if shape.dense_len() == 0 => return Ok(()),
        _ => dense(cursor, shape, budget),
    };
    members.push(Member::variable(Format::Matlab, name, shape, class == SPARSE, entries))
}

fn visit_fields(
    mut cursor: Cursor,
    parent: &str,
    depth: usize,
    members: &mut Members,
) -> Result<()> {
    let width = Element::next(&mut cursor)?.numbers()?.index(0, "the length of a field's name")?;
    Element::next(&mut cursor)?.bytes.chunks(width.max(1)).try_for_each(|field| {
        let name = format!("{parent}.{}", name_of(field));
        visit(Element::next(&mut cursor)?, Some(name), depth, members)
    })
}

fn dense(cursor: Cursor, shape: Shape, budget: Budget) -> Result<Entries> {
    let len = shape.dense_len();
    Entries::dense(shape, (0..len).map(values(cursor, shape, len)?), budget)
}

fn sparse(mut cursor: Cursor, shape: Shape, budget: Budget) -> Result<Entries> {
    let rows = Element::next(&mut cursor)?.numbers()?;
    let pointers = Element::next(&mut cursor)?.numbers()?;
    budget.check("the pointers", pointers.len().saturating_mul(size_of::<usize>()))?;
    let pointers = pointers.indices("the pointers").take(shape.cols.saturating_add(1));
    let offsets = Offsets::new(pointers.collect::<Result<_>>()?, shape.cols, 0)?;
    offsets.check_within(rows.len(), "row indices")?;
    let mut entries = Entries::new(shape, offsets.total(), budget)?;
    if offsets.total() > 0 {
        let value = values(cursor, shape, offsets.total())?;
        for (col, k) in offsets.entries() {
            entries.push(rows.index(k, "the row indices")?, col, value(k))?;
        }
    }
    Ok(entries)
}

/// Gives the first `count` values by position.
fn values(mut cursor: Cursor, shape: Shape, count: usize) -> Result<impl Fn(usize) -> Complex64> {
    let mut part = || {
        let mut numbers = Element::next(&mut cursor)?.numbers()?;
        // MATLAB tags the bytes of a sparse logical array as doubles.
        if shape.field == Field::Integer
            && numbers.ty == Type::Double
            && numbers.bytes.len() == count
        {
            numbers.ty = Type::Unsigned(1);
        }
        if numbers.len() < count {
            refuse!("{count} values are needed, but {} are stored", numbers.len());
        }
        Ok(numbers)
    };
    let re = part()?;
    let im = shape.is_complex().then(part).transpose()?;
    Ok(move |k| Complex64::new(re.get(k), im.map_or(0.0, |im| im.get(k))))
}

#[derive(Clone, Copy)]
struct Element<'a> {
    ty: usize,
    bytes: &'a [u8],
    endian: Endian,
}

impl<'a> Element<'a> {
    fn next(cursor: &mut Cursor<'a>) -> Result<Self> {
        let endian = cursor.endian;
        let tag = cursor.size(Type::Unsigned(4), "a tag")?;
        // A small element has its length in the tag's upper half, and shares eight bytes with it.
        if let small @ 1..=4 = tag >> 16 {
            return Ok(Self {
                ty: tag & 0xffff,
                bytes: &cursor.take(4, "an element")?[..small],
                endian,
            });
        }
        let len = cursor.size(Type::Unsigned(4), "a tag")?;
        let bytes = cursor.take(len, "an element")?;
        if tag != COMPRESSED {
            cursor.take((len.wrapping_neg() % 8).min(cursor.rest().len()), "padding")?;
        }
        Ok(Self { ty: tag, bytes, endian })
    }

    fn numbers(self) -> Result<Numbers<'a>> {
        let ty = match self.ty {
            1 => Type::Signed(1),
            2 => Type::Unsigned(1),
            3 => Type::Signed(2),
            4 => Type::Unsigned(2),
            5 => Type::Signed(4),
            6 => Type::Unsigned(4),
            7 => Type::Single,
            9 => Type::Double,
            12 => Type::Signed(8),
            13 => Type::Unsigned(8),
            other => refuse!("an element of type {other} stands where numbers belong"),
        };
        Ok(Numbers { bytes: self.bytes, ty, endian: self.endian })
    }
}

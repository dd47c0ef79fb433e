//! Level 4: each variable is five integers, a name and an array.

use super::name_of;
use crate::Format;
use crate::budget::Budget;
use crate::bytes::binary::{Cursor, Endian, Numbers, Type};
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use crate::formats::members::{Member, Members};
use crate::formats::{Contents, Context};
use iluff::Complex64;

const HEADER_BYTES: usize = 20;
const TYPES: [Type; 6] = [
    Type::Double,
    Type::Single,
    Type::Signed(4),
    Type::Signed(2),
    Type::Unsigned(2),
    Type::Unsigned(1),
];
const FULL: usize = 0;
const SPARSE: usize = 2;

struct Header {
    endian: Endian,
    ty: Type,
    class: usize,
    shape: Shape,
    name_bytes: usize,
}

impl Header {
    /// There is no signature, but few bytes make a valid header.
    fn parse(bytes: &[u8]) -> Option<Self> {
        [(Endian::Little, 0), (Endian::Big, 1)].into_iter().find_map(|(endian, machine)| {
            let mut cursor = Cursor::new(bytes, endian);
            let mut next = || cursor.size(Type::Signed(4), "").ok();
            let (code, rows, cols, parts, name_bytes) =
                (next()?, next()?, next()?, next()?, next()?);
            // The code's decimal digits are the machine, 0, the type and the class.
            let (ty, class) = (*TYPES.get(code / 10 % 100)?, code % 10);
            let is_named = cursor.take(name_bytes, "").ok()?.last() == Some(&0);
            let shape = Shape::general(rows, cols, Type::Double.field(parts == 1));
            (code / 1000 == machine && class <= SPARSE && parts <= 1 && is_named).then_some(Self {
                endian,
                ty,
                class,
                shape,
                name_bytes,
            })
        })
    }
}

pub(crate) fn is_at(head: &[u8]) -> bool {
    Header::parse(head).is_some()
}

pub(crate) fn read(bytes: &[u8], context: Context) -> Result<Contents> {
    let mut members = Members::new(context);
    let mut cursor = Cursor::new(bytes, Endian::Little);
    while !cursor.rest().is_empty() {
        let Header { endian, ty, class, shape, name_bytes } = Header::parse(cursor.rest())
            .ok_or_else(|| {
                invalid!("no variable starts at byte {}; is the file cut off?", cursor.position())
            })?;
        cursor.endian = endian;
        let name = name_of(&cursor.take(HEADER_BYTES + name_bytes, "a header")?[HEADER_BYTES..]);
        let len = shape.dense_len();
        let re = cursor.numbers(len, ty, "a variable")?;
        let im = cursor.numbers(if shape.is_complex() { len } else { 0 }, ty, "a variable")?;
        let budget = members.context.budget;
        if class == SPARSE {
            members.push(sparse(name, shape, re, budget)?)?;
        } else if class == FULL && len > 0 {
            let value =
                |k| Complex64::new(re.get(k), if shape.is_complex() { im.get(k) } else { 0.0 });
            members.push(Member::variable(
                Format::Matlab,
                name,
                shape,
                false,
                Entries::dense(shape, (0..len).map(value), budget),
            ))?;
        }
    }
    members.choose()
}

/// The table's columns are rows, columns, values and perhaps imaginary parts. Its last row is the size.
fn sparse(name: String, table: Shape, cells: Numbers, budget: Budget) -> Result<Member> {
    let height = table.rows;
    if height == 0 || !(3..=4).contains(&table.cols) {
        refuse!("a sparse variable is stored as a table of {height} x {}", table.cols);
    }
    let position = |k| -> Result<_> {
        Ok((cells.index(k, "the rows")?, cells.index(height + k, "the columns")?))
    };
    let (rows, cols) = position(height - 1)?;
    let shape = Shape::general(rows, cols, Type::Double.field(table.cols == 4));
    let entries = Entries::new(shape, height - 1, budget).and_then(|mut entries| {
        for k in 0..height - 1 {
            let (row, col) = position(k)?;
            let im = if shape.is_complex() { cells.get(3 * height + k) } else { 0.0 };
            entries.push_from_one(row, col, Complex64::new(cells.get(2 * height + k), im))?;
        }
        Ok(entries)
    });
    Ok(Member::variable(Format::Matlab, name, shape, true, entries))
}

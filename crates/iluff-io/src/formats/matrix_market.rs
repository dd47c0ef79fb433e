//! Matrix Market (Boisvert, Pozo and Remington, NISTIR 5935), and its common `vector` extension.

use super::{Contents, Context};
use crate::bytes::text::{Lines, Scanner, parse_in_blocks, quoted};
use crate::entries::{Entries, Shape, Symmetry};
use crate::error::{Result, invalid, refuse};
use crate::{Field, Format};
use iluff::Complex64;
use memchr::memmem;
use std::io::Read;

/// Room is made up front only for the entries that the file is long enough to hold.
const MIN_LINE_BYTES: usize = 4;

/// What the first line declares.
#[derive(Clone, Copy)]
struct Banner {
    is_vector: bool,
    is_array: bool,
    field: Field,
    symmetry: Symmetry,
}

/// What follows `%%MatrixMarket`, even after stray bytes: taken for a comment, a banner would lose
/// its symmetry.
fn after_tag(line: &[u8]) -> Option<&[u8]> {
    const TAG: &[u8] = b"matrixmarket";
    let line = &line[memmem::find(line, b"%%").unwrap_or(0)..];
    let start = line.iter().position(|byte| !b"% \t".contains(byte))?;
    let (tag, rest) = line[start..].split_at_checked(TAG.len())?;
    tag.eq_ignore_ascii_case(TAG).then_some(rest)
}

/// Whether a banner is among the first lines. Without `%%` it has to be the very first.
pub(crate) fn is_at(head: &[u8]) -> bool {
    let mut lines = head.trim_ascii_start().split(|&byte| byte == b'\n').enumerate();
    lines.any(|(k, line)| {
        after_tag(line).is_some() && (k == 0 || memmem::find(line, b"%%").is_some())
    })
}

pub(crate) fn read(reader: impl Read, context: Context) -> Result<Contents> {
    let mut lines = Lines::new(reader);
    let (banner, shape, count) = read_header(&mut lines)?;
    let mut entries = Entries::new(shape, count, context.budget)
        .map_err(|error| error.at_line(lines.number()))?;
    entries.reserve(count.min(context.file_bytes / MIN_LINE_BYTES));
    let found = if banner.is_array {
        read_array(lines, &mut entries, context.threads)?
    } else {
        read_coordinates(lines, banner, count, &mut entries, context.threads)?
    };
    if found != count {
        let hint = if found < count { "; is it cut off?" } else { "" };
        refuse!("the size line calls for {count} entries, but the file holds {found}{hint}");
    }
    Ok(Contents::new(Format::MatrixMarket, entries))
}

/// The banner, the shape, and the number of entries to come.
fn read_header(lines: &mut Lines<impl Read>) -> Result<(Banner, Shape, usize)> {
    let mut banner = None;
    while let Some((number, line)) = lines.next()? {
        let at_line = |error: crate::Error| error.at_line(number);
        let mut scanner = Scanner::new(line);
        match (banner, after_tag(line)) {
            (None, None) if scanner.next_record() && scanner.index("").is_ok() => {
                refuse!("line {number}: numbers come before the %%MatrixMarket banner")
            }
            (None, Some(words)) => banner = Some(parse_banner(words).map_err(at_line)?),
            (Some(banner), _) if scanner.next_record() => {
                let (shape, count) = parse_size(&mut scanner, banner).map_err(at_line)?;
                return Ok((banner, shape, count));
            }
            _ => {}
        }
    }
    refuse!("the file ends before its size line")
}

fn parse_banner(line: &[u8]) -> Result<Banner> {
    let line = String::from_utf8_lossy(line).to_lowercase().replace('_', "-");
    let mut words =
        line.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let unknown = |word: Option<&str>, known| match word {
        Some(word) => invalid!("the banner says {} where {known} belongs", quoted(word.as_bytes())),
        None => invalid!("the banner ends where {known} belongs"),
    };
    let is_vector = match words.next() {
        Some("matrix") => false,
        Some("vector") => true,
        other => return Err(unknown(other, "matrix or vector")),
    };
    let is_array = match words.next() {
        Some("coordinate") => false,
        Some("array") => true,
        other => return Err(unknown(other, "coordinate or array")),
    };
    let field = match words.next() {
        Some("real" | "double") => Field::Real,
        Some("integer" | "unsigned-integer") => Field::Integer,
        Some("complex") => Field::Complex,
        Some("pattern") if is_array => refuse!("an array cannot have the field pattern"),
        Some("pattern") => Field::Pattern,
        other => return Err(unknown(other, "real, integer, complex or pattern")),
    };
    let symmetry = match words.next() {
        Some("general") | None => Symmetry::General,
        Some("symmetric") => Symmetry::Symmetric,
        Some("skew-symmetric") => Symmetry::Skew,
        Some("hermitian") => Symmetry::Hermitian,
        other => return Err(unknown(other, "general, symmetric, skew-symmetric or hermitian")),
    };
    Ok(Banner { is_vector, is_array, field, symmetry })
}

fn parse_size(scanner: &mut Scanner, banner: Banner) -> Result<(Shape, usize)> {
    let Banner { is_vector, is_array, field, symmetry } = banner;
    let rows = scanner.index("the number of rows")?;
    let cols = if is_vector { 1 } else { scanner.index("the number of columns")? };
    let shape = Shape { rows, cols, field, symmetry };
    let count =
        if is_array { shape.dense_len() } else { scanner.index("the number of entries")? };
    scanner.end_record("the size")?;
    Ok((shape, count))
}

/// Keeps at most `count` entries, and returns how many the file holds.
fn read_coordinates(
    lines: Lines<impl Read>,
    banner: Banner,
    count: usize,
    entries: &mut Entries,
    threads: usize,
) -> Result<usize> {
    let shape = entries.shape;
    let parse = |scanner: &mut Scanner, line_count| {
        let mut part = Entries::part_of(shape, count.min(line_count));
        let is_plain = !banner.is_vector && matches!(shape.field, Field::Real | Field::Integer);
        while scanner.next_record() {
            if is_plain {
                // What is refused here is refused again below, with its place.
                scanner.plain_entries(|row, col, value| {
                    part.push_from_one(row, col, value.into()).is_ok()
                });
            }
            if scanner.next_record() {
                let row = scanner.index("a row index")?;
                let col = if banner.is_vector { 1 } else { scanner.index("a column index")? };
                part.push_from_one(row, col, parse_value(scanner, shape.field)?)?;
                scanner.end_record(entry_name(shape.field))?;
            }
        }
        Ok(part)
    };
    let mut found = 0;
    parse_in_blocks(lines, threads, parse, |part| {
        found += part.len();
        if found <= count {
            entries.append(&part);
        }
        Ok(())
    })?;
    Ok(found)
}

/// Returns how many values the file holds.
fn read_array(lines: Lines<impl Read>, entries: &mut Entries, threads: usize) -> Result<usize> {
    let shape = entries.shape;
    // Several values on a line could be meant as a row, and would be read as a column.
    let one_a_line = shape.rows > 1 && shape.cols > 1;
    let parse = |scanner: &mut Scanner, _| {
        let mut values = Vec::new();
        while scanner.next_record() {
            values.push(parse_value(scanner, shape.field)?);
            if one_a_line {
                scanner.end_record(entry_name(shape.field))?;
            }
        }
        Ok(values)
    };
    let mut positions = shape.dense_positions();
    let mut found = 0;
    parse_in_blocks(lines, threads, parse, |values| {
        found += values.len();
        (values.into_iter().zip(&mut positions))
            .try_for_each(|(value, (row, col))| entries.push(row, col, value))
    })?;
    Ok(found)
}

#[inline(always)]
fn parse_value(scanner: &mut Scanner, field: Field) -> Result<Complex64> {
    let re = if field == Field::Pattern { 1.0 } else { scanner.number("a value")? };
    let im = if field == Field::Complex { scanner.number("an imaginary part")? } else { 0.0 };
    Ok(Complex64::new(re, im))
}

fn entry_name(field: Field) -> &'static str {
    match field {
        Field::Pattern => "an entry that the banner declares pattern",
        Field::Complex => "a complex entry",
        Field::Real | Field::Integer => "an entry that the banner declares real or integer",
    }
}

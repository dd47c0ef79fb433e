//! The header: a title, counts of lines, the type and size, the formats, and the right-hand sides.
//!
//! Its lines are told by content and split at blanks, since many programs miss the columns.

use super::cards::Cards;
use super::fortran::Layout;
use crate::Field;
use crate::bytes::text::Lines;
use crate::entries::{Shape, Symmetry};
use crate::error::{Result, refuse};
use std::io::Read;

pub(super) struct Header {
    pub shape: Shape,
    pub is_elemental: bool,
    /// The number of columns, or of elements.
    pub lists: usize,
    pub index_count: usize,
    pub pointers: Layout,
    pub indices: Layout,
    pub values: Layout,
    pub rhs: Option<Layout>,
}

/// The third line.
struct TypeLine {
    field: Field,
    symmetry: Symmetry,
    /// The type q, whose values are in another file.
    lacks_values: bool,
    is_rectangular: bool,
    is_elemental: bool,
    sizes: [usize; 3],
}

fn counts(text: &[u8]) -> impl Iterator<Item = usize> {
    let words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.map_while(|word| str::from_utf8(word).ok()?.parse().ok())
}

impl TypeLine {
    fn parse(line: &[u8]) -> Option<Self> {
        let (code, rest) = line.trim_ascii_start().split_first_chunk::<3>()?;
        let [field, symmetry, storage] = code.map(|letter| letter.to_ascii_lowercase());
        let mut sizes = counts(rest);
        Some(Self {
            field: match field {
                b'r' => Field::Real,
                b'c' => Field::Complex,
                b'i' => Field::Integer,
                b'p' | b'q' => Field::Pattern,
                _ => return None,
            },
            symmetry: match symmetry {
                b'u' | b'r' => Symmetry::General,
                b's' => Symmetry::Symmetric,
                b'h' => Symmetry::Hermitian,
                b'z' => Symmetry::Skew,
                _ => return None,
            },
            lacks_values: field == b'q',
            is_rectangular: symmetry == b'r',
            is_elemental: b"ae".contains(&storage).then_some(storage == b'e')?,
            sizes: [sizes.next()?, sizes.next()?, sizes.next()?],
        })
    }
}

pub(crate) fn is_at(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty());
    lines.take(16).skip(1).any(|line| TypeLine::parse(line).is_some())
}

impl Header {
    pub fn read(lines: &mut Lines<impl Read>) -> Result<Self> {
        // The title could be anything.
        lines.next()?;
        let mut found = None;
        while let Some((_, line)) = lines.next()? {
            match found {
                None => found = TypeLine::parse(line),
                Some(_) if line.trim_ascii().is_empty() => {}
                Some(found) if line.contains(&b'(') => return Self::new(found, line),
                Some(_) => {
                    refuse!("line {}: expected Fortran formats, such as (16I5)", lines.number())
                }
            }
        }
        refuse!("the file ends within its Harwell-Boeing header")
    }

    fn new(line: TypeLine, formats: &[u8]) -> Result<Self> {
        let TypeLine { field, symmetry, lacks_values, is_rectangular, is_elemental, sizes } = line;
        let [rows, lists, index_count] = sizes;
        if lacks_values {
            refuse!(
                "Rutherford-Boeing's type q, whose values are in another file, is not read; \
                 write the matrix with its values"
            );
        }
        if is_elemental && is_rectangular {
            refuse!("rectangular finite elements are not read; assemble the matrix first");
        }
        let shape = Shape { rows, cols: if is_elemental { rows } else { lists }, field, symmetry };
        let mut layouts = Layout::all(formats);
        let mut next = || layouts.next().unwrap_or_default();
        let (pointers, indices, values) = (next(), next(), next());
        let rhs = layouts.next();
        Ok(Self { shape, is_elemental, lists, index_count, pointers, indices, values, rhs })
    }
}

/// The fifth line, which only some files have.
#[derive(Clone, Copy)]
pub(super) struct RightHandSides {
    /// Else they are stored as the matrix is.
    pub is_full: bool,
    pub count: usize,
    pub index_count: usize,
}

impl RightHandSides {
    pub fn read(cards: &mut Cards<impl Read>) -> Result<Option<Self>> {
        let line = cards.peek()?.unwrap_or_default().trim_ascii_start();
        if !line.first().is_some_and(u8::is_ascii_alphabetic) {
            return Ok(None);
        }
        let mut sizes = counts(&line[line.iter().position(u8::is_ascii_digit).unwrap_or(0)..]);
        let (count, index_count) = (sizes.next().unwrap_or(0), sizes.next().unwrap_or(0));
        drop(sizes);
        let is_full = !line[0].eq_ignore_ascii_case(&b'm');
        cards.skip();
        Ok(Some(Self { is_full, count, index_count }))
    }
}

//! PETSc's binary: big-endian objects, one after another (the manual pages of MatLoad and VecLoad).
//!
//! A file does not say what scalars the build that wrote it had. They are those with which each
//! object ends where the next one starts.

use super::precision::{is_halved, unread_type};
use crate::Format;
use crate::budget::Budget;
use crate::bytes::binary::{Cursor, Endian, Numbers, Type};
use crate::bytes::text::quoted;
use crate::entries::Offsets;
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use crate::formats::{Contents, Context, Goal, members};
use std::cmp::Reverse;
use std::ops::Range;

pub(crate) const VECTOR_ID: usize = 1_211_214;
pub(crate) const MATRIX_ID: usize = 1_211_216;
const INDEX_SET_ID: usize = 1_211_218;
const CLASS_IDS: Range<usize> = 1_211_211..1_211_230;
/// In place of a matrix's number of entries.
const DENSE: f64 = -1.0;
/// In place of a number of entries that 32 bits cannot hold. The lengths of the rows then give it.
const TOO_MANY: usize = i32::MAX as usize;

/// The precision and whether it is complex, the likeliest first.
const SCALARS: [(Type, bool); 5] = [
    (Type::Double, false),
    (Type::Double, true),
    (Type::Single, false),
    (Type::Single, true),
    (Type::Quad, true),
];

pub(crate) fn is_at(head: &[u8]) -> bool {
    integer_type(head).is_some()
}

fn integer_type(bytes: &[u8]) -> Option<Type> {
    [Type::Signed(4), Type::Signed(8)].into_iter().find(|&ty| {
        matches!(
            class_id(Cursor::new(bytes, Endian::Big), ty),
            Some(MATRIX_ID | VECTOR_ID | INDEX_SET_ID)
        )
    })
}

fn class_id(mut cursor: Cursor, integer: Type) -> Option<usize> {
    cursor.size(integer, "a class").ok().filter(|id| CLASS_IDS.contains(id))
}

pub(crate) fn read(bytes: &[u8], context: Context) -> Result<Contents> {
    let objects = split(bytes, context.budget)?;
    let Some(first) = objects.first() else { refuse!("the file holds only index sets") };
    let telling = objects.iter().find(|object| object.is_matrix()).unwrap_or(first);
    if let Some(scalars) = unread_type(telling.values, telling.shape.is_complex()) {
        refuse!(
            "by their bits, the values are in {scalars}, which is not read; \
             view the object in the format ascii_matlab"
        );
    }
    let position = match context.member {
        Some(name) => names(&objects).position(|other| other == name).ok_or_else(|| {
            invalid!(
                "nothing is named {}; the file holds {}",
                quoted(name.as_bytes()),
                listing(&objects)
            )
        })?,
        None => objects.iter().position(Object::is_matrix).unwrap_or(0),
    };
    let chosen = &objects[position];
    let mut contents = match (chosen.is_matrix(), context.member) {
        (true, _) => system(&objects, position, context)?,
        (false, Some(_)) => Contents::new(Format::Petsc, chosen.entries(context.budget)?),
        (false, None) => {
            let rows = chosen.shape.rows;
            let count = objects.iter().take_while(|object| object.shape.rows == rows).count();
            Contents::new(Format::Petsc, columns(&objects[..count], context.budget)?)
        }
    };
    if chosen.values.ty == Type::Single {
        contents.notes.push("by their length, the values are in single precision".to_owned());
    }
    Ok(contents)
}

/// The matrix at `position`, with the first vector after it that fits, or else the first before it.
fn system(objects: &[Object], position: usize, context: Context) -> Result<Contents> {
    let matrix = &objects[position];
    let mut contents = Contents::new(Format::Petsc, matrix.entries(context.budget)?);
    let is_rhs = |other: &&Object| !other.is_matrix() && other.shape.rows == matrix.shape.rows;
    let mut vectors = objects[position..].iter().chain(&objects[..position]).filter(is_rhs);
    if let Some(rhs) = vectors.next() {
        let entries = rhs.entries(context.budget.holding(contents.entries.bytes()));
        contents.rhs = Some(entries.map_err(|error| error.at("the right-hand side"))?);
    }
    let has_rivals = match context.goal {
        Goal::Matrix => objects.iter().filter(|object| object.is_matrix()).count() > 1,
        Goal::Vectors { .. } => vectors.next().is_some(),
    };
    if has_rivals && context.member.is_none() {
        let listing = listing(objects);
        contents.notes.push(format!(
            "took the first of several; the file holds {listing}, which FILE:NAME picks"
        ));
    }
    Ok(contents)
}

/// `Mat1`, `Vec1`, `Vec2` and so on, since the file has no names.
fn names(objects: &[Object]) -> impl Iterator<Item = String> {
    objects.iter().scan([0, 0], |counts, object| {
        let class = usize::from(object.is_matrix());
        counts[class] += 1;
        Some(format!("{}{}", ["Vec", "Mat"][class], counts[class]))
    })
}

fn listing(objects: &[Object]) -> String {
    members::listing(names(objects))
}

fn columns(vectors: &[Object], budget: Budget) -> Result<Entries> {
    let widest = vectors.iter().find(|vector| vector.shape.is_complex()).unwrap_or(&vectors[0]);
    let shape = Shape { cols: vectors.len(), ..widest.shape };
    Entries::dense(shape, shape.dense_positions().map(|(row, col)| vectors[col].value(row)), budget)
}

/// The objects, by the scalars that find the most, or why those that came furthest did not fit.
fn split(bytes: &[u8], budget: Budget) -> Result<Vec<Object<'_>>> {
    let not_petsc = || invalid!("this is not PETSc's binary");
    let integer = integer_type(bytes).ok_or_else(not_petsc)?;
    let readings = SCALARS.into_iter().filter_map(|(real, is_complex)| {
        let cursor = Cursor::new(bytes, Endian::Big);
        let mut objects = Vec::new();
        let outcome = Parser { cursor, integer, real, is_complex }.objects(&mut objects, budget);
        let is_cut =
            |first: &Object| real == Type::Single && !is_complex && is_halved(first.values);
        (!objects.first().is_some_and(is_cut)).then_some((objects, outcome))
    });
    // An object that fails was still found where the one before it ends.
    let best = readings.min_by_key(|(objects, outcome)| {
        (Reverse(objects.len() + usize::from(outcome.is_err())), outcome.is_err())
    });
    let (objects, outcome) = best.ok_or_else(not_petsc)?;
    outcome.map(|()| objects)
}

struct Object<'a> {
    shape: Shape,
    /// None for a vector.
    layout: Option<Layout<'a>>,
    values: Numbers<'a>,
}

enum Layout<'a> {
    Sparse { row_lengths: Numbers<'a>, cols: Numbers<'a> },
    DenseByRows,
}

impl Object<'_> {
    fn is_matrix(&self) -> bool {
        self.layout.is_some()
    }

    fn value(&self, position: usize) -> iluff::Complex64 {
        self.values.scalar(position, self.shape.is_complex())
    }

    fn entries(&self, budget: Budget) -> Result<Entries> {
        let shape = self.shape;
        let Some(Layout::Sparse { row_lengths, cols }) = self.layout else {
            let values =
                shape.dense_positions().map(|(row, col)| self.value(row * shape.cols + col));
            return Entries::dense(shape, values, budget);
        };
        let mut entries = Entries::new(shape, cols.len(), budget)?;
        let mut ends = vec![0usize];
        for length in row_lengths.indices("the lengths of the rows") {
            ends.push(ends[ends.len() - 1].saturating_add(length?));
        }
        let offsets = Offsets::new(ends, shape.rows, 0)?;
        offsets.check_total(cols.len())?;
        for (row, k) in offsets.entries() {
            entries.push(row, cols.index(k, "the column indices")?, self.value(k))?;
        }
        Ok(entries)
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    integer: Type,
    real: Type,
    is_complex: bool,
}

impl<'a> Parser<'a> {
    /// Passes over index sets. Stops at the end, or at an object of any other class.
    fn objects(&mut self, objects: &mut Vec<Object<'a>>, budget: Budget) -> Result<()> {
        while let Some(id @ (MATRIX_ID | VECTOR_ID | INDEX_SET_ID)) =
            class_id(self.cursor, self.integer)
        {
            budget.check("the file's objects", objects.len() * size_of::<Object>())?;
            self.cursor.size(self.integer, "a class")?;
            match id {
                MATRIX_ID => objects.push(self.matrix()?),
                VECTOR_ID => {
                    objects.push(self.vector(objects.first().map(|first| first.shape.rows))?)
                }
                _ => self.pass_index_set()?,
            }
        }
        Ok(())
    }

    fn pass_index_set(&mut self) -> Result<()> {
        let len = self.cursor.size(self.integer, "the length of an index set")?;
        self.cursor.numbers(len, self.integer, "an index set").map(drop)
    }

    fn matrix(&mut self) -> Result<Object<'a>> {
        let rows = self.cursor.size(self.integer, "the number of rows")?;
        let cols = self.cursor.size(self.integer, "the number of columns")?;
        let count = self.cursor.numbers(1, self.integer, "the number of entries")?;
        let shape = Shape::general(rows, cols, self.real.field(self.is_complex));
        if count.get(0) == DENSE {
            return self.values(shape, Some(Layout::DenseByRows), shape.dense_len());
        }
        let mut count = count.index(0, "the number of entries")?;
        let row_lengths =
            self.cursor.numbers(rows, self.integer, &format!("{rows} row lengths"))?;
        if count == TOO_MANY {
            let mut lengths = row_lengths.indices("the lengths of the rows");
            count = lengths.try_fold(0usize, |sum, len| len.map(|len| sum.saturating_add(len)))?;
        }
        let cols = self.cursor.numbers(count, self.integer, &format!("{count} column indices"))?;
        self.values(shape, Some(Layout::Sparse { row_lengths, cols }), count)
    }

    /// In a complex file, vectors of another length than the system's can be real, as the labels
    /// in PETSc's own examples are.
    fn vector(&mut self, system_rows: Option<usize>) -> Result<Object<'a>> {
        let rows = self.cursor.size(self.integer, "the length of a vector")?;
        let shape = |is_complex| Shape::general(rows, 1, self.real.field(is_complex));
        let (usual, real, start) = (shape(self.is_complex), shape(false), self.cursor);
        if system_rows.is_some_and(|system_rows| system_rows != rows)
            && let Ok(labels) = self.values(real, None, rows)
        {
            return Ok(labels);
        }
        self.cursor = start;
        self.values(usual, None, rows)
    }

    fn values(
        &mut self,
        shape: Shape,
        layout: Option<Layout<'a>>,
        count: usize,
    ) -> Result<Object<'a>> {
        let parts = count.saturating_mul(1 + usize::from(shape.is_complex()));
        let values = self.cursor.numbers(parts, self.real, &format!("{count} values"))?;
        if !self.cursor.rest().is_empty() && class_id(self.cursor, self.integer).is_none() {
            refuse!(
                "no PETSc object starts at byte {}, after {count} values; is the file cut off?",
                self.cursor.position()
            );
        }
        Ok(Object { shape, layout, values })
    }
}

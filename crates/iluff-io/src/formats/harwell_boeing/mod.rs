//! Harwell-Boeing (Duff, Grimes and Lewis, 1992) and Rutherford-Boeing (the same, 1997):
//! compressed columns, or a sum of finite elements, on Fortran cards.

mod cards;
mod fortran;
mod header;

use super::{Contents, Context};
use crate::budget::Budget;
use crate::bytes::text::Lines;
use crate::entries::Offsets;
use crate::entries::{Entries, Shape};
use crate::error::Result;
use crate::{Field, Format};
use cards::Cards;
use fortran::Layout;
use header::{Header, RightHandSides};
use iluff::Complex64;
use std::io::Read;

pub(crate) use header::is_at;

/// What an element's entry takes while the elements are assembled.
const ELEMENT_ENTRY_BYTES: usize = 72;

pub(crate) fn read(reader: impl Read, context: Context) -> Result<Contents> {
    let mut lines = Lines::new(reader);
    let header = Header::read(&mut lines)?;
    let Header { shape, lists, index_count, .. } = header;
    shape.admit(index_count, context.budget)?;
    let mut cards = Cards::new(lines, context.budget);
    let sides = RightHandSides::read(&mut cards)?;

    let structure = Structure::read(&mut cards, &header, lists, index_count)?;
    let entries = match header.is_elemental {
        true => structure.elements(&mut cards, &header, context.budget)?,
        false => structure.columns(&mut cards, shape, &header.values, context.budget)?,
    };
    let mut contents = Contents::new(Format::HarwellBoeing, entries);
    if let Some(sides) = sides.filter(|sides| sides.count > 0 && shape.field != Field::Pattern) {
        if cards.peek()?.is_none() {
            contents.notes.push("the header announces a right-hand side, but none follows".into());
        } else {
            let budget = context.budget.holding(contents.entries.bytes());
            let rhs = read_rhs(&mut cards, &header, sides, &structure, budget);
            contents.rhs = Some(rhs.map_err(|error| error.at("the right-hand side"))?);
        }
    }
    if cards.implied_a_point() {
        contents.notes.push(
            "values without a decimal point got the one that their Fortran format implies".into(),
        );
    }
    Ok(contents)
}

/// Starting guesses and solutions may follow, and are passed over.
fn read_rhs(
    cards: &mut Cards<impl Read>,
    header: &Header,
    sides: RightHandSides,
    matrix: &Structure,
    budget: Budget,
) -> Result<Entries> {
    let shape = Shape::general(header.shape.rows, sides.count, header.shape.field);
    let layout = header.rhs.as_ref().unwrap_or(&header.values);
    if sides.is_full {
        shape.admit(shape.dense_len(), budget)?;
        let values = cards.values(layout, shape.field, shape.dense_len())?;
        return Entries::dense(shape, values, budget);
    }
    if !header.is_elemental {
        let structure = Structure::read(cards, header, sides.count, sides.index_count)?;
        return structure.columns(cards, shape, layout, budget);
    }
    // Each has a value for each variable of each element.
    let count = matrix.indices.len().saturating_mul(sides.count);
    let mut entries = Entries::new(shape, count, budget)?;
    for (k, value) in cards.values(layout, shape.field, count)?.enumerate() {
        let len = matrix.indices.len();
        entries.push_from_one(matrix.indices[k % len], k / len + 1, value)?;
    }
    Ok(entries)
}

/// The rows of each column, or the variables of each element, counted from 1.
struct Structure {
    offsets: Offsets,
    indices: Vec<usize>,
}

impl Structure {
    fn read(
        cards: &mut Cards<impl Read>,
        header: &Header,
        lists: usize,
        count: usize,
    ) -> Result<Self> {
        let pointers = cards.indices(&header.pointers, lists.saturating_add(1), "pointers")?;
        let offsets = Offsets::new(pointers, lists, 1)?;
        offsets.check_total(count)?;
        Ok(Self { offsets, indices: cards.indices(&header.indices, count, "indices")? })
    }

    fn columns(
        &self,
        cards: &mut Cards<impl Read>,
        shape: Shape,
        layout: &Layout,
        budget: Budget,
    ) -> Result<Entries> {
        let mut entries = Entries::new(shape, self.indices.len(), budget)?;
        let values = cards.values(layout, shape.field, self.indices.len())?;
        for ((col, k), value) in self.offsets.entries().zip(values) {
            entries.push_from_one(self.indices[k], col + 1, value)?;
        }
        Ok(entries)
    }

    /// Each element is a full matrix, or its lower triangle, on its own variables.
    fn elements(
        &self,
        cards: &mut Cards<impl Read>,
        header: &Header,
        budget: Budget,
    ) -> Result<Entries> {
        let (shape, layout) = (header.shape, &header.values);
        let elements = || {
            let element = |size| Shape { rows: size, cols: size, ..shape };
            self.offsets.ranges().map(move |range| (element(range.len()), &self.indices[range]))
        };
        let count =
            elements().fold(0usize, |sum, (element, _)| sum.saturating_add(element.dense_len()));
        let mut entries = Entries::new(shape, count, budget)?;
        budget.check("the elements", count.saturating_mul(ELEMENT_ENTRY_BYTES))?;
        let values = cards.values(layout, shape.field, count)?;
        let places = elements().flat_map(|(element, variables)| {
            element.dense_positions().map(|(i, j)| (variables[i], variables[j]))
        });
        let mut listed: Vec<_> =
            places.zip(values).map(|(place, value)| lower(shape, place, value)).collect();
        if shape.field == Field::Pattern {
            listed.sort_unstable_by_key(|&(place, _)| place);
            listed.dedup();
        }
        for ((row, col), value) in listed {
            entries.push_from_one(row, col, value)?;
        }
        Ok(entries)
    }
}

/// The same entry in the lower triangle, if only one is stored: variables come in any order.
fn lower(
    shape: Shape,
    (row, col): (usize, usize),
    value: Complex64,
) -> ((usize, usize), Complex64) {
    match shape.symmetry.mirror(value) {
        Some(mirrored) if row < col => ((col, row), mirrored),
        _ => ((row, col), value),
    }
}

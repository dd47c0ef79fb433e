//! Text without a banner: triplets, a full matrix or vectors, apart by blanks or as CSV.

mod blanks;
mod commas;
mod dialect;
mod frame;
mod grid;
mod heading;
mod names;
mod triplets;
mod vectors;

use super::{Contents, Context, Goal, abaqus};
use crate::Format;
use crate::entries::{Entries, Shape};
use crate::error::{Result, refuse};
use dialect::{Separator, records};
use grid::Grid;
use heading::Heading;
use triplets::Columns;

/// Whether this could be text. Old systems pad a file's end with zeros.
pub(crate) fn is_at(head: &[u8]) -> bool {
    head.iter().rposition(|&byte| byte != 0).is_some_and(|last| !head[..last].contains(&0))
}

/// Whether there is a table at all, be it a sound one or not.
pub(super) fn has_numbers(text: &str) -> bool {
    Heading::find(text, Separator::of(text)).is_ok()
}

pub(crate) fn read(text: &str, context: Context) -> Result<Contents> {
    let Some(filled) = blanks::fill(text, context.budget)? else {
        return read_whole(text, context);
    };
    let mut grid = Grid::parse(&filled.text, context.holding(filled.text.len()))?;
    let context = context.holding(grid.bytes());
    let is_list = Columns::named(&mut grid)?.is_some();
    grid.notes.push("took the empty cells as zeros".to_owned());
    let entries = match context.goal {
        Goal::Vectors { rows } if !is_list => Some(columns(&mut grid, rows, context)?),
        Goal::Matrix if !is_list => {
            frame::strip_matrix(&mut grid)?;
            let is_full = grid.height() == grid.width && !could_be_entries(&grid);
            is_full.then(|| full(&mut grid, context)).transpose()?
        }
        _ => None,
    };
    let Some(entries) = entries else {
        refuse!("line {}: a cell is empty, which only a full square matrix may have", filled.line);
    };
    Ok(noted(Contents::new(Format::Text, entries), grid))
}

/// Reads a table that has no empty cells.
fn read_whole(text: &str, context: Context) -> Result<Contents> {
    let mut grid = Grid::parse(text, context)?;
    let context = context.holding(grid.bytes());
    let entries = match (Columns::named(&mut grid)?, context.goal) {
        (Some(columns), _) => triplets::read(&mut grid, columns, context)?,
        (None, Goal::Vectors { rows }) => columns(&mut grid, rows, context)?,
        (None, Goal::Matrix) => {
            if let Some(contents) = by_node(&grid, context)? {
                return Ok(noted(contents, grid));
            }
            frame::strip_matrix(&mut grid)?;
            match Columns::inferred(&grid)? {
                Some(columns) => triplets::read(&mut grid, columns, context)?,
                None => full(&mut grid, context)?,
            }
        }
    };
    let is_half = is_calculix(text, &entries);
    Ok(noted(Contents { is_half, ..Contents::new(Format::Text, entries) }, grid))
}

/// Whether a small table with empty cells could be a list that lacks a value.
fn could_be_entries(grid: &Grid) -> bool {
    let has_indices = |row| grid.is_plain(row, 0) && grid.is_plain(row, 1);
    (3..=4).contains(&grid.width) && !grid.is_framed && (0..grid.height()).all(has_indices)
}

fn noted(mut contents: Contents, mut grid: Grid) -> Contents {
    grid.notes.append(&mut contents.notes);
    Contents { notes: grid.notes, ..contents }
}

fn columns(grid: &mut Grid, rows: usize, context: Context) -> Result<Entries> {
    frame::strip_vectors(grid, rows);
    match Columns::of_sparse_column(grid, rows, context) {
        Some(columns) => triplets::read(grid, columns, context),
        None => vectors::read(grid, rows, context),
    }
}

fn full(grid: &mut Grid, context: Context) -> Result<Entries> {
    grid.check_sizes()?;
    let shape = Shape::general(grid.height(), grid.width, grid.field());
    grid.notes.push(format!("took the table as a full {} x {} matrix", shape.rows, shape.cols));
    let values = shape.dense_positions().map(|(row, col)| grid.at(row, col));
    Entries::dense(shape, values, context.budget)
}

/// Abaqus's five columns: the node and the degree of freedom of the row and of the column, and the
/// value.
fn by_node(grid: &Grid, context: Context) -> Result<Option<Contents>> {
    let label = |k, col| abaqus::label(grid.at(k, col).re, grid.at(k, col + 1).re);
    let entry = |k| Some((label(k, 0)?, label(k, 2)?, grid.at(k, 4)));
    if grid.width != 5 || !(0..grid.height()).all(|k| entry(k).is_some()) {
        return Ok(None);
    }
    // A full matrix with constant diagonals, such as a 5 x 5 one of ones and twos, is none of these.
    if grid.height() == grid.width && grid.is_plain_column(4) == grid.is_plain_column(0) {
        return Ok(None);
    }
    abaqus::matrix((0..grid.height()).filter_map(entry), context.budget)
}

/// CalculiX lists the upper triangle column by column, with values as `%20.13e` prints them.
fn is_calculix(text: &str, entries: &Entries) -> bool {
    let is_spelled_so = |(_, line): (usize, &str)| {
        let value = line.splitn(3, ' ').nth(2).unwrap_or_default().as_bytes();
        matches!(value, [b' ' | b'-', _, b'.', .., b'e', _, _, _]) && value.len() == 20
    };
    records(text).take(dialect::SAMPLE_LINES).all(is_spelled_so)
        && entries.rows.iter().zip(&entries.cols).all(|(row, col)| row <= col)
        && entries.cols.is_sorted()
}

//! Numbers around a table that are none of its values: those of its columns and rows, and its size.

use super::dialect::Separator;
use super::grid::Grid;
use super::names::ROW_LABELS;
use super::triplets::BANNER_ADVICE;
use crate::error::{Result, refuse};

/// The widest table that can be a list of entries.
const MAX_ENTRY_WIDTH: usize = 4;

/// Takes off what pandas writes around a matrix whose rows and columns have no names.
pub(super) fn strip_matrix(grid: &mut Grid) -> Result<()> {
    if has_column_numbers(grid)? {
        remove_column_numbers(grid);
    }
    let (height, width) = (grid.height(), grid.width);
    let is_index = |col| (0..height).all(|row| grid.whole(row, col).is_some());
    let is_beside_square = width == height + 1
        && (width > MAX_ENTRY_WIDTH
            || grid.named(ROW_LABELS) == Some(0)
            || grid.is_plain_column(0) && !is_index(1));
    // As complex entries, these would have one in each row, but not in each column.
    let is_beside_triplets = width == MAX_ENTRY_WIDTH
        && height > width
        && is_index(2)
        && (0..height).all(|row| grid.whole(row, 1).is_some_and(|index| index < height - 1));
    if grid.sizes.is_none() && grid.is_numbered(0) && (is_beside_square || is_beside_triplets) {
        grid.remove_column(0);
        grid.is_framed = true;
        grid.notes.push("took the first column as the numbers of the lines".to_owned());
    }
    Ok(())
}

/// Takes off a first line that numbers the columns or gives the size, for vectors of length `rows`.
pub(super) fn strip_vectors(grid: &mut Grid, rows: usize) {
    let (height, width) = (grid.height(), grid.width);
    if !is_bare(grid) {
        return;
    }
    let is_one_more = height - 1 == rows;
    let second = (width == 2).then(|| grid.whole(0, 1)).flatten();
    let is_size = starts_plain(grid)
        && grid.whole(0, 0) == Some(rows)
        && height != rows
        && (width == 1 && is_one_more
            || second == Some(height - 1)
            || is_one_more && matches!(second, Some(1 | 2)));
    // A column that is one too long may well start with a zero, but not with one spelled its own way.
    let is_numbering = counts_from(grid, 0)
        && (is_one_more && (width > 1 || starts_plain(grid) && has_points(grid, 0))
            || height == 2 && width == rows && rows > 2);
    if is_size {
        grid.notes.push(format!("took line {} as the size", grid.lines[0]));
        grid.remove_first_row();
    } else if is_numbering {
        remove_column_numbers(grid);
    } else if is_one_more && counts_from(grid, 0) {
        grid.notes
            .push("if the first 0 is pandas's name of the column, save with header=False".into());
    }
}

/// Whether nothing stands above the numbers, and a line below the first.
fn is_bare(grid: &Grid) -> bool {
    grid.names.is_empty() && grid.sizes.is_none() && grid.height() > 1
}

fn starts_plain(grid: &Grid) -> bool {
    (0..grid.width).all(|col| grid.is_plain(0, col))
}

fn counts_from(grid: &Grid, base: usize) -> bool {
    (0..grid.width).all(|col| grid.whole(0, col) == Some(base + col))
}

/// Whether every number below the first line is spelled as a real one.
fn has_points(grid: &Grid, col: usize) -> bool {
    (1..grid.height()).all(|row| !grid.is_plain(row, col))
}

fn has_column_numbers(grid: &Grid) -> Result<bool> {
    let (height, width) = (grid.height(), grid.width);
    let from_zero = height > 0 && counts_from(grid, 0);
    if !is_bare(grid) || width < 2 || height == width || !(from_zero || counts_from(grid, 1)) {
        return Ok(false);
    }
    let is_above_square = height == width + 1;
    let places = || (1..height).map(|row| grid.whole(row, 0).zip(grid.whole(row, 1)));
    let could_be_entries = width <= MAX_ENTRY_WIDTH && places().all(|place| place.is_some());
    let is_csv = grid.separator != Separator::Blanks;
    if is_above_square && (!could_be_entries || starts_plain(grid) && has_points(grid, 0)) {
        return Ok(true);
    } else if !from_zero || !is_csv || !(starts_plain(grid) || is_above_square) || width == 2 {
        return Ok(false);
    } else if starts_plain(grid) && has_points(grid, width - 1) {
        return Ok(true);
    }
    // In a sorted list, nothing comes after (0, 1) that belongs before it.
    if could_be_entries && (is_above_square || places().any(|place| place <= Some((0, 1)))) {
        let line = grid.lines[0];
        refuse!("line {line} could be an entry, or the numbers of the columns; {BANNER_ADVICE}");
    }
    Ok(false)
}

fn remove_column_numbers(grid: &mut Grid) {
    grid.notes.push(format!("took line {} as the numbers of the columns", grid.lines[0]));
    grid.remove_first_row();
    grid.is_framed = true;
}

//! A table as right-hand sides: full columns, or values after the index of their row.

use super::grid::Grid;
use super::names::{FREEDOM, IMAGINARY, REAL, ROW_LABELS};
use crate::entries::{Entries, Growing, Shape};
use crate::error::{Result, invalid, refuse};
use crate::formats::{Context, abaqus};
use iluff::Complex64;

pub(super) fn read(grid: &mut Grid, rows: usize, context: Context) -> Result<Entries> {
    if let Some(entries) = by_node(grid, rows, context)? {
        return Ok(entries);
    }
    let places = take_places(grid, rows)?;
    let height = if places.is_some() { rows } else { grid.height() };
    if places.is_none() {
        grid.check_sizes()?;
    }
    let parts = grid.named(REAL).zip(grid.named(IMAGINARY)).filter(|_| grid.width == 2);
    let shape = match parts {
        Some(_) => Shape::general(height, 1, crate::Field::Complex),
        None => Shape::general(height, grid.width, grid.field()),
    };
    let mut entries = Entries::new(shape, grid.height() * shape.cols, context.budget)?;
    for (k, col) in (0..grid.height()).flat_map(|k| (0..shape.cols).map(move |col| (k, col))) {
        let value = match parts {
            Some((re, im)) => grid.at(k, re) + Complex64::I * grid.at(k, im),
            None => grid.at(k, col),
        };
        entries.push(places.as_ref().map_or(k, |places| places[k]), col, value)?;
    }
    Ok(entries)
}

/// Lines of `node, dof, value`, for a matrix whose rows have such labels.
fn by_node(grid: &mut Grid, rows: usize, context: Context) -> Result<Option<Entries>> {
    let label = |k| abaqus::label(grid.at(k, 0).re, grid.at(k, 1).re);
    let is_named = grid.named(FREEDOM) == Some(1);
    let is_known = |k| label(k).is_some_and(|label| context.labels.binary_search(&label).is_ok());
    if grid.width != 3 || !is_named && !(0..grid.height()).all(is_known) {
        return Ok(None);
    }
    let mut entries = Growing::new(context.budget);
    for k in 0..grid.height() {
        (label(k).ok_or_else(|| invalid!("expected a node and a dof")))
            .and_then(|label| abaqus::row_of(label, context.labels))
            .and_then(|row| entries.push(row, 0, grid.at(k, 2)))
            .map_err(|error| error.at_line(grid.lines[k]))?;
    }
    grid.notes.push("took the lines as node, dof and value".to_owned());
    entries.finish(rows, 1).map(Some)
}

/// What shows that the lines start with indices.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    /// A column without a name, as pandas and R write their labels.
    Labels,
    /// The heading of this column.
    Name(usize),
    /// Nothing but the numbers themselves.
    Looks,
}

/// Takes a column of indices out of the grid, and gives the row that each line is for. None if the
/// lines are the rows in order.
fn take_places(grid: &mut Grid, rows: usize) -> Result<Option<Vec<usize>>> {
    let Some((sign, indices)) = indices(grid, rows) else { return Ok(None) };
    let height = grid.height();
    let (least, most) =
        (indices.iter().min().map_or(0, |&k| k), indices.iter().max().map_or(0, |&k| k));
    let base = usize::from(least > 0 && (sign != Sign::Labels || most >= rows));
    let (repeat, is_inside) = (repeated(&indices), most - base < rows);
    let is_gapless = repeat.is_none() && least <= 1 && most - least == height - 1;
    let is_usable = repeat.is_none() && is_inside;
    if sign == Sign::Looks && !is_usable && !is_gapless {
        return Ok(None);
    }
    match sign {
        Sign::Labels => {}
        Sign::Name(col) => grid.remove_column(col),
        Sign::Looks => grid.remove_column(0),
    }
    if height != rows && height > 1 && is_gapless {
        // Far likelier a vector of the wrong length than one whose last rows are zero.
        let last = rows.saturating_add(least).saturating_sub(1);
        let advice = format!("if the rows that are not listed are zero, add one for index {last}");
        grid.notes.extend((height < rows).then_some(advice));
        return Ok(None);
    }
    if is_usable {
        let zeros = if height < rows { "; the rows that are not listed are zero" } else { "" };
        grid.notes.push(format!("took one column as indices that count from {base}{zeros}"));
        return Ok(Some(indices.iter().map(|index| index - base).collect()));
    }
    match repeat {
        Some(index) if matches!(sign, Sign::Name(_)) => {
            refuse!("the index {index} is listed twice")
        }
        None if height < rows => refuse!("the index {most} lies outside the matrix's {rows} rows"),
        _ => grid.notes.push("passed over the column of labels".to_owned()),
    }
    Ok(None)
}

fn indices(grid: &mut Grid, rows: usize) -> Option<(Sign, Vec<usize>)> {
    if let Some(labels) = grid.labels.take() {
        return Some((Sign::Labels, labels));
    }
    let (height, width) = (grid.height(), grid.width);
    let named = grid.named(ROW_LABELS);
    let indices: Vec<_> =
        (0..height).map(|k| grid.whole(k, named.unwrap_or(0))).collect::<Option<_>>()?;
    if width < 2 || indices.is_empty() {
        return None;
    } else if let Some(col) = named {
        return Some((Sign::Name(col), indices));
    }
    // Whole numbers beside real ones are indices. So are any in two columns, but for the smallest.
    let stands_out = grid.is_plain_column(0) && !grid.is_plain_column(1);
    let is_row = height == 1 && width == rows;
    let is_values =
        is_row || grid.is_framed || [REAL, "x"].iter().any(|names| grid.named(names) == Some(0));
    (!is_values && (stands_out || width == 2 && rows > 2)).then_some((Sign::Looks, indices))
}

fn repeated(indices: &[usize]) -> Option<usize> {
    let mut sorted = indices.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

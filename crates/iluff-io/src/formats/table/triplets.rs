//! A table with one entry on each line: which column is which, the base, and the size.

use super::grid::Grid;
use super::names::{COLUMN, IMAGINARY, REAL, ROW, VALUE};
use crate::Field;
use crate::entries::{Entries, Shape};
use crate::error::{Result, invalid, refuse};
use crate::formats::{Context, Goal};
use iluff::Complex64;

pub(super) const BANNER_ADVICE: &str =
    "add a heading such as row,col,value, or save it as Matrix Market";

/// Which column of the table holds what.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    row: usize,
    col: usize,
    re: Option<usize>,
    im: Option<usize>,
}

impl Columns {
    /// By the heading, if that names the rows and the columns.
    pub fn named(grid: &mut Grid) -> Result<Option<Self>> {
        let (Some(row), Some(col)) = (grid.named(ROW), grid.named(COLUMN)) else {
            return Ok(None);
        };
        let im = grid.named(IMAGINARY);
        let others: Vec<_> =
            (0..grid.width).filter(|&k| k != row && k != col && Some(k) != im).collect();
        let re = match *others {
            [] => None,
            [only] => Some(only),
            _ => {
                let Some(re) = grid.named(REAL).or_else(|| grid.named(VALUE)) else {
                    refuse!(
                        "{} columns could hold the values; name one of them value",
                        others.len()
                    );
                };
                grid.notes.push(format!("took the values from column {}, by its name", re + 1));
                Some(re)
            }
        };
        Ok(Some(Self { row, col, re, im }))
    }

    /// By position, or none if the table is a full matrix.
    pub fn inferred(grid: &Grid) -> Result<Option<Self>> {
        let (height, width) = (grid.height(), grid.width);
        if !(2..=4).contains(&width) {
            return Ok(None);
        }
        let columns =
            Self { row: 0, col: 1, re: (width > 2).then_some(2), im: (width > 3).then_some(3) };
        if height == width && grid.sizes.as_ref().is_none_or(|(_, sizes)| sizes.len() < 3) {
            let is_named = !grid.names.is_empty();
            let is_full =
                grid.is_framed || is_named && width != 3 && grid.named(IMAGINARY).is_none();
            let Some(places) = columns.places(grid).ok().filter(|_| !is_full) else {
                return Ok(None);
            };
            if grid.sizes.is_none() && !leaves_no_gap(&places) {
                refuse!(
                    "the table could be a full {height} x {width} matrix, or a list of {height} \
                     entries; {BANNER_ADVICE}"
                );
            }
        }
        if width == 4 && !grid.names.is_empty() && grid.named(IMAGINARY) != Some(3) {
            refuse!(
                "the heading does not tell what the four columns hold; name them row, col, re and im"
            );
        }
        Ok(Some(columns))
    }

    /// Three columns whose second is all 1 or all 0, as MATLAB's `find` gives them for a vector.
    pub fn of_sparse_column(grid: &Grid, rows: usize, context: Context) -> Option<Self> {
        let columns = Self { row: 0, col: 1, re: Some(2), im: None };
        let is_row = grid.height() == 1 && rows == 3;
        if grid.width != 3 || is_row || !grid.names.is_empty() || !context.labels.is_empty() {
            return None;
        }
        let places = columns.places(grid).ok()?;
        let is_column = |base| places.iter().all(|&(row, col)| col == base && row >= base);
        let rises = places.is_sorted_by(|a, b| a.0 < b.0);
        (rises && (is_column(0) || is_column(1))).then_some(columns)
    }

    fn places(self, grid: &Grid) -> Result<Vec<(usize, usize)>> {
        let index = |k, column| {
            grid.whole(k, column).ok_or_else(|| {
                let found = grid.at(k, column).re;
                invalid!("expected an index in column {}, but found {found}", column + 1)
                    .at_line(grid.lines[k])
            })
        };
        (0..grid.height()).map(|k| Ok((index(k, self.row)?, index(k, self.col)?))).collect()
    }

    fn value(self, grid: &Grid, k: usize) -> Complex64 {
        let re = self.re.map_or(Complex64::ONE, |re| grid.at(k, re));
        self.im.map_or(re, |im| re + Complex64::I * grid.at(k, im))
    }
}

pub(super) fn read(grid: &mut Grid, columns: Columns, context: Context) -> Result<Entries> {
    let is_unnamed = grid.names.is_empty() && !grid.is_framed || grid.has_comment_heading;
    if grid.sizes.is_none() && is_unnamed && grid.width == 3 && columns.re == Some(2) {
        split_off_size_line(grid, &columns.places(grid)?)?;
    }
    let places = columns.places(grid)?;
    let base = base(&places);
    let (last_row, last_col) = last(&places);
    let reached = ((last_row - base).saturating_add(1), (last_col - base).saturating_add(1));
    let ((rows, cols), source) = match &grid.sizes {
        None => match context.goal {
            Goal::Vectors { rows } if reached.0 < rows && reached.1 < rows => {
                ((rows, reached.1), "the matrix".to_owned())
            }
            _ => (reached, "the largest indices".to_owned()),
        },
        Some((line, sizes)) => {
            let size = stated_size(sizes, places.len()).map_err(|error| error.at_line(*line))?;
            (size, format!("line {line}"))
        }
    };
    let field = match columns {
        _ if grid.is_complex || columns.im.is_some() => Field::Complex,
        Columns { re: None, .. } => Field::Pattern,
        _ => Field::Real,
    };
    let mut entries =
        Entries::new(Shape::general(rows, cols, field), places.len(), context.budget)?;
    for (k, &(row, col)) in places.iter().enumerate() {
        let pushed = entries.push(row - base, col - base, columns.value(grid, k));
        pushed.map_err(|error| {
            invalid!("{error}, whose size is from {source}").at_line(grid.lines[k])
        })?;
    }
    let reason = if base == 0 { "an index is 0" } else { "no index is 0" };
    grid.notes.push(format!(
        "took the lines as {field} entries that count from {base} ({reason}), \
         and the size {rows} x {cols} from {source}"
    ));
    Ok(entries)
}

fn base(places: &[(usize, usize)]) -> usize {
    usize::from(places.iter().all(|&(row, col)| row > 0 && col > 0))
}

fn last(places: &[(usize, usize)]) -> (usize, usize) {
    places.iter().fold((0, 0), |(rows, cols), &(row, col)| (rows.max(row), cols.max(col)))
}

/// Whether a few entries reach every row and column of a square.
fn leaves_no_gap(places: &[(usize, usize)]) -> bool {
    let (last_row, last_col) = last(places);
    let is_reached =
        |k| places.iter().any(|place| place.0 == k) && places.iter().any(|place| place.1 == k);
    (base(places)..=last_row.max(last_col)).all(is_reached)
}

/// A first line of three whole numbers can be the size, as in Matrix Market without its banner.
fn split_off_size_line(grid: &mut Grid, places: &[(usize, usize)]) -> Result<()> {
    let (&[(rows, cols), ref rest @ ..], Some(count @ 1..)) = (places, grid.whole(0, 2)) else {
        return Ok(());
    };
    let (last_row, last_col) = last(rest);
    let past = 1 - base(rest);
    let (reached_rows, reached_cols) =
        (last_row.saturating_add(past), last_col.saturating_add(past));
    if rest.is_empty() || reached_rows > rows || reached_cols > cols {
        return Ok(());
    }
    let (line, found) = (grid.lines[0], rest.len());
    if count == found && (reached_rows == rows || reached_cols == cols) {
        grid.sizes = Some((line, vec![rows, cols, count]));
        grid.remove_first_row();
    } else if count == found || (rows.max(cols)..=rows.saturating_mul(cols)).contains(&count) {
        refuse!(
            "line {line} could be an entry, or the size of a matrix with {count} entries, \
             of which {found} follow; {BANNER_ADVICE}"
        );
    }
    Ok(())
}

/// From `n`, `rows cols`, `n entries` or `rows cols entries`.
fn stated_size(sizes: &[usize], found: usize) -> Result<(usize, usize)> {
    match *sizes {
        [n] => Ok((n, n)),
        [n, count] if count == found => Ok((n, n)),
        [rows, cols] if rows == cols => Ok((rows, cols)),
        [rows, cols, count] if count == found => Ok((rows, cols)),
        [_, _, count] => {
            refuse!("as a size line, this calls for {count} entries, but {found} follow")
        }
        _ => refuse!(
            "this is neither an entry nor the size of the {found} entries below; \
             write the size as rows, columns and entries"
        ),
    }
}

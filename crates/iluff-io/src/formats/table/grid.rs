//! From text to a rectangle of numbers, with what stands above it.

use super::commas::{Marks, separator};
use super::dialect::{self, Separator, records};
use super::heading::{self, Heading};
use super::names::{self, Names};
use crate::Field;
use crate::bytes::text::{number, quoted};
use crate::error::{Result, invalid, refuse};
use crate::formats::Context;
use iluff::Complex64;

/// The most numbers on a line that gives the size.
const MAX_SIZES: usize = 3;

#[derive(Default)]
pub(super) struct Grid {
    pub width: usize,
    /// Row by row.
    cells: Vec<Complex64>,
    /// For each cell, whether it is spelled with digits alone.
    plain: Vec<bool>,
    /// The line that each row is on.
    pub lines: Vec<usize>,
    pub separator: Separator,
    pub is_complex: bool,
    /// The columns' names in lower case, or nothing.
    pub names: Vec<String>,
    pub has_comment_heading: bool,
    /// Whether labels or numbers stood around the values, as around a frame of pandas or R.
    pub is_framed: bool,
    /// The labels of the rows, if they are whole numbers.
    pub labels: Option<Vec<usize>>,
    /// A first line of whole numbers that is not as wide as the others, and its number.
    pub sizes: Option<(usize, Vec<usize>)>,
    pub notes: Vec<String>,
}

impl Grid {
    pub fn parse(text: &str, context: Context) -> Result<Self> {
        let separator = separator(text, context.goal)?;
        let Heading { records: skipped, names, has_labels, remarks, notes } =
            Heading::find(text, separator)?;
        let named = names.len();
        let mut grid = Self { separator, names, notes, ..Self::default() };
        grid.is_framed = has_labels;
        grid.labels = has_labels.then(Vec::new);
        let mut body = records(text).skip(skipped).peekable();
        let width = |(_, line): (usize, &str)| separator.cells(line).count();
        if let (Some(first), Some(second)) = (body.peek().copied(), body.clone().nth(1))
            && width(first) != width(second)
            && width(first) <= MAX_SIZES
            && named < width(second)
        {
            let size = |cell: &str| cell.parse().ok();
            grid.sizes = separator
                .cells(first.1)
                .map(size)
                .collect::<Option<_>>()
                .map(|sizes| (first.0, sizes));
            body.next_if(|_| grid.sizes.is_some());
        }
        let mut marks = Marks::default();
        for (number, line) in body {
            grid.labels = grid.labels.take().and_then(|mut labels| {
                labels.push(number::whole(dialect::parse(separator.cells(line).next()?)?.re)?);
                Some(labels)
            });
            let cells = (separator.cells(line).skip(has_labels.into()).enumerate())
                .filter(|(col, _)| !(named..named + remarks).contains(col))
                .map(|(_, cell)| cell)
                .inspect(|cell| marks.see(cell, number));
            grid.push_row(cells, number, context).map_err(|error| error.at_line(number))?;
        }
        grid.fit_names();
        if skipped == 0
            && let Some((names, note)) = heading::commented(text, grid.width)
        {
            (grid.names, grid.has_comment_heading) = (names, true);
            grid.notes.push(note);
        }
        grid.notes.extend(marks.check(separator)?);
        Ok(grid)
    }

    /// Names that are one too few may leave out a column that numbers the lines. Others that do not
    /// fit the columns are a title.
    fn fit_names(&mut self) {
        let count = self.names.len();
        if count > 0 && count + 1 == self.width && self.height() > 1 {
            let is_sure = count > 2 && names::are_known(&self.names);
            let unnamed = match (self.is_numbered(0), self.is_numbered(count)) {
                (_, true) if is_sure => Some(count),
                (false, true) => Some(count),
                (true, false) if is_sure => Some(0),
                _ => None,
            };
            if let Some(col) = unnamed {
                self.names.insert(col, String::new());
                self.remove_column(col);
                self.notes.push(format!("took column {} as the numbers of the lines", col + 1));
            }
        }
        if self.names.len() != self.width {
            self.names.clear();
        }
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice()) + self.plain.len() + size_of_val(self.lines.as_slice())
    }

    pub fn at(&self, row: usize, col: usize) -> Complex64 {
        self.cells[row * self.width + col]
    }

    /// The cell, if it can be an index or a size.
    pub fn whole(&self, row: usize, col: usize) -> Option<usize> {
        Some(self.at(row, col))
            .filter(|cell| cell.im == 0.0)
            .and_then(|cell| number::whole(cell.re))
    }

    pub fn is_plain(&self, row: usize, col: usize) -> bool {
        self.plain[row * self.width + col]
    }

    pub fn is_plain_column(&self, col: usize) -> bool {
        (0..self.height()).all(|row| self.is_plain(row, col))
    }

    pub fn field(&self) -> Field {
        if self.is_complex { Field::Complex } else { Field::Real }
    }

    /// The first column with one of the names.
    pub fn named(&self, wanted: Names) -> Option<usize> {
        names::position(&self.names, wanted)
    }

    /// Refuses a line of sizes that are not those of the full table.
    pub fn check_sizes(&self) -> Result<()> {
        let (rows, cols) = (self.height(), self.width);
        match &self.sizes {
            Some((line, sizes)) if *sizes != [rows, cols] && *sizes != [rows.max(cols)] => {
                refuse!(
                    "line {line} is neither a row of the {rows} x {cols} table below it nor its size"
                )
            }
            _ => Ok(()),
        }
    }

    pub fn remove_first_row(&mut self) {
        self.cells.drain(..self.width);
        self.plain.drain(..self.width);
        self.lines.remove(0);
        self.labels = None;
    }

    /// Whether the column counts the lines, from 0 or from 1.
    pub fn is_numbered(&self, col: usize) -> bool {
        let counts_from =
            |base| (0..self.height()).all(|row| self.whole(row, col) == Some(base + row));
        self.width > 1 && (counts_from(0) || counts_from(1))
    }

    pub fn remove_column(&mut self, col: usize) {
        // It is back at the first column after each pass.
        let mut cols = (0..self.width).cycle();
        self.cells.retain(|_| cols.next() != Some(col));
        self.plain.retain(|_| cols.next() != Some(col));
        if col < self.names.len() {
            self.names.remove(col);
        }
        self.width -= 1;
    }

    fn push_row<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a str>,
        line: usize,
        context: Context,
    ) -> Result<()> {
        let start = self.cells.len();
        let mut has_gap = false;
        for cell in cells.filter(|cell| {
            has_gap |= cell.is_empty();
            !cell.is_empty()
        }) {
            let value = dialect::parse(cell).ok_or_else(|| not_a_number(cell))?;
            if !value.is_finite() {
                refuse!("{} is NaN or infinity", quoted(cell.as_bytes()));
            }
            self.is_complex |= cell.ends_with(['i', 'j', ')']);
            self.cells.push(value);
            self.plain.push(cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'));
            context.budget.check("the table", self.bytes())?;
        }
        let width = self.cells.len() - start;
        match self.lines.first() {
            _ if has_gap => refuse!("a cell is empty"),
            _ if width == 0 => refuse!("found no numbers"),
            None => self.width = width,
            Some(first) if width != self.width => {
                refuse!("found {width} numbers, but line {first} has {}", self.width)
            }
            Some(_) => {}
        }
        self.lines.push(line);
        Ok(())
    }
}

fn not_a_number(cell: &str) -> crate::Error {
    let is_grouped = cell.contains([',', '\'', ' ', '\u{a0}', '\u{202f}'])
        && !cell.contains(char::is_alphabetic);
    let hint = if is_grouped { "; save numbers without separators for thousands" } else { "" };
    invalid!("expected a number, but found {}{hint}", quoted(cell.as_bytes()))
}

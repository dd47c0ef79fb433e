//! The lines of one matrix or vector in PETSc's text.

use crate::Format;
use crate::budget::Budget;
use crate::bytes::text::{number, quoted};
use crate::entries::{Entries, Growing};
use crate::error::{Result, invalid, refuse};
use crate::formats::Contents;
use iluff::Complex64;
use std::borrow::Cow;

const ROUNDED: &str = "PETSc's default view rounds each value to six digits; \
                       its binary and ascii_matlab formats keep them all";

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// `row 0: (0, 4.)  (1, -1.)`
    Rows,
    /// MATLAB's `1 1 4.0`, with an imaginary part in a fourth column.
    Triplets,
    /// All the values of a row on each line.
    Full,
}

pub(super) struct View {
    is_vector: bool,
    entries: Growing,
    budget: Budget,
    layout: Layout,
    /// The lines of values so far.
    lines: usize,
    width: usize,
    stated_size: Option<(usize, usize)>,
    stated_count: Option<usize>,
    /// The type `sbaij` keeps the upper triangle.
    is_half: bool,
    is_in_brackets: bool,
    has_ended: bool,
}

impl View {
    pub fn new(is_vector: bool, budget: Budget) -> Self {
        Self {
            is_vector,
            entries: Growing::new(budget),
            budget,
            layout: Layout::Full,
            lines: 0,
            width: 0,
            stated_size: None,
            stated_count: None,
            is_half: false,
            is_in_brackets: false,
            has_ended: false,
        }
    }

    pub fn add(&mut self, line: &str) -> Result<()> {
        if self.has_ended || line.is_empty() || line.starts_with("Process") {
            return Ok(());
        }
        if let Some((row, entries)) = line.strip_prefix("row").and_then(|rest| rest.split_once(':'))
            && let Ok(row) = row.trim().parse()
        {
            self.layout = Layout::Rows;
            return self.add_row(row, entries);
        }
        // What `ascii_index` puts first.
        let is_index = |text: &str| text.parse::<usize>().is_ok();
        let line =
            line.split_once(':').filter(|(start, _)| is_index(start)).map_or(line, |parts| parts.1);
        match values(line) {
            Some(values) if self.layout == Layout::Triplets => self.add_triplet(&values),
            Some(values) if self.layout == Layout::Full => self.add_full(values),
            _ => self.add_words(line),
        }
    }

    fn add_words(&mut self, line: &str) -> Result<()> {
        let words: Vec<_> = line.trim_start_matches('%').split_whitespace().take(5).collect();
        match *words {
            ["type:", kind] => self.is_half = kind.contains("sbaij"),
            ["Size", "=", rows, cols] => {
                self.stated_size = rows.parse().ok().zip(cols.parse().ok())
            }
            ["Nonzeros", "=", count] => self.stated_count = count.parse().ok(),
            [name, "=", "["] => {
                self.is_in_brackets = true;
                self.layout = if name == "zzz" { Layout::Triplets } else { Layout::Full };
            }
            ["];"] => self.has_ended = true,
            _ if line.starts_with(['%', '#']) => {}
            _ if self.is_in_brackets
                || !line.contains(|c: char| c.is_alphabetic() && !"eEi".contains(c)) =>
            {
                refuse!("expected numbers, but found {}", quoted(line.as_bytes()))
            }
            _ => self.has_ended = self.lines > 0 && self.layout == Layout::Full,
        }
        Ok(())
    }

    fn add_row(&mut self, row: usize, entries: &str) -> Result<()> {
        if row != self.lines {
            refuse!("row {row} stands where row {} belongs", self.lines);
        }
        self.lines += 1;
        for entry in entries.split_inclusive(')').map(str::trim).filter(|entry| !entry.is_empty()) {
            let parse = || {
                let (col, value) = entry.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
                Some((col.trim().parse().ok()?, number::complex(joined(value).trim())?))
            };
            let (col, value) = parse().ok_or_else(|| {
                invalid!("expected (column, value), but found {}", quoted(entry.as_bytes()))
            })?;
            // The blocks on the diagonal are printed whole.
            if !self.is_half || col >= row {
                self.entries.push(row, col, value)?;
            }
        }
        Ok(())
    }

    fn add_triplet(&mut self, values: &[Complex64]) -> Result<()> {
        let (row, col, value) = match *values {
            [row, col, value] => (row, col, value),
            [row, col, re, im] => (row, col, re + Complex64::I * im),
            _ => {
                refuse!("expected a row, a column and a value, but found {} numbers", values.len())
            }
        };
        let Some((row, col)) = number::whole(row.re - 1.0).zip(number::whole(col.re - 1.0)) else {
            refuse!("expected indices from 1 up, but found {} and {}", row.re, col.re);
        };
        self.lines += 1;
        self.entries.push(row, col, value)
    }

    fn add_full(&mut self, mut values: Vec<Complex64>) -> Result<()> {
        if let (true, &[re, im]) = (self.is_vector, values.as_slice()) {
            values = vec![re + Complex64::I * im];
        }
        if self.lines > 0 && values.len() != self.width {
            refuse!("found {} numbers, but the lines above have {}", values.len(), self.width);
        }
        let row = self.lines;
        (self.lines, self.width) = (row + 1, values.len());
        values
            .into_iter()
            .enumerate()
            .try_for_each(|(col, value)| self.entries.push(row, col, value))
    }

    /// None if the view held no values.
    pub fn finish(self) -> Result<Option<Contents>> {
        if self.lines == 0 {
            return Ok(None);
        }
        let notes = Vec::from_iter((self.layout == Layout::Rows).then(|| ROUNDED.to_owned()));
        Ok(Some(Contents { notes, ..Contents::new(Format::PetscText, self.into_entries()?) }))
    }

    fn into_entries(self) -> Result<Entries> {
        if self.is_in_brackets && !self.has_ended {
            refuse!("the closing \"];\" is missing; is the file cut off?");
        }
        let reach = self.entries.reach();
        let (rows, cols) = self.stated_size.unwrap_or(match self.layout {
            Layout::Rows => (self.lines, reach.1.max(self.lines)),
            Layout::Triplets | Layout::Full => reach,
        });
        // A closing zero is added where the entries do not reach the last row and column.
        let (needed, spare) = match self.layout {
            Layout::Triplets => (self.stated_count.unwrap_or(self.lines), 1),
            Layout::Rows | Layout::Full => (rows, 0),
        };
        if self.lines.checked_sub(needed).is_none_or(|more| more > spare) {
            refuse!("the header calls for {needed} lines of values, but {} follow", self.lines);
        }
        let mut entries = self.entries.finish(rows, cols)?;
        if self.is_half && self.layout == Layout::Rows {
            entries.mirror(self.budget)?;
        }
        Ok(entries)
    }
}

/// The numbers on a line that holds nothing else.
fn values(line: &str) -> Option<Vec<Complex64>> {
    let values: Option<Vec<_>> = joined(line).split_whitespace().map(number::complex).collect();
    values.filter(|values| !values.is_empty())
}

/// Takes the blanks out of `1. - 2. i` and `1.0e+00 + -2.0e+00i`, and the point out of `nan.`.
fn joined(text: &str) -> Cow<'_, str> {
    const JOINS: [(&str, &str); 6] =
        [(" + ", "+"), (" - ", "-"), ("+-", "-"), ("nan.", "nan"), ("inf.", "inf"), (" i ", "i ")];
    if !text.contains(['i', 'n']) {
        return text.into();
    }
    JOINS.iter().fold(format!("{text} "), |text, (from, to)| text.replace(from, to)).into()
}

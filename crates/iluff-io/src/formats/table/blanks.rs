//! Empty cells that stand for zeros, as people type a matrix into a spreadsheet.

use super::dialect::{SAMPLE_LINES, Separator, indented_records, is_number};
use super::heading::heads_labels;
use crate::budget::Budget;
use crate::error::Result;
use memchr::memchr_iter;
use std::ops::RangeInclusive;

/// Unlike `0`, no index; unlike `0.0`, at home among decimal commas.
const ZERO: &str = "0e0";

/// A table with its empty cells filled in.
pub(super) struct Filled {
    pub text: String,
    /// The first line that had one.
    pub line: usize,
}

/// None unless the first lines have equally many cells, and some among the numbers are empty.
pub(super) fn fill(text: &str, budget: Budget) -> Result<Option<Filled>> {
    let end = memchr_iter(b'\n', text.as_bytes()).nth(SAMPLE_LINES).unwrap_or(text.len());
    let found = [';', '\t', '|', ','].into_iter().find_map(|mark| {
        let sample = || rows(&text[..end], mark);
        let (width, span) = (sample().next()?.1.len(), span(sample())?);
        let is_even = sample().all(|(_, cells)| cells.len() == width);
        (is_even && sample().any(|(_, cells)| cells[span.clone()].contains(&""))).then_some(mark)
    });
    let Some((mark, span)) = found.and_then(|mark| Some((mark, span(rows(text, mark))?))) else {
        return Ok(None);
    };
    let (mut rows, mut filled, mut first) = (rows(text, mark).peekable(), String::new(), None);
    for (number, line) in (1..).zip(text.split('\n')) {
        match rows.next_if(|&(row, _)| row == number) {
            Some((_, cells)) => {
                for (col, cell) in cells.into_iter().enumerate() {
                    let is_zero = cell.is_empty() && span.contains(&col);
                    first = first.or(is_zero.then_some(number));
                    let quote = if cell.contains(mark) { "\"" } else { "" };
                    filled.extend((col > 0).then_some(mark));
                    filled.extend([quote, if is_zero { ZERO } else { cell }, quote]);
                }
            }
            None => filled += line,
        }
        filled.push('\n');
        budget.check("the table", filled.len().saturating_mul(2))?;
    }
    Ok(first.map(|line| Filled { text: filled, line }))
}

/// The lines of numbers, perhaps after a label, with all their cells.
fn rows(text: &str, mark: char) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let separator = Separator::Mark(mark);
    let mut lines = indented_records(text).filter(move |(_, line)| line.contains(mark));
    let mut is_first = true;
    std::iter::from_fn(move || {
        loop {
            let (number, line) = lines.next()?;
            let cells: Vec<_> = separator.fields(line).collect();
            let mut filled = cells.iter().filter(|cell| !cell.is_empty());
            let is_row = filled.clone().any(|cell| is_number(cell))
                && filled.by_ref().skip(1).all(|cell| is_number(cell));
            let below = lines.clone().map(|(_, line)| line);
            if is_row && !(std::mem::take(&mut is_first) && heads_labels(line, below, separator)) {
                return Some((number, cells));
            }
        }
    })
}

/// The columns from the first to the last that holds anything.
fn span<'a>(rows: impl Iterator<Item = (usize, Vec<&'a str>)>) -> Option<RangeInclusive<usize>> {
    let is_filled = |cell: &&str| !cell.is_empty();
    let ends = rows.filter_map(|(_, cells)| {
        Some((cells.iter().position(is_filled)?, cells.iter().rposition(is_filled)?))
    });
    let (first, last) = ends.reduce(|all, row| (all.0.min(row.0), all.1.max(row.1)))?;
    Some(first..=last)
}

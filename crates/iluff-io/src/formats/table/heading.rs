//! The titles and the names of columns above a table's numbers.

use super::dialect::{Separator, indented_records, is_number, parse, records};
use super::names;
use crate::bytes::text::quoted;
use crate::error::{Result, refuse};

const MAX_LINES: usize = 20;
const MAX_NAMES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Heading {
    /// How many records it takes.
    pub records: usize,
    /// The cells of the one that names the columns, in lower case.
    pub names: Vec<String>,
    /// Whether each line starts with a label that has no name, as pandas and R write.
    pub has_labels: bool,
    /// How many named columns at the right hold no number at all, such as remarks.
    pub remarks: usize,
    pub notes: Vec<String>,
}

impl Heading {
    pub fn find(text: &str, separator: Separator) -> Result<Self> {
        let count = count_records(text, separator)?;
        // A line of units may stand below the names.
        let lines = indented_records(text).take(count);
        let known = lines.clone().filter(|(_, line)| names::are_known(&names_on(line, separator)));
        let Some((number, line)) = known.last().or_else(|| lines.last()) else {
            return Ok(Self::default());
        };
        let body = || indented_records(text).skip(count).map(|(_, line)| line);
        let mut names = names_on(line, separator);
        // R leaves out the empty name, but puts the others in quotes.
        let has_labels = body().next().is_some_and(|first| {
            (separator.indent(line) > separator.indent(first) || line.starts_with('"'))
                && separator.cells(first).count() == names.len() + 1
        });

        let mut notes =
            vec![format!("took {} on line {number} as the heading", quoted(line.as_bytes()))];
        let values = |line| separator.cells(line).skip(has_labels.into());
        let numbers_end = |line| {
            let cells = (1..).zip(values(line));
            cells.filter(|(_, cell)| is_number(cell)).last().map_or(0, |(end, _)| end)
        };
        // Most tables show on their first line that every named column holds numbers.
        let mut used = 0;
        let is_all_used = body().any(|line| {
            used = used.max(numbers_end(line));
            used >= names.len()
        });
        let has_text = !is_all_used && body().any(|line| values(line).count() > used);
        let remarks = if has_text { names.len().saturating_sub(used) } else { 0 };
        if remarks > 0 {
            notes.push(format!(
                "passed over the text from column {} on",
                used + 1 + usize::from(has_labels)
            ));
            names.truncate(used);
        }
        Ok(Self { records: count, names, has_labels, remarks, notes })
    }
}

fn names_on(line: &str, separator: Separator) -> Vec<String> {
    let cells = separator.cells(line).skip_while(|cell| cell.is_empty());
    cells.take(MAX_NAMES).map(str::to_lowercase).collect()
}

/// The names of `width` columns from a comment above the table, as `numpy.savetxt` writes it, and
/// a note.
pub(super) fn commented(text: &str, width: usize) -> Option<(Vec<String>, String)> {
    let above = records(text).next()?.0 - 1;
    let comments = (1..).zip(text.split('\n')).take(above);
    let headings =
        comments.filter_map(|(number, line)| Some((number, line, names::in_comment(line, width)?)));
    let (number, line, names) = headings.last()?;
    let line = quoted(line.trim().as_bytes());
    Some((names, format!("took the comment {line} on line {number} as the heading")))
}

/// Whether `line` names the columns of the lines `below`, which each start with a label.
pub(super) fn heads_labels<'a>(
    line: &str,
    mut below: impl Iterator<Item = &'a str> + Clone,
    separator: Separator,
) -> bool {
    let value = |cell| parse(cell).map(|value| value.re);
    let counts = |cells: &mut dyn Iterator<Item = Option<f64>>, base: u32| {
        (base..).zip(cells).all(|(k, value)| value == Some(k.into()))
    };
    let mut labels = below
        .clone()
        .take(2)
        .map(|line| separator.cells(line).next().and_then(parse).map(|label| label.re));
    let Some(next) = below.next() else { return false };
    let names = || separator.cells(line).skip_while(|name| name.is_empty());
    let values = || separator.cells(next).skip(1);
    if values().next().is_none() || !values().all(|cell| cell.is_empty() || is_number(cell)) {
        return false;
    }
    if separator.indent(line) != separator.indent(next) + 1 {
        // The labels can have a name too.
        return names().next().is_some_and(|name| !is_number(name))
            && names().count() == values().count() + 1
            && counts(&mut names().skip(1).map(value), 0)
            && counts(&mut labels, 0);
    }
    // From 1 up, these could be a row that starts with an empty cell.
    names().count() >= values().count()
        && (!names().any(is_number)
            || counts(&mut names().map(value), 0)
            || counts(&mut names().map(value), 1) && counts(&mut labels, 1))
}

/// A line that is mostly numbers is data, so that a slip in it is reported and not passed over.
fn count_records(text: &str, separator: Separator) -> Result<usize> {
    let is_data = |line| {
        let cells = || separator.cells(line).filter(|cell| !cell.is_empty());
        let lead = usize::from(cells().next().is_some_and(is_number));
        2 * cells().filter(|cell| is_number(cell)).count() + lead > cells().count()
    };
    let mut lines = indented_records(text).map(|(_, line)| line);
    for count in 0..=MAX_LINES {
        let Some(line) = lines.next() else { break };
        if heads_labels(line, lines.clone(), separator) {
            return Ok(count + 1);
        } else if is_data(line) {
            return Ok(count);
        }
    }
    match records(text).next() {
        None => refuse!("the file holds no numbers"),
        Some((number, line)) => refuse!(
            "line {number}: no table of numbers follows {}, and it starts no known format",
            quoted(line.as_bytes())
        ),
    }
}

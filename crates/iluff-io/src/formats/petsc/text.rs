//! PETSc's ASCII views, in the default format and in `ascii_matlab`.
//!
//! Each object starts with a line such as `Mat Object: K 2 MPI processes`. A program's other output
//! may stand between objects.

use crate::Format;
use crate::budget::Budget;
use crate::bytes::text::{number, quoted};
use crate::entries::{Entries, Growing};
use crate::error::{Result, invalid, refuse};
use crate::formats::members::{Member, Members};
use crate::formats::{Contents, Context};
use iluff::Complex64;
use std::borrow::Cow;

const ROUNDED: &str = "PETSc's default view rounds each value to six digits; \
                       its binary and ascii_matlab formats keep them all";

pub(crate) fn is_at(head: &str) -> bool {
    let is_ours = |line| title(line).is_some_and(|(class, _)| class != Class::Other);
    head.lines().any(is_ours) || untitled(head).is_some()
}

pub(crate) fn read(text: &str, context: Context) -> Result<Contents> {
    let mut members = Members::new(context);
    let mut names = Names::default();
    let mut object = untitled(text).map(|class| Object::new(class, None, context.budget));
    for (number, line) in (1..).zip(text.lines().map(|line| line.trim_matches(|c| c <= ' '))) {
        if let Some((class, name)) = title(line) {
            object.take().map_or(Ok(()), |object| object.finish(&mut names, &mut members))?;
            let budget = members.context.budget;
            object = (class != Class::Other).then(|| Object::new(class, name, budget));
        } else if let Some(object) = &mut object {
            object.add(line).map_err(|error| error.at_line(number))?;
        }
    }
    object.map_or(Ok(()), |object| object.finish(&mut names, &mut members))?;
    if names.taken.is_empty() {
        refuse!("this view of PETSc's holds no entries; view without ascii_info, or as binary");
    }
    members.choose()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Mat,
    Vec,
    Other,
}

/// The class, and the name if the program gave one.
fn title(line: &str) -> Option<(Class, Option<&str>)> {
    let line = line.trim_start_matches(['%', ' ', '\t']);
    if !line.starts_with(char::is_alphabetic) {
        return None;
    }
    let (start, rest) = line.split_once(':')?;
    let mut words = start.split_whitespace();
    let (class, "Object", None) = (words.next()?, words.next()?, words.next()) else { return None };
    let class = match class {
        "Mat" | "Matrix" => Class::Mat,
        "Vec" | "Vector" => Class::Vec,
        _ => Class::Other,
    };
    let name = rest.split_whitespace().next().filter(|name| name.starts_with(char::is_alphabetic));
    Some((class, name.filter(|name| !name.contains("_0x"))))
}

/// The class of a view that starts without a title.
fn untitled(text: &str) -> Option<Class> {
    match text.trim_start() {
        text if text.starts_with("row 0:") => Some(Class::Mat),
        text if text.starts_with("Process [0]") => Some(Class::Vec),
        _ => None,
    }
}

#[derive(Default)]
struct Names {
    taken: Vec<(Class, String)>,
}

impl Names {
    /// The object's own name if that is free, else one such as `Mat2`.
    fn give(&mut self, class: Class, own: Option<&str>) -> String {
        let name = match own.filter(|own| self.taken.iter().all(|(_, name)| name != own)) {
            Some(own) => own.to_owned(),
            None => {
                let earlier = self.taken.iter().filter(|(other, _)| *other == class).count();
                format!("{class:?}{}", earlier + 1)
            }
        };
        self.taken.push((class, name.clone()));
        name
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// `row 0: (0, 4.)  (1, -1.)`
    Rows,
    /// MATLAB's `1 1 4.0`, with an imaginary part in a fourth column.
    Triplets,
    /// All the values of a row on each line.
    Full,
}

struct Object<'a> {
    class: Class,
    name: Option<&'a str>,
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

impl<'a> Object<'a> {
    fn new(class: Class, name: Option<&'a str>, budget: Budget) -> Self {
        Self {
            class,
            name,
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

    fn add(&mut self, line: &str) -> Result<()> {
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
        if let (Class::Vec, &[re, im]) = (self.class, values.as_slice()) {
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

    fn finish(self, names: &mut Names, members: &mut Members) -> Result<()> {
        if self.lines == 0 {
            return Ok(());
        }
        let name = names.give(self.class, self.name);
        let (is_sparse, is_rounded) = (self.layout != Layout::Full, self.layout == Layout::Rows);
        let entries = self.into_entries().map_err(|error| error.at(name.escape_debug()))?;
        let shape = Some(entries.shape);
        let mut contents = Contents::new(Format::PetscText, entries);
        contents.notes.extend(is_rounded.then(|| ROUNDED.to_owned()));
        members.push(Member { name, start: 0, shape, is_sparse, contents: Ok(contents) })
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

//! hypre's IJ files, from `HYPRE_IJMatrixPrint` and `HYPRE_IJVectorPrint`.
//!
//! Each rank writes a part: a line with its first and last row (and column, for a matrix), and then
//! lines of `row column value` or `row value`. A complex value is `re , im`.

use super::{Contents, Context};
use crate::Format;
use crate::budget::Budget;
use crate::bytes::text::{number, quoted};
use crate::entries::Growing;
use crate::error::{Result, invalid, refuse};
use iluff::Complex64;

/// The lines that are neither blank nor comments, with their numbers.
fn records(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.split('\n').map(|line| line.trim_matches(|c| c <= ' ')));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '%']))
}

/// The numbers of a line of at most four whole ones.
fn integers(line: &str) -> Option<Vec<i64>> {
    let words = line.split_whitespace().take(5).map(|word| word.parse::<i32>().ok().map(i64::from));
    words.collect::<Option<Vec<_>>>().filter(|numbers| numbers.len() <= 4)
}

/// Whether the content alone shows this to be hypre's, and not a table.
pub(crate) fn is_at(head: &str) -> bool {
    let mut lines = records(head).map(|(_, line)| line);
    let (Some(range), Some(entry)) = (lines.next().and_then(integers), lines.next()) else {
        return false;
    };
    let words: Vec<_> = entry.split_whitespace().take_while(|&word| word != ",").collect();
    let is_row =
        |first: i64, last: i64| words[0].parse().is_ok_and(|row| (first..=last).contains(&row));
    match (range.as_slice(), words.len()) {
        (&[first, last, _, _], 3) => is_row(first, last),
        // `0 4` and `0 1.5` are no two rows of a table of indices and values.
        (&[first, last], 2) => {
            let next = lines.next().and_then(|line| line.split_whitespace().next()?.parse().ok());
            first < last
                && is_row(first, first)
                && next == Some(first + 1)
                && words[1].contains('e')
        }
        _ => false,
    }
}

/// The weaker test for a file that is named like a rank's, which may have no rows.
pub(crate) fn could_be_at(head: &str) -> bool {
    let mut lines = records(head).map(|(_, line)| line);
    let (range, next) = (lines.next().and_then(integers), lines.next());
    let width = next.map(|line| line.split_whitespace().take_while(|&word| word != ",").count());
    match (range.as_deref(), width) {
        (Some([_, _, _, _]), None | Some(3)) | (Some([_, _]), None) => true,
        (Some([first, _]), Some(2)) => {
            next.and_then(|line| line.split_whitespace().next()?.parse().ok()) == Some(*first)
        }
        (Some([_]), Some(2)) => next.and_then(integers).is_some(),
        _ => false,
    }
}

/// One part, or several that were joined with `cat`.
pub(crate) fn read(text: &str, context: Context) -> Result<Contents> {
    let mut parts = Parts::new(context.budget);
    parts.add(text)?;
    parts.finish()
}

/// The rows or the columns of the parts so far.
#[derive(Clone, Copy, Default)]
struct Extent {
    first: i64,
    len: usize,
}

impl Extent {
    fn grow(&mut self, first: i64, last: i64, what: &str) -> Result<()> {
        if last < first {
            return Ok(());
        }
        if self.len == 0 {
            self.first = first;
        }
        let next = self.first + self.len as i64;
        if first != next {
            refuse!(
                "this part starts at {what} {first}, but the next {what} is {next}; \
                 are the files from different runs?"
            );
        }
        self.len += (last - first + 1) as usize;
        Ok(())
    }

    fn index(self, word: Option<&str>, what: &str) -> Result<usize> {
        let word = word.unwrap_or_default();
        let index = word.parse::<i64>().ok().and_then(|index| index.checked_sub(self.first));
        index.and_then(|index| index.try_into().ok()).ok_or_else(|| {
            invalid!(
                "expected a {what} from {} up, but found {}",
                self.first,
                quoted(word.as_bytes())
            )
        })
    }
}

/// A matrix or a vector, put together from its parts in the order of the ranks.
pub(crate) struct Parts {
    entries: Growing,
    rows: Extent,
    /// None for a vector.
    cols: Option<Extent>,
    /// The length that `hypre_ParVectorPrintIJ` puts first, in some versions.
    stated_rows: Option<i64>,
    count: usize,
}

impl Parts {
    pub fn new(budget: Budget) -> Self {
        let entries = Growing::new(budget);
        Self { entries, rows: Extent::default(), cols: None, stated_rows: None, count: 0 }
    }

    pub fn add(&mut self, text: &str) -> Result<()> {
        records(text).try_for_each(|(number, line)| {
            self.add_line(line).map_err(|error| error.at_line(number))
        })
    }

    fn add_line(&mut self, line: &str) -> Result<()> {
        let is_vector_open = self.cols.is_none() && self.entries.len() < self.rows.len;
        let could_be_range = !is_vector_open && !line.contains('.');
        match could_be_range.then(|| integers(line)).flatten().as_deref() {
            Some(&[first, last, first_col, last_col]) if self.cols.is_some() || self.count == 0 => {
                self.cols.get_or_insert_default().grow(first_col, last_col, "column")?;
                self.start_part(first, last)
            }
            Some(&[rows]) if self.cols.is_none() => {
                self.stated_rows = Some(rows);
                Ok(())
            }
            // After a length, the range leaves out its end.
            Some(&[first, end]) if self.cols.is_none() => {
                self.start_part(first, end - i64::from(self.stated_rows.is_some()))
            }
            _ => self.add_entry(line),
        }
    }

    fn start_part(&mut self, first: i64, last: i64) -> Result<()> {
        self.count += 1;
        self.rows.grow(first, last, "row")
    }

    fn add_entry(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_whitespace();
        let row = self.rows.index(words.next(), "row")?;
        let col = self.cols.map_or(Ok(0), |cols| cols.index(words.next(), "column"))?;
        if row >= self.rows.len || self.cols.is_none() && row != self.entries.len() {
            refuse!("the row of {} is out of its place", quoted(line.as_bytes()));
        }
        let real = |word: &str| number::real(word.as_bytes());
        let value = match std::array::from_fn::<_, 4, _>(|_| words.next()) {
            [Some(re), None, ..] => real(re).map(Complex64::from),
            [Some(re), Some(","), Some(im), None] => {
                real(re).zip(real(im)).map(|(re, im)| Complex64::new(re, im))
            }
            _ => None,
        };
        let value =
            value.ok_or_else(|| invalid!("expected one value in {}", quoted(line.as_bytes())));
        self.entries.push(row, col, value?)
    }

    pub fn finish(self) -> Result<Contents> {
        const ADVICE: &str =
            "keep the files of all ranks side by side, as NAME.00000, NAME.00001, ...";
        let (rows, cols) = (self.rows.len, self.cols.map_or(1, |cols| cols.len));
        let needed = self.stated_rows.unwrap_or(rows as i64);
        if self.cols.is_none() && self.entries.len() as i64 != needed {
            refuse!(
                "{needed} values are called for, but {} are listed; {ADVICE}",
                self.entries.len()
            );
        }
        let reached = self.entries.reach().1;
        if reached > cols {
            refuse!("the entries reach {reached} columns, but the ranks own {cols}; {ADVICE}");
        }
        let mut contents = Contents::new(Format::Hypre, self.entries.finish(rows, cols)?);
        if self.count > 1 {
            contents.notes.push(format!("joined the parts of {} ranks", self.count));
        }
        Ok(contents)
    }
}

//! How a line falls into cells, and a cell's spellings of a number.

use crate::bytes::text::number;
use iluff::Complex64;
use memchr::memchr2;

/// How many lines are tried with each separator.
pub(super) const SAMPLE_LINES: usize = 200;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Separator {
    #[default]
    Blanks,
    Mark(char),
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn records(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    indented_records(text).map(|(number, line)| (number, line.trim_matches(is_blank)))
}

/// The same with the tabs at either end, which may stand for empty cells.
pub(super) fn indented_records(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = text.split('\n').map(|line| line.trim_matches(|c| c != '\t' && is_blank(c)));
    (1..).zip(lines).filter(|(_, line)| {
        let line = line.trim_start_matches(is_blank);
        let is_comment =
            line.trim_start_matches('"').starts_with(['%', '!']) || line.starts_with("//");
        // A spreadsheet's errors, such as #N/A and #DIV/0!, are no comments.
        let is_hashed =
            line.starts_with('#') && !SHEET_ERRORS.iter().any(|error| line.starts_with(error));
        !is_comment && !is_hashed && !line.chars().all(|c| is_padding(c) || ",;|".contains(c))
    })
}

const SHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || c == '\u{feff}' || c == '\u{200b}'
}

fn is_padding(c: char) -> bool {
    is_blank(c) || "\"'[]".contains(c)
}

impl Separator {
    /// The one that makes the most lines all numbers, or else start with one.
    pub fn of(text: &str) -> Self {
        let sample = || indented_records(text).take(SAMPLE_LINES).map(|(_, line)| line);
        let score = |separator: &Self| {
            let count = |cells| {
                let filled = |line| separator.cells(line).skip_while(|cell| cell.is_empty());
                sample().filter(|line| filled(line).take(cells).all(is_number)).count()
            };
            // Lines that start with a label count only where no others do, but for a heading.
            let is_labelled = |line: &&str| {
                let mut numbers = separator.cells(line).map(is_number);
                numbers.next() == Some(false) && numbers.next() == Some(true)
            };
            let labelled = if count(1) <= 1 { sample().filter(is_labelled).count() } else { 0 };
            (count(usize::MAX), count(1), labelled)
        };
        // The later wins a tie.
        let usual = [Self::Mark('|'), Self::Mark(';'), Self::Mark(','), Self::Blanks];
        let tab = sample().any(|line| line.contains('\t')).then_some(Self::Mark('\t'));
        usual.into_iter().chain(tab).max_by_key(score).unwrap_or(Self::Blanks)
    }

    fn separates(self, c: char) -> bool {
        match self {
            Self::Blanks => c == ' ' || c == '\t',
            Self::Mark(mark) => c == mark,
        }
    }

    /// The cells without quotes and blanks. Empty ones at either end are left out.
    pub fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        self.split(uncommented(line).trim_matches(|c| is_blank(c) || self.separates(c) || c == ';'))
    }

    /// The same with those at the ends.
    pub fn fields(self, line: &str) -> impl Iterator<Item = &str> {
        self.split(uncommented(line))
    }

    /// How many empty cells a line starts with.
    pub fn indent(self, line: &str) -> usize {
        self.fields(line).take_while(|cell| cell.is_empty()).count()
    }

    fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mut is_quoted = false;
        let cells = line.split(move |c| {
            is_quoted ^= c == '"';
            !is_quoted && self.separates(c)
        });
        let cells = cells.map(|cell| cell.trim_matches(is_padding));
        cells.filter(move |cell| self != Self::Blanks || !cell.is_empty())
    }
}

fn uncommented(line: &str) -> &str {
    if memchr2(b'#', b'%', line.as_bytes()).is_none() {
        return line;
    }
    match line.split_once(" #").or_else(|| line.split_once(" %")) {
        // Not the sign of a percentage.
        Some((data, comment)) if !comment.trim_start_matches('"').is_empty() => data,
        _ => line,
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell).is_some()
}

/// A real or complex number, with a decimal point or comma.
pub(super) fn parse(cell: &str) -> Option<Complex64> {
    if let Ok(value) = fast_float2::parse::<f64, _>(cell) {
        return Some(value.into());
    }
    match cell.split_once(',') {
        None => number::complex(cell),
        Some(_) if is_pair(cell) => number::complex(cell),
        Some((before, after))
            if !before.is_empty() && after.starts_with(|c: char| c.is_ascii_digit()) =>
        {
            number::complex(&cell.replace(',', "."))
        }
        Some(_) => None,
    }
}

/// Whether a comma in the cell stands between the parts of a complex number, as in `(1.5,2)`.
pub(super) fn is_pair(cell: &str) -> bool {
    cell.starts_with('(') && !cell.ends_with("j)") && !cell.ends_with("i)")
}

/// Whether `1,234` could be a thousand and more.
pub(super) fn could_be_grouped(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// Whether `12,5` could be two whole numbers, as a program would write them.
pub(super) fn could_be_pair(cell: &str) -> bool {
    let is_plain = |text: &str| text.parse::<i64>().is_ok_and(|value| value.to_string() == text);
    cell.split_once(',').is_some_and(|(first, second)| is_plain(first) && is_plain(second))
}

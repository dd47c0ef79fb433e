//! From the text to variables, each with its attributes and its lines of numbers.

use crate::bytes::text::quoted;
use crate::error::{Result, invalid};

/// The key and the value of a line such as `# rows: 5`.
pub(super) fn attribute(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.trim_start().strip_prefix(['#', '%'])?.split_once(':')?;
    Some((key.trim(), value.trim()))
}

fn value_of<'a>(line: &'a str, wanted: &str) -> Option<&'a str> {
    attribute(line).filter(|(key, _)| key.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
}

pub(super) struct Variable<'a> {
    pub name: &'a str,
    /// Its type in lower case, such as `sparse complex matrix`.
    pub kind: String,
    /// From the line of its name up to that of the next.
    text: &'a str,
    first_line: usize,
}

impl<'a> Variable<'a> {
    pub fn attribute(&self, key: &str) -> Option<&'a str> {
        self.text.lines().find_map(|line| value_of(line, key))
    }

    pub fn count(&self, key: &str) -> Result<usize> {
        let value =
            self.attribute(key).ok_or_else(|| invalid!("the line \"# {key}:\" is missing"))?;
        value.parse().map_err(|_| invalid!("{key} is {}, not a count", quoted(value.as_bytes())))
    }

    /// The lines that hold numbers, and the place of each in the file.
    pub fn records(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let lines = self.text.lines().map(|line| line.trim_matches(|c| c <= ' '));
        (self.first_line..)
            .zip(lines)
            .filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '%']))
    }

    /// The length along each axis. After `# ndims:` they are on the first of the records.
    pub fn sizes(&self) -> Result<Vec<usize>> {
        const MAX_AXES: usize = 64;
        if self.attribute("rows").is_some() || self.attribute("ndims").is_none() {
            return Ok(vec![self.count("rows")?, self.count("columns")?]);
        }
        let (number, line) = self.records().next().unwrap_or((self.first_line, ""));
        let sizes = line.split_whitespace().take(MAX_AXES).map(|word| word.parse().ok());
        let sizes = sizes.collect::<Option<Vec<_>>>().filter(|sizes| sizes.len() >= 2);
        sizes.ok_or_else(|| invalid!("expected the array's sizes").at_line(number))
    }

    /// How many of the following variables lie directly inside this one.
    pub fn inner_count(&self) -> usize {
        match self.kind.as_str() {
            "cell" => {
                self.sizes().map_or(0, |sizes| sizes.into_iter().fold(1, usize::saturating_mul))
            }
            "scalar struct" | "struct" | "class" | "function handle" => {
                self.count("length").unwrap_or(0)
            }
            _ => 0,
        }
    }
}

pub(super) struct Variables<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Variables<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn peek(&self) -> Option<&'a str> {
        self.rest.split_inclusive('\n').next()
    }

    fn advance(&mut self) -> Option<&'a str> {
        let line = self.peek()?;
        (self.rest, self.line) = (&self.rest[line.len()..], self.line + 1);
        Some(line)
    }

    /// Moves past a string's characters, which may look like anything.
    fn skip_bytes(&mut self, mut count: usize) {
        while count > 0
            && let Some(line) = self.advance()
        {
            count = count.saturating_sub(line.len());
        }
    }
}

impl<'a> Iterator for Variables<'a> {
    type Item = Variable<'a>;

    fn next(&mut self) -> Option<Variable<'a>> {
        while value_of(self.peek()?, "name").is_none() {
            self.advance();
        }
        let (start, first_line, mut kind) = (self.rest, self.line, String::new());
        let name = value_of(self.advance()?, "name")?;
        while let Some(line) = self.peek().filter(|line| value_of(line, "name").is_none()) {
            self.advance();
            if let Some(value) = value_of(line, "type").filter(|_| kind.is_empty()) {
                kind = value.to_lowercase().trim_start_matches("global ").to_owned();
            } else if kind.ends_with("string") {
                self.skip_bytes(
                    value_of(line, "length").and_then(|len| len.parse().ok()).unwrap_or(0),
                );
            }
        }
        Some(Variable { name, kind, text: &start[..start.len() - self.rest.len()], first_line })
    }
}

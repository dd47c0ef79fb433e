//! A quick cursor over records: lines of numbers apart by blanks, among comments.

use super::{number, plain, quoted};
use crate::error::{Error, Result, invalid};
use memchr::{memchr, memchr_iter};

pub(crate) struct Scanner<'a> {
    text: &'a [u8],
    rest: &'a [u8],
}

/// Control bytes count as space: DOS ends a file with one.
fn is_space(byte: u8) -> bool {
    byte <= b' '
}

fn starts_comment(byte: u8) -> bool {
    byte == b'%' || byte == b'#'
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, rest: text }
    }

    pub fn lines_passed(&self) -> usize {
        memchr_iter(b'\n', &self.text[..self.text.len() - self.rest.len()]).count()
    }

    /// Moves past blank lines and comments, and says whether anything follows.
    #[inline(always)]
    pub fn next_record(&mut self) -> bool {
        loop {
            match *self.rest {
                [] => return false,
                [byte, ref rest @ ..] if is_space(byte) => self.rest = rest,
                [byte, ..] if starts_comment(byte) => {
                    self.rest = &self.rest[memchr(b'\n', self.rest).unwrap_or(self.rest.len())..];
                }
                _ => return true,
            }
        }
    }

    /// Moves past lines of two indices and a real number in their usual spelling, for as long as
    /// `take` accepts them.
    #[inline(always)]
    pub fn plain_entries(&mut self, mut take: impl FnMut(usize, usize, f64) -> bool) {
        let mut rest = self.rest;
        while let Some((row, col, value, after)) = plain::entry(rest)
            && take(row, col, value)
        {
            rest = after;
        }
        self.rest = rest;
    }

    /// Refuses anything but a comment on the rest of the line.
    #[inline(always)]
    pub fn end_record(&mut self, record: &str) -> Result<()> {
        self.skip_blanks();
        match *self.rest {
            [byte, ..] if byte != b'\n' && !starts_comment(byte) => {
                Err(invalid!("unexpected {} after {record}", quoted(self.word())))
            }
            _ => Ok(()),
        }
    }

    /// The next word on the line, as a whole number from 0 up.
    #[inline(always)]
    pub fn index(&mut self, what: &str) -> Result<usize> {
        self.skip_blanks();
        if let Some((value, after)) = plain::index(self.rest)
            && self.take_word(self.rest.len() - after.len())
        {
            return Ok(value);
        }
        let word = self.word();
        number::real(word).and_then(number::whole).ok_or_else(|| expected(what, word))
    }

    /// The next word on the line, as a finite number.
    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<f64> {
        self.skip_blanks();
        if let Ok((value, len)) = fast_float2::parse_partial::<f64, _>(self.rest)
            && value.is_finite()
            && self.take_word(len)
        {
            return Ok(value);
        }
        let word = self.word();
        match number::real(word) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(invalid!("{} is NaN or infinity", quoted(word))),
            None => Err(expected(what, word)),
        }
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        while let [byte, ref rest @ ..] = *self.rest
            && is_space(byte)
            && byte != b'\n'
        {
            self.rest = rest;
        }
    }

    /// Moves past `len` bytes if a word ends there.
    #[inline(always)]
    fn take_word(&mut self, len: usize) -> bool {
        let ends = self.rest.get(len).is_none_or(|&byte| is_space(byte));
        if ends {
            self.rest = &self.rest[len..];
        }
        ends
    }

    fn word(&mut self) -> &'a [u8] {
        let len = self.rest.iter().position(|&byte| is_space(byte) || starts_comment(byte));
        let word;
        (word, self.rest) = self.rest.split_at(len.unwrap_or(self.rest.len()));
        word
    }
}

#[cold]
fn expected(what: &str, word: &[u8]) -> Error {
    if word.is_empty() {
        return invalid!("expected {what}, but the line ends");
    }
    let hint = match word.contains(&b',') {
        true => "; this format takes blanks between numbers and a decimal point, but no commas",
        false => "",
    };
    invalid!("expected {what}, but found {}{hint}", quoted(word))
}

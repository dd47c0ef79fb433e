//! Fortran's formatted input, as far as lists of numbers need it.

use crate::bytes::text::number;

/// Bounds on what a format such as `(999(999(9I9)))` may expand to.
const MAX_FIELDS: usize = 4096;
const MAX_DEPTH: usize = 4;
const MAX_NUMBER: usize = 9999;

/// The columns of one number, and how its text is taken.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub start: usize,
    pub end: usize,
    /// The digits after the point, where the text has no point.
    pub decimals: i32,
    /// The power of ten to divide by, where the text has no exponent.
    scale: i32,
}

/// The numbers on one line. Empty if the format gives no widths, or is not understood.
#[derive(Default)]
pub(super) struct Layout {
    pub slots: Vec<Slot>,
}

impl Layout {
    /// The formats on a line, each in its parentheses.
    pub fn all(line: &[u8]) -> impl Iterator<Item = Self> {
        let mut depth = 0usize;
        let formats = line.split_inclusive(move |&byte| {
            depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
            byte == b')' && depth == 0
        });
        formats.filter(|text| text.contains(&b'(')).map(|text| {
            let mut text = text.to_ascii_uppercase();
            text.retain(|byte| !byte.is_ascii_whitespace());
            let mut parser = Parser { rest: &text, slots: Vec::new(), column: 0, scale: 0 };
            parser.item(0).map_or_else(Self::default, |()| Self { slots: parser.slots })
        })
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    slots: Vec<Slot>,
    column: usize,
    scale: i32,
}

impl Parser<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        let digits;
        (digits, self.rest) =
            self.rest.split_at(self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        str::from_utf8(digits).ok()?.parse().ok().map(|number: usize| number.min(MAX_NUMBER))
    }

    fn item(&mut self, depth: usize) -> Option<()> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let count = self.number().unwrap_or(1);
        let (first_slot, first_column) = (self.slots.len(), self.column);
        if self.eat("P") {
            self.scale = sign * count as i32;
            return Some(());
        } else if self.eat("X") {
            self.column += 1;
        } else if depth < MAX_DEPTH && self.eat("(") {
            while !self.eat(")") {
                self.item(depth + 1)?;
                self.eat(",");
            }
        } else {
            self.descriptor()?;
        }
        self.repeat(first_slot, self.column - first_column, count)
    }

    fn descriptor(&mut self) -> Option<()> {
        let letter =
            ["I", "ES", "EN", "E", "D", "F", "G"].into_iter().find(|letter| self.eat(letter))?;
        let width = self.number().filter(|&width| width > 0)?;
        let decimals = if self.eat(".") { self.number()? as i32 } else { 0 };
        if self.eat("E") {
            self.number()?;
        }
        let (decimals, scale) = if letter == "I" { (0, 0) } else { (decimals, self.scale) };
        self.slots.push(Slot { start: self.column, end: self.column + width, decimals, scale });
        self.column += width;
        Some(())
    }

    /// Makes `count` copies in all of the slots from `first` on, which span `width` columns.
    fn repeat(&mut self, first: usize, width: usize, count: usize) -> Option<()> {
        let group = first..self.slots.len();
        if first + group.len() * count > MAX_FIELDS || self.column + width * count > MAX_FIELDS * 64
        {
            return None;
        }
        for shift in (1..count).map(|copy| copy * width) {
            for k in group.clone() {
                let slot = self.slots[k];
                self.slots.push(Slot { start: slot.start + shift, end: slot.end + shift, ..slot });
            }
            self.column += width;
        }
        Some(())
    }
}

impl Slot {
    /// The number in a field without blanks around it. An exponent can lack its letter, or have a
    /// blank for its plus.
    pub fn parse(self, text: &[u8]) -> Option<f64> {
        if text.is_empty() {
            return Some(0.0);
        }
        let len =
            1 + text[1..].iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
        let (mantissa, exponent) = text.split_at(len);
        let shift = if mantissa.contains(&b'.') { 0 } else { self.decimals };
        let exponent = match exponent {
            [] if shift + self.scale == 0 => return number::real(text),
            [] => -self.scale,
            [b'E' | b'e', ..] if shift == 0 && !exponent.contains(&b' ') => {
                return number::real(text);
            }
            [b'E' | b'e' | b'D' | b'd' | b'Q' | b'q', digits @ ..] | digits @ [b'+' | b'-', ..] => {
                str::from_utf8(digits.strip_prefix(b" ").unwrap_or(digits)).ok()?.parse().ok()?
            }
            _ => return number::real(text).filter(|value| !value.is_finite()),
        };
        let exponent = i64::from(exponent) - i64::from(shift);
        let text = [mantissa, b"e", itoa::Buffer::new().format(exponent).as_bytes()].concat();
        fast_float2::parse(text).ok()
    }
}

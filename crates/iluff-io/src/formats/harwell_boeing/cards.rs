//! Blocks of numbers, each of which starts on a new line.

use super::fortran::{Layout, Slot};
use crate::Field;
use crate::budget::Budget;
use crate::bytes::text::{Lines, number, quoted};
use crate::error::{Result, invalid, refuse};
use iluff::Complex64;
use std::io::Read;

const CARD_COLUMNS: usize = 80;

pub(super) struct Cards<R> {
    lines: Lines<R>,
    /// The line that has been looked at but not taken, or nothing.
    line: Vec<u8>,
    budget: Budget,
    implied_a_point: bool,
}

impl<R: Read> Cards<R> {
    pub fn new(lines: Lines<R>, budget: Budget) -> Self {
        Self { lines, line: Vec::new(), budget, implied_a_point: false }
    }

    /// The next line that is not blank, without blanks at its end.
    pub fn peek(&mut self) -> Result<Option<&[u8]>> {
        while self.line.is_empty() {
            let Some((_, line)) = self.lines.next()? else { return Ok(None) };
            let len = line.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1);
            self.line.extend(&line[..len]);
        }
        Ok(Some(&self.line))
    }

    pub fn skip(&mut self) {
        self.line.clear();
    }

    pub fn implied_a_point(&self) -> bool {
        self.implied_a_point
    }

    pub fn indices(&mut self, layout: &Layout, count: usize, what: &str) -> Result<Vec<usize>> {
        self.block(layout, count, what, number::whole)
    }

    /// A pattern has no block, and its values are 1.
    pub fn values(
        &mut self,
        layout: &Layout,
        field: Field,
        count: usize,
    ) -> Result<impl Iterator<Item = Complex64> + use<R>> {
        let parts = match field {
            Field::Pattern => 0,
            Field::Complex => 2,
            _ => 1,
        };
        let finite = |value: f64| value.is_finite().then_some(value);
        let numbers = self.block(layout, count.saturating_mul(parts), "finite values", finite)?;
        Ok((0..count).map(move |k| match parts {
            0 => Complex64::ONE,
            1 => numbers[k].into(),
            _ => Complex64::new(numbers[2 * k], numbers[2 * k + 1]),
        }))
    }

    fn block<T>(
        &mut self,
        layout: &Layout,
        count: usize,
        what: &str,
        convert: impl Fn(f64) -> Option<T>,
    ) -> Result<Vec<T>> {
        let bytes = count.saturating_mul(size_of::<T>());
        self.budget.check(format_args!("{count} {what}"), bytes)?;
        self.budget = self.budget.holding(bytes);
        let (mut block, mut numbers) = (Vec::new(), Vec::new());
        while block.len() < count {
            if self.peek()?.is_none() {
                let found = block.len();
                refuse!(
                    "the header calls for {count} {what}, but the file holds {found}; is it cut off?"
                );
            }
            let wanted = count - block.len();
            let is_split = self.split(layout, wanted, &mut numbers);
            let expected = || {
                let line = quoted(self.line.trim_ascii());
                invalid!("expected {what}, but found {line}").at_line(self.lines.number())
            };
            if !is_split {
                return Err(expected());
            }
            for &value in numbers.iter().take(wanted) {
                block.push(convert(value).ok_or_else(expected)?);
            }
            self.skip();
        }
        Ok(block)
    }

    /// Splits the line by its format, or at blanks if it does not keep to that: many programs
    /// write other widths than they declare.
    fn split(&mut self, layout: &Layout, wanted: usize, numbers: &mut Vec<f64>) -> bool {
        let line = self.line.as_slice();
        let slots = &layout.slots[..layout.slots.len().min(wanted)];
        let fields = || {
            let reached = slots.iter().take_while(|slot| slot.start < line.len());
            reached.map(|&slot| (slot, line[slot.start..slot.end.min(line.len())].trim_ascii()))
        };
        let words = || {
            let words =
                line.split(|&byte| byte <= b' ' || byte == b',').filter(|word| !word.is_empty());
            words.take(wanted).map(|word| (Slot::default(), word))
        };
        let is_aligned = slots.iter().any(|slot| slot.end == line.len());
        // What stands past the last field is ignored, as a card's serial number is.
        let has_surplus = slots.last().is_some_and(|last| {
            let is_apart = |byte| byte == b' ' || line.len() == CARD_COLUMNS;
            line.get(last.end).is_some_and(|&byte| is_apart(byte) || wanted < layout.slots.len())
        });
        let is_fixed = is_aligned || has_surplus && words().count() != slots.len();
        if !(is_fixed && parse(fields(), numbers)) {
            return parse(words(), numbers) || parse(fields(), numbers);
        }
        self.implied_a_point |= (fields().zip(numbers)).any(|((slot, text), value)| {
            slot.decimals > 0 && *value != 0.0 && !text.contains(&b'.')
        });
        true
    }
}

/// Whether there are fields, and all hold numbers.
fn parse<'a>(mut fields: impl Iterator<Item = (Slot, &'a [u8])>, numbers: &mut Vec<f64>) -> bool {
    numbers.clear();
    fields.all(|(slot, text)| slot.parse(text).map(|value| numbers.push(value)).is_some())
        && !numbers.is_empty()
}

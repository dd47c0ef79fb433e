//! Commas, which may separate cells, mark decimals or group thousands.

use super::dialect::{self, Separator, records};
use crate::bytes::text::quoted;
use crate::error::{Result, refuse};
use crate::formats::Goal;

/// Lines such as `1,5` are two numbers, or one with a decimal comma.
pub(super) fn separator(text: &str, goal: Goal) -> Result<Separator> {
    let separator = Separator::of(text);
    let data = || records(text).filter(|(_, line)| dialect::is_number(line));
    let Some((number, line)) = data().next() else { return Ok(separator) };
    if separator != Separator::Blanks || !data().all(|(_, line)| dialect::could_be_pair(line)) {
        return Ok(separator);
    }
    let heading = records(text).take_while(|&(other, _)| other < number).last();
    match (goal, heading) {
        (_, Some((_, heading))) if !heading.contains(',') => Ok(separator),
        (Goal::Vectors { rows }, None) if data().count() == rows => refuse!(
            "line {number}: {} could be two columns, or one number with a decimal comma; \
             write decimal points, or put blanks between columns",
            quoted(line.as_bytes())
        ),
        _ => Ok(Separator::Mark(',')),
    }
}

/// The first cell with each decimal mark, and its line.
#[derive(Default)]
pub(super) struct Marks<'a> {
    point: Option<(usize, &'a str)>,
    comma: Option<(usize, &'a str)>,
    has_decimal_comma: bool,
}

impl<'a> Marks<'a> {
    pub fn see(&mut self, cell: &'a str, line: usize) {
        if cell.contains(',') && !dialect::is_pair(cell) {
            self.comma.get_or_insert((line, cell));
            self.has_decimal_comma |= !dialect::could_be_grouped(cell);
        } else if self.point.is_none() && cell.contains('.') {
            self.point = Some((line, cell));
        }
    }

    /// Refuses marks that may group thousands, and else gives a note if one is due.
    pub fn check(&self, separator: Separator) -> Result<Option<String>> {
        let place =
            |(line, cell): (usize, &str)| format!("{} on line {line}", quoted(cell.as_bytes()));
        const ADVICE: &str = "save the numbers with decimal points and no separators for thousands";
        match (self.comma.map(place), self.point.map(place)) {
            (None, _) => Ok(None),
            (Some(comma), Some(point)) => {
                refuse!(
                    "{comma} has a comma and {point} a point, so either may group thousands; {ADVICE}"
                )
            }
            // Semicolons are what spreadsheets write where the comma is the decimal mark.
            (Some(comma), None) if !self.has_decimal_comma && separator != Separator::Mark(';') => {
                refuse!("the comma in {comma} may mark decimals or thousands; {ADVICE}")
            }
            (Some(_), None) => Ok(Some("took commas as decimal marks".to_owned())),
        }
    }
}

//! The library's messages, in the terms of the command line: flags, and places counted from 1.

use iluff::{Error, Options};

const FROM_ZERO: &str = "counted from 0";
const FROM_ONE: &str = "counted from 1";
/// The words after which a number is a place.
const PLACES: [&str; 3] = ["row", "column", "position"];

/// An error and its causes, on one line.
pub fn error(error: &anyhow::Error) -> String {
    let causes = error.chain().map(|cause| match cause.downcast_ref() {
        Some(Error::BadOption { name, problem, .. }) => format!("{}: {problem}", flag(name)),
        Some(other) => for_files(&other.to_string()),
        None => cause.to_string(),
    });
    causes.collect::<Vec<_>>().join(": ")
}

/// Rewords a message of the library's.
pub fn for_files(message: &str) -> String {
    // Names without an underscore are plain words too.
    let names = Options::NAMES.iter().filter(|name| name.contains('_'));
    let message = names.fold(message.to_owned(), |text, name| text.replace(name, &flag(name)));
    counted_from_one(&message).unwrap_or(message)
}

fn flag(option: &str) -> String {
    format!("--{}", option.replace('_', "-"))
}

/// `None` if no place was recognized, so that a message never claims the wrong base.
fn counted_from_one(message: &str) -> Option<String> {
    if !message.contains(FROM_ZERO) {
        return None;
    }
    let (mut words, mut previous) = (Vec::new(), "");
    for word in message.split(' ') {
        let (bracket, tail) = word.split_at(usize::from(word.starts_with('(')));
        let (digits, rest) = tail.split_at(tail.bytes().take_while(u8::is_ascii_digit).count());
        let is_place = PLACES.contains(&previous) || opens_pair(word) || opens_pair(previous);
        words.push(match digits.parse::<usize>() {
            Ok(index) if is_place => format!("{bracket}{}{rest}", index + 1),
            _ => word.to_owned(),
        });
        previous = word;
    }
    let moved = words.join(" ");
    (moved != message).then(|| moved.replace(FROM_ZERO, FROM_ONE))
}

/// Whether `word` is the first half of an entry's `(row, column)`.
fn opens_pair(word: &str) -> bool {
    word.starts_with('(') && word.ends_with(',')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_move_and_other_numbers_do_not() {
        assert_eq!(
            for_files("after 9 steps: row 9, entry (4, 0) (counted from 0); raise max_iters"),
            "after 9 steps: row 10, entry (5, 1) (counted from 1); raise --max-iters"
        );
    }

    #[test]
    fn a_place_that_is_not_recognized_keeps_its_base() {
        let message = "unknown 3, counted from 0, is lost";
        assert_eq!(for_files(message), message);
    }
}
